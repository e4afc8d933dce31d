"""Every figure on Report is worked out again from the JSON of the same Solve, and from the typed tables."""

import re

import pytest

from tests.districts.rough import typed_drought
from tests.helpers import sheet_rows, under, write_folder

SCALES = {"": 1, " million": 1e6, " billion": 1e9}
FIGURE = r"([-−]?[\d,.]*\d)((?: [mb]illion)?)"
LEVELS = ["Dry", "Normal", "Wet"]
# Between them these have ranges, purchases, fields, dams, equal shares and missed flows.
DISTRICTS = [10, 14, 17, 24]


def figure(number, scale):
    return float(number.replace(",", "").replace("−", "-")) * SCALES[scale]


def typed(tables, name):
    header, *rows = tables.get(name) or [[]]
    return [dict(zip(header, row, strict=True)) for row in rows]


class Solved:
    """One district's Report and JSON."""

    def __init__(self, tables, rows, answer):
        self.tables = tables
        self.rows = rows
        self.answer = answer
        self.text = " ".join(row[0] for row in rows if isinstance(row[0], str))
        self.priorities = {user["Crop"]: user["Priority"] for user in typed(tables, "Crops") + typed(tables, "Fields")}

    def of(self, key, **wanted):
        """The rows of a list in the JSON that match, in the bad case unless another is named."""
        wanted = {"case": "worst"} | wanted
        return [row for row in self.answer[key] if all(row.get(name, value) == value for name, value in wanted.items())]

    def table(self, heading):
        """The rows under a heading and its two rows of headers, by their first cell."""
        if not any(str(row[0]).startswith(heading) for row in self.rows):
            return {}
        return {row[0]: row[1:] for row in under(self.rows, heading)[3:]}

    def members(self, title):
        if number := re.match(r"Class (\d)", title):
            return [name for name, priority in self.priorities.items() if priority == int(number[1])]
        if title in self.priorities:
            return [title]
        return [name for name, priority in self.priorities.items() if title == "All users" or priority is None]

    def delivered(self, names, level):
        return sum(row["allocation"] for name in names for row in self.of("schedule", crop=name, level=level))

    def share(self, title, level):
        if title.endswith("in equal shares") and len(self.members(title)) > 1:
            return self.of("shares", name=title.partition(",")[0], level=level)[0]["announce"]
        names = self.members(title)
        needed = sum(row["needed"] for name in names for row in self.of("supply", crop=name, level=level))
        return self.delivered(names, level) / needed if needed else None


def near(*figures):
    return ["" if figure is None else pytest.approx(figure, rel=1e-6, abs=1e-6) for figure in figures]


def check_the_earnings(solved):
    found = re.search(f"The plan earns {FIGURE}", solved.text)
    bad, good = solved.answer["case_benefits"]
    assert figure(*found.groups()) == pytest.approx(bad, rel=1e-3)
    return "ranges" if bad != pytest.approx(good, rel=0.01) else ""


def check_the_flow_levels(solved):
    for level, chance in solved.tables["Levels"][1:]:
        found = re.search(f"{level}, (\\d+)% of years, with {FIGURE} MCM", solved.text)
        cells = [cell for row in solved.tables["Flows"][1:] if row[1] == level for cell in row[2:]]
        low_ends = [float(str(cell).strip("[]").split(",")[0]) for cell in cells]
        assert int(found[1]) == 100 * chance
        assert figure(found[2], found[3]) == pytest.approx(sum(low_ends), rel=6e-3)
    return "levels"


def check_the_users(solved):
    areas = {row["crop"]: row["area"] for row in solved.answer["areas"]}
    table = solved.table("What")
    assert {*solved.priorities, "All users"} <= table.keys()
    for title, cells in table.items():
        names = solved.members(title)
        planted = [areas[name] for name in names if name in areas]
        expected = [sum(planted) if planted else None] if areas else []
        for level in LEVELS:
            expected += [solved.share(title, level), solved.delivered(names, level)]
        assert cells[: len(expected)] == near(*expected), title
    return "fields" if areas else ""


def check_the_purchases(solved):
    """What is supplied, and not by the rivers, is bought."""
    found = re.findall(f"At flow level (\\w+), buy {FIGURE} MCM", solved.text)
    said = {level: figure(*volume) for level, *volume in found}
    for level in LEVELS:
        supplied = sum(row["supplied"][0] for row in solved.of("supply", level=level))
        bought = supplied - solved.delivered(solved.priorities, level)
        assert said.get(level, 0) == pytest.approx(bought, rel=6e-3, abs=1e-6 * supplied)
    return "purchases" if said else ""


def check_the_reservoirs(solved):
    table = solved.table("Storage at the end")
    dams = typed(solved.tables, "Reservoirs")
    assert list(table) == [dam["River"] for dam in dams]
    for dam in dams:
        expected = [dam["Initial storage"]]
        for level in LEVELS:
            last = solved.of("storage", river=dam["River"], level=level)[-1]["storage"]
            expected += [last / dam["Capacity"], last]
        assert table[dam["River"]][:7] == near(*expected)
    return "dams" if dams else ""


def check_the_required_flows(solved):
    """Where a river has an Environmental flow too, the greater of the two is required."""
    table = solved.table("The flow required")
    has_environment = {row[0] for row in solved.tables["Rules"] if row[1] == "Environmental flow"}
    assert {row["river"] for row in solved.of("owed") if row["owed"]} <= table.keys()
    for river, cells in table.items():
        for level, required, shortfall in zip(LEVELS, cells[0::2], cells[1::2], strict=False):
            owed = sum(row["owed"] for row in solved.of("owed", river=river, level=level))
            missed = solved.of("missed", river=river, level=level, rule="Required flow")
            assert shortfall == pytest.approx(sum(row["volume"] for row in missed), abs=1e-4 * required)
            assert required >= owed * (1 - 1e-9) if river in has_environment else required == pytest.approx(owed)
    return "shortfalls" if any(cell for cells in table.values() for cell in cells[1::2]) else ""


def check_the_weaknesses(solved):
    for rule, river, misses in re.findall(r"The (\w+ \w+) of (River \d) is missed (.*?)\.(?: |$)", solved.text):
        for *volume, level in re.findall(f"by {FIGURE} MCM at (\\w+)", misses):
            missed = sum(row["volume"] for row in solved.of("missed", river=river, level=level, rule=rule))
            assert figure(*volume) == pytest.approx(missed, rel=6e-3)
    falls = re.findall(f"(River \\d) by {FIGURE} MCM", solved.text.partition("draws down")[2])
    for river, *volume in falls:
        changes = [solved.of("outcomes", river=river, level=level)[0]["storage_change"] for level in LEVELS]
        mean = sum(change * chance for change, (_, chance) in zip(changes, solved.tables["Levels"][1:], strict=True))
        assert figure(*volume) == pytest.approx(-mean, rel=6e-3)
    return "draw-down" if falls else ""


def check_the_good_case(solved):
    changes = re.findall(r"(Class \d) (\d+)% at (\w+)", solved.text.partition("these shares change")[2])
    for name, percent, level in changes:
        (row,) = solved.of("shares", case="best", name=name, level=level)
        is_announced = row["announce"] is not None and len(solved.members(name)) > 1
        assert int(percent) == pytest.approx(100 * row["announce" if is_announced else "share"], abs=0.51)
    return "good case" if changes else ""


# Each returns a word if the district gave it something to check.
CHECKS = [
    check_the_earnings,
    check_the_flow_levels,
    check_the_users,
    check_the_purchases,
    check_the_reservoirs,
    check_the_required_flows,
    check_the_weaknesses,
    check_the_good_case,
]


def test_report_agrees_with_the_json(cli, tmp_path):
    covered = set()
    for number in DISTRICTS:
        tables = typed_drought(number)
        book = tmp_path / f"{number}.xlsx"
        answer = cli("solve", write_folder(tmp_path / str(number), tables), "--json", "--output", book).json
        solved = Solved(tables, sheet_rows(book, "Report"), answer)
        covered |= {check(solved) for check in CHECKS}
    assert len(covered - {""}) == len(CHECKS), covered
