"""ET0 and rain from FAO's CLIMWAT files, for the rows of Periods.

Each has a header line, and then a line for each month from January. A .pen line holds Tmax, Tmin, humidity, wind,
sunshine, radiation and ET0 in mm a day. A .cli line holds ET0 in mm a day, rain in mm, and effective rain.
"""

import csv
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from pysolver.case.calendar import Period
from pysolver.case.reckoning import GREGORIAN
from pysolver.case.units import Unit
from pysolver.errors import Finding, first_few, refusal
from pysolver.grids.workbook_file import read_bytes
from pysolver.reading.checks.checker import Checker
from pysolver.reading.checks.dating import dated_periods
from pysolver.reading.checks.settings import checked_settings
from pysolver.reading.faults import Faults, Place
from pysolver.reading.format.schema import PERIODS
from pysolver.reading.tables.draft import Draft, Entry
from pysolver.reading.tables.versions import how_to_date
from pysolver.reading.text.names import described

# By the count of numbers on a line, where each figure stands.
LAYOUTS = {7: {"ET0": 6}, 3: {"ET0": 0, "Rain": 1}}
MOST = {"ET0": 25, "Rain": 10_000}
MOST_BYTES = 100_000
KINDS_OF_FILE = "a .pen or a .cli file, as CLIMWAT exports them. Other figures can be pasted into Periods"
SUFFIXES = (".pen", ".cli")


@dataclass(frozen=True)
class Climate:
    """What climate files give to Periods. `entries` are the rows of Periods, with new values under `headers`."""

    entries: list[Entry]
    headers: list[str]
    summary: str
    warnings: tuple[Finding, ...]

    @property
    def what(self) -> str:
        return " and ".join(self.headers)


def with_its_twin(path: Path) -> list[Path]:
    """CLIMWAT writes a station's two files side by side."""
    beside = (
        sibling
        for sibling in sorted(path.parent.iterdir())
        if sibling.stem == path.stem and sibling.suffix.lower() in SUFFIXES
    )
    return list(dict.fromkeys([path, *beside]))


def _number(word: str) -> float:
    try:
        return float(word.replace(",", "."))
    except ValueError:
        return math.nan


def _read(path: Path) -> tuple[str, dict[str, list[float]]]:
    """The station, and twelve values of each figure that the file has."""
    if path.is_file() and path.stat().st_size > MOST_BYTES:
        raise refusal(path.name, "", "a file that is too large to be one of CLIMWAT's", KINDS_OF_FILE)
    text = read_bytes(path, MOST_BYTES).decode("cp1252", "replace").replace("\0", "").rstrip("\x1a \r\n")
    header, *lines = text.splitlines() or [""]
    rows = {number: line.split() for number, line in enumerate(lines, 2) if line.strip()}
    width = len(next(iter(rows.values()), []))
    if len(rows) != len(GREGORIAN.months) or width not in LAYOUTS:
        expected = "a CLIMWAT .pen or .cli file: a header, and then a line of 7 or 3 numbers for each month"
        raise refusal(path.name, "", f"{len(rows)} lines under its first", expected)
    figures: dict[str, list[float]] = {name: [] for name in LAYOUTS[width]}
    for number, words in rows.items():
        if len(words) != width:
            raise refusal(path.name, f"A{number}", f"{len(words)} numbers", f"{width}, as on the lines above")
        for name, at in LAYOUTS[width].items():
            if not 0 <= (value := _number(words[at])) <= MOST[name]:
                raise refusal(path.name, f"A{number}", described(words[at]), f"{name} from 0 to {MOST[name]:,}")
            figures[name].append(value)
    names = next(csv.reader([header]), [])[width == 7 :]
    return (names[0].strip() if names else "") or path.stem, figures


def _joined(paths: Sequence[Path], faults: Faults) -> tuple[str, dict[str, list[float]]]:
    stations = []
    found = dict[str, list[float]]()
    for path in paths:
        station, figures = _read(path)
        stations.append(station)
        for name, values in figures.items():
            earlier = found.setdefault(name, values)
            if any(abs(one - other) > 0.051 for one, other in zip(earlier, values, strict=True)):
                faults.error(Place(path.name), f"another {name} than in {paths[0].name}", "the files of one station")
    return first_few(stations), found


def _spread(period: Period, by_month: list[float], is_daily: bool) -> float:
    """A period's depth, from the months that its days fall in. The figures are for a day, or else for a month."""
    assert period.dates
    months = [day.month - 1 for day in period.dates.usually.each()]
    daily = [by_month[month] / (1 if is_daily else GREGORIAN.month_days[month]) for month in months]
    return math.fsum(daily) / max(len(daily), 1) * (period.days or 0.0)


def imported_climate(draft: Draft, paths: Sequence[Path]) -> Climate:
    """Read climate files into the rows of Periods."""
    faults = Faults(draft.findings)
    entries = draft.tables.get(PERIODS.name, [])
    checker = Checker(draft, checked_settings(draft, faults), faults)
    (station, figures) = _joined(paths, faults)
    if not entries and PERIODS.name not in draft.broken:
        faults.error(draft.place(PERIODS.name), "no periods", "a district's Periods, named after months")
    periods = dated_periods(checker)
    faults.raise_errors()
    if undated := [(entry, period) for entry, period in zip(entries, periods, strict=True) if not period.dates]:
        entry = next((entry for entry, period in undated if not period.named), undated[0][0])
        expected = f"a period with dates, since CLIMWAT's figures are by month. {how_to_date(draft.version)}"
        faults.error(entry.place("Period"), described(entry.text("Period")), expected)
    faults.raise_errors()
    new = []
    totals = dict.fromkeys(figures, 0.0)
    for entry, period in zip(entries, periods, strict=True):
        values = dict(entry.values)
        for name, by_month in figures.items():
            depth = _spread(period, by_month, is_daily=name == "ET0")
            unit = checker.convert.unit(Unit.DEPTH, entry.labels.get(name), period)
            values[name] = float(f"{unit.of(depth):.5g}") if unit else None
            totals[name] += depth
        new.append(replace(entry, values=values))
    if "Rain" not in figures:
        faults.warn(Place(paths[0].name), "no rain", "Rain stays as it is. The station's .cli file has it")
    faults.raise_errors()
    depth_unit = checker.settings.units.depth
    sums = ", and ".join(f"{name} comes to {depth_unit.of(total):,.1f} {depth_unit}" for name, total in totals.items())
    return Climate(new, list(figures), f"{station}: over {len(new)} periods, {sums}.", faults.findings)
