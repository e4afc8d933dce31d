"""From a draft to a checked general program."""

from typing import Any, get_args

from pysolver.case.fuzzy import Fuzzy, with_default_spread
from pysolver.case.program import STRADDLE_ADVICE, ZERO, Direction, Program, Row, RowKind, VariableType
from pysolver.reading.checks.checker import in_order, unique
from pysolver.reading.checks.settings import checked_settings, with_automatic_gap
from pysolver.reading.faults import Faults, Place
from pysolver.reading.format.schema import PROGRAM, ROW_KINDS
from pysolver.reading.tables.draft import Draft, Entry, Value, is_faulty
from pysolver.reading.text.names import choose, described, one_of
from pysolver.reading.text.numbers import UNCERTAIN_FORMS, Notation, parse_uncertain

RELATIONS = {"<=": "<=", "=<": "<=", "≤": "<=", ">=": ">=", "=>": ">=", "≥": ">=", "=": "=", "==": "="}
DIRECTIONS = {f"{sense}{ending}": sense for sense in get_args(Direction) for ending in ("", "imise", "imize")}


def checked_program(draft: Draft) -> Program:
    """Check the Program table, and make the program. Every fault is raised at once."""
    faults = Faults(draft.findings)
    settings = checked_settings(draft, faults)
    if PROGRAM.name in draft.broken:
        faults.raise_errors()
    checker = _ProgramChecker(settings.default_spread, faults)
    header = draft.place(PROGRAM.name)
    entries = unique(draft.tables[PROGRAM.name], PROGRAM, faults)
    kinds = [checker.word(entry.values.get("Kind"), entry.place("Kind"), ROW_KINDS) for entry in entries]
    objectives, types = (
        [entry for entry, kind in zip(entries, kinds, strict=True) if kind == own] for own in ("objective", "type")
    )
    if not draft.layouts[PROGRAM.name].open:
        faults.error(header, "no variables", "a column for each variable, beside Row, Kind, Sense and Bound")
    if not objectives:
        faults.error(header, "no objective", "one row whose Kind is objective")
    for second in objectives[1:] + types[1:]:
        faults.error(second.place("Kind"), f"a second {second.text('Kind')} row", "one only")
    rows = [checker.row(entry, kind) for entry, kind in zip(entries, kinds, strict=True) if kind in get_args(RowKind)]
    goals = [checker.objective(entry) for entry in objectives]
    declared = {
        name: checker.word(value, entry.place(name), get_args(VariableType))
        for entry in types
        for name, value in entry.open.items()
        if value is not None
    }
    faults.raise_errors()
    settings = with_automatic_gap(settings, draft, sum(kind != "continuous" for kind in declared.values()))
    program = Program(*goals[0], rows, types=declared, settings=settings, warnings=faults.findings)
    by_name: dict[str | None, Entry] = {None: objectives[0]} | {entry.text("Row"): entry for entry in entries}
    for row, variable in program.straddlers():
        entry = by_name[row]
        faults.error(entry.place(variable), f"{entry.open[variable]}, which straddles zero", STRADDLE_ADVICE)
    faults.raise_errors()
    return program


class _ProgramChecker:
    """Checks the rows of a Program.

    After a fault each method returns a stand-in, so that the other faults are still found.
    """

    def __init__(self, default_spread: float, faults: Faults) -> None:
        self.default_spread = default_spread
        self.faults = faults

    def word(self, value: Value, place: Place, choices: tuple[str, ...]) -> Any:
        chosen = choose(str(value), choices)
        if chosen is None and not is_faulty(value):
            self.faults.error(place, described(value), one_of(str(value), choices))
        return chosen

    def _sense(self, entry: Entry, meanings: dict[str, str], expected: str) -> Any:
        value = entry.values.get("Sense")
        sense = meanings.get(str(value).replace(" ", "").lower())
        if sense is None and not is_faulty(value):
            self.faults.error(entry.place("Sense"), described(value), expected)
        return sense or next(iter(meanings.values()))

    def _fuzzy(self, value: Value, place: Place, has_spreads: bool) -> Fuzzy:
        if not isinstance(value, str):
            return ZERO
        numbers = parse_uncertain(value, Notation())
        low, high = in_order(numbers[0], numbers[:2][-1], place, "an interval", self.faults)
        left, right = numbers[2:] or (None, None)
        if not has_spreads and (left or right):
            self.faults.warn(place, "spreads in a row that is not fuzzy", "only the range from low to high is used")
        return with_default_spread(low, high, left, right, self.default_spread) if has_spreads else Fuzzy(low, high)

    def _coefficients(self, entry: Entry, has_spreads: bool) -> dict[str, Fuzzy]:
        return {name: self._fuzzy(value, entry.place(name), has_spreads) for name, value in entry.open.items()}

    def objective(self, entry: Entry) -> tuple[Direction, dict[str, Fuzzy]]:
        if entry.text("Bound"):
            self.faults.error(
                entry.place("Bound"), described(entry.text("Bound")), "a blank: an objective has no bound"
            )
        return self._sense(entry, DIRECTIONS, "max or min"), self._coefficients(entry, has_spreads=True)

    def row(self, entry: Entry, kind: RowKind) -> Row:
        bound = entry.values.get("Bound")
        place = entry.place("Bound")
        if bound is None:
            self.faults.error(place, "a blank", UNCERTAIN_FORMS)
        sense = self._sense(entry, RELATIONS, "<=, >= or =")
        fuzzy = kind == "fuzzy"
        return Row(entry.text("Row"), self._coefficients(entry, fuzzy), sense, self._fuzzy(bound, place, fuzzy), kind)
