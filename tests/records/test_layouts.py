"""One known series, written in many layouts. The import is right or it is a refusal, and never wrong."""

import calendar
import datetime
import random

import pytest

import pysolver
from pysolver.commands.inputs import read_record
from pysolver.grids.csv_folder import CsvFolder
from pysolver.records.importing import gauge_series, imported
from pysolver.records.questions import UnsettledError
from tests.districts.crops import MONTHS
from tests.helpers import write_folder

YEARS = (2003, 2004, 2005)
WATER_YEAR = [*range(10, 13), *range(1, 10)]


class Known:
    """Daily flows in m³/s, from October 2002. Ten days of two months are missing."""

    def __init__(self, rng):
        self.rng = rng
        start = datetime.date(2002, 10, 1)
        days = [start + datetime.timedelta(number) for number in range(1188)]
        self.gaps = {(rng.choice(YEARS), rng.randint(1, 12)) for _ in range(2)}
        size = rng.choice([3, 40, 900])
        self.daily = {
            day: None if (day.year, day.month) in self.gaps and 10 < day.day < 21 else round(rng.uniform(1, size), 2)
            for day in days
        }

    def mean(self, year, month, first=1, last=31):
        last = min(last, calendar.monthrange(year, month)[1])
        values = [self.daily[datetime.date(year, month, day)] for day in range(first, last + 1)]
        return None if None in values else round(sum(values) / len(values), 4)

    def volume(self, year, month):
        mean = self.mean(year, month)
        return mean and mean * calendar.monthrange(year, month)[1] * 0.0864

    def decoy(self):
        return round(self.rng.uniform(1, 500), 1)


def dated(known):
    form = known.rng.choice(["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y", "%Y%m%d/1200", "%Y%m%d0600", "%d.%m.%Y", "%Y%m%d"])
    return [["Date", "Flow", "Flag"], *([day.strftime(form), flow, 170] for day, flow in known.daily.items())]


def dated_with_a_level(known):
    return [["Date", "Level", "Flow", "Rain"], *([day, known.decoy(), flow, 0.5] for day, flow in known.daily.items())]


def in_parts_with_no_header(known):
    order = known.rng.choice(["dmy", "mdy", "ymd"])
    parts = ({"d": day.day, "m": day.month, "y": day.year} for day in known.daily)
    return [[8014, *map(part.get, order), flow] for part, flow in zip(parts, known.daily.values(), strict=True)]


def two_parameters(known):
    header = ["site", known.rng.choice(["parameter_code", "kind"]), "time", "Flow", "last_modified"]
    return [header] + [
        ["A1", code, day, flow if code == "00060" else known.decoy(), f"{day + datetime.timedelta(40)}T06:{code[4]}0"]
        for day, flow in known.daily.items()
        for code in ("00065", "00060")
    ]


def two_stations_one_after_the_other(known):
    earlier = [["Other", day - datetime.timedelta(1200), known.decoy()] for day in known.daily]
    return [["Station", "Date", "Flow"], *earlier, *(["Ours", day, flow] for day, flow in known.daily.items())]


def from_and_to(known):
    months = [(year, month) for year in YEARS for month in range(1, 13)]
    table = [
        [datetime.date(year, month, 1), datetime.date(year + month // 12, month % 12 + 1, 1), known.mean(year, month)]
        for year, month in months
    ]
    rows = [["From", "To", "Flow"], *table]
    return rows if known.rng.random() < 0.5 else [[end, start, flow] for start, end, flow in rows]


def ten_days_down(known):
    parts = [(1, 1, 10), (2, 11, 20), (3, 21, 31)]
    return [["Year", "Month", known.rng.choice(["Dekad", "Part"]), "Flow"]] + [
        [year, month, part, known.mean(year, month, *days)]
        for year in YEARS
        for month in range(1, 13)
        for part, *days in parts
    ]


def grid(known):
    return [["Year", *MONTHS, "Total"]] + [
        [year, *(known.mean(year, month) for month in range(1, 13)), known.decoy()] for year in YEARS
    ]


def grid_with_two_years(known):
    names = known.rng.choice([["start", "end"], ["WY", "CY"], ["Year", "Water_year"]])
    rows = [[*names, *(MONTHS[month - 1] for month in WATER_YEAR)]]
    for year in YEARS:
        both = [year, year - 1] if names[0] == "WY" else [year - 1, year]
        rows.append([*both, *(known.mean(year - (month > 9), month) for month in WATER_YEAR)])
    return rows


def grid_of_part_months(known):
    spans = known.rng.choice([[(1, 10), (11, 20), (21, 31)], [(1, 15), (16, 31)]])
    names = known.rng.choice([["I", "II", "III"], ["1", "2", "3"], [f"{first}-{last}" for first, last in spans], "abc"])
    parts = [(month, name) for month in MONTHS for name in names[: len(spans)]]
    header = known.rng.choice(
        [
            [["Year", *(f"{month}_{name}" for month, name in parts)]],
            [
                ["Year", *(month if name == names[0] else None for month, name in parts)],
                [None, *(name for _, name in parts)],
            ],
            [["Year", *(month for month, _ in parts)], [None, *(name for _, name in parts)]],
        ]
    )
    return header + [
        [year, *(known.mean(year, month, *span) for month in range(1, 13) for span in spans)] for year in YEARS
    ]


def grid_of_days(known):
    def flow(year, month, day):
        return known.daily[datetime.date(year, month, day)] if day <= calendar.monthrange(year, month)[1] else None

    repeats_the_year = known.rng.random() < 0.5
    return [["Year", "Day", *MONTHS]] + [
        [year if day == 1 or repeats_the_year else None, day, *(flow(year, month, day) for month in range(1, 13))]
        for year in YEARS
        for day in range(1, 32)
    ]


def grid_of_statistics(known):
    names_them = known.rng.random() < 0.7
    return [["Year", *["Figure"] * names_them, *MONTHS]] + [
        [
            year if kind == "Max" else None,
            *[kind] * names_them,
            *(known.mean(year, month) if kind == "Flow" else known.decoy() for month in range(1, 13)),
        ]
        for year in YEARS
        for kind in ("Max", "Flow", "Min")
    ]


LAYOUTS = [
    dated, dated_with_a_level, in_parts_with_no_header, two_parameters, two_stations_one_after_the_other, from_and_to,
    ten_days_down, grid, grid_with_two_years, grid_of_part_months, grid_of_days, grid_of_statistics,
]  # fmt: skip


def written(rows, style):
    texts = [["" if cell is None else str(cell) for cell in row] for row in rows]
    widths = [max(map(len, column)) + 2 for column in zip(*texts, strict=True)]
    if style in ("rjust", "ljust"):
        lines = ("".join(getattr(text, style)(width) for text, width in zip(row, widths, strict=True)) for row in texts)
    elif style == "one space":
        lines = (" ".join(filter(None, row)) for row in texts)
    else:
        lines = (style.join(row) for row in texts)
    return "\n".join(line.rstrip(" ") for line in lines) + "\n"


def volumes_read(path):
    """In million m³ by year and month, answering each question as one who knows the file would. None if refused."""
    tables = {"Periods": [["Period"], *([month] for month in MONTHS)], "Rivers": [["River"], ["Nile"]]}
    tables["Settings"] = [["Setting", "Value"], ["Format version", 3], ["Volume unit", "MCM"]]
    draft = read_record(CsvFolder(write_folder(path.parent / "case", tables)))
    answers = {"unit": "m3/s"}
    while True:
        try:
            entries = imported(draft, gauge_series(draft, path), answers).entries
        except UnsettledError as question:
            ours = [choice for choice in question.choices if choice.endswith(("Flow", "00060", "Ours"))]
            if question.option in answers or len(ours) != 1:
                return None
            answers[question.option] = ours[0]
        except pysolver.InputError:
            return None
        else:
            return {(int(row.text("Year")), MONTHS.index(row.text("Period")) + 1): row.open["Nile"] for row in entries}


def outcome(layout, style, seed, folder):
    known = Known(random.Random(f"{layout.__name__} {style} {seed}"))
    (path := folder / "gauge.txt").write_text(written(layout(known), style))
    if (found := volumes_read(path)) is None:
        return "refused"
    assert found == {month: pytest.approx(known.volume(*month), rel=1e-4) for month in found}
    assert len(found) >= 34
    return "right"


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("seed", [0, 6, 7, 8])
@pytest.mark.wide
def test_the_import_is_right_or_is_a_refusal(layout, seed, tmp_path):
    for style in (",", ";", "\t", "rjust", "ljust", "one space"):
        outcome(layout, style, seed, tmp_path)


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("style", [",", "rjust"])
def test_each_layout_is_read_in_its_plainer_forms(layout, style, tmp_path):
    assert any(outcome(layout, style, seed, tmp_path) == "right" for seed in range(6))


def summary(cli, tmp_path, text, *flags):
    (gauge := tmp_path / "gauge.txt").write_text(text)
    cli("new", book := tmp_path / "own.xlsm", "--district", "--empty")
    return cli("record", book, gauge, "--river", "Nile", "--yes", *flags)


def test_what_was_read_is_shown_before_it_is_written(cli, tmp_path):
    rows = [["Year", *MONTHS, "Total"], [2001, *range(1, 13), 78], [2002, *range(3, 15), 102]]
    assert summary(cli, tmp_path, written(rows, ","), "--unit", "m3").out.startswith(
        "Nile: 24 periods from January 2001 to December 2002, read from months in m3. The first of them brings 1 m³. "
        "The mean year brings 90 m³. These hold numbers too, but are not taken for flows: Total."
    )


def test_dates_in_the_future_are_warned_of(cli, tmp_path):
    assert "lie in the future" in summary(cli, tmp_path, "Year,Month,Flow (m3)\n2375,1,3\n2375,2,3\n").err


def test_one_negative_code_among_floods_is_a_gap(cli, tmp_path):
    """The 2nd is filled in as 1, so the month brings 30 + 130."""
    odd = {2: -777, 9: 130}
    days = "".join(f"200101{day:02}1200 {odd.get(day, 1)}\n" for day in range(1, 32))
    assert "The first of them brings 160 m³" in summary(cli, tmp_path, days, "--unit", "m3").out


def test_climate_says_which_files_it_takes(cli, tmp_path):
    (large := tmp_path / "weather.csv").write_text("1,2,3\n" * 20_000)
    cli("new", book := tmp_path / "own.xlsm", "--district", "--empty")
    assert "expected a .pen or a .cli file" in cli("climate", book, large, "--yes").err
