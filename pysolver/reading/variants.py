"""The cases that scenarios and sweeps make: each a named set of changes, applied and checked."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from pysolver.case.water import Case
from pysolver.errors import Finding, InputError, errors_among, refusal
from pysolver.reading.changes import changed
from pysolver.reading.checks.water import checked_case
from pysolver.reading.faults import Faults, Place
from pysolver.reading.format.schema import (
    RECORD,
    SCENARIOS,
    SETTINGS_TABLE,
)
from pysolver.reading.tables.draft import Draft, Entry
from pysolver.reading.text.names import choose, described, name_key, one_of

BASE = "Base"


@dataclass(frozen=True)
class Variant:
    """A case with some changes made, and its name."""

    name: str
    description: str
    case: Case
    draft: Draft
    changes_the_record: bool = False  # by a row whose Table is Record
    faults: tuple[Finding, ...] = ()  # If there are any it cannot be run, and `case` is only the unchanged one.


def describe(change: Entry) -> str:
    where = change.text("Where")
    amount = change.text("Change")
    amount = f"{'' if amount[:1] in '+-' else '+'}{amount}" if amount.endswith("%") else f"= {amount}"
    of_record = " in Record" if names_the_record([change]) else ""
    return f"{change.text('Field')}{of_record} {amount}" + (f" ({where})" if where else "")


def names_the_record(changes: Sequence[Entry]) -> bool:
    return any(choose(change.text("Table"), [RECORD.name]) for change in changes)


def _cells_of(changes: Sequence[Entry]) -> set[Place]:
    return {place for change in changes for place in change.places.values()}


def without_faults_of(draft: Draft, changes: Sequence[Entry]) -> Draft:
    """Set aside what was found in some rows of Scenarios, which concerns those scenarios alone."""
    cells = _cells_of(changes)
    return replace(draft, findings=tuple(item for item in draft.findings if (item.sheet, item.cell) not in cells))


def _variant(draft: Draft, name: str, changes: Sequence[Entry]) -> Variant:
    edited = changed(draft, changes)
    case = checked_case(edited)
    case.raise_refusals()
    return Variant(name, "; ".join(map(describe, changes)), case, edited, names_the_record(changes))


def _refuse_if_nothing_can_be_compared(options: Sequence[Variant], cells_of_changes: set[Place]) -> None:
    """That is so if every option is faulty, or if Base is left alone because all the changes are mistyped."""
    faults = [fault for option in options for fault in option.faults]
    usable = [option.name for option in options if not option.faults]
    are_mistyped = all((fault.sheet, fault.cell) in cells_of_changes for fault in faults)
    if not usable or (usable == [BASE] and are_mistyped):
        Faults(faults).raise_errors()


def variants(draft: Draft, options: Sequence[tuple[str, Sequence[Entry]]]) -> list[Variant]:
    """A checked case for each named set of changes. One that is faulty carries its faults, and spoils no other.

    Raises if the unchanged case is faulty, or if no set can be used.
    """
    every_change = [change for _, changes in options for change in changes]
    unchanged = without_faults_of(draft, every_change)
    base = checked_case(unchanged)
    base.raise_refusals()
    result = []
    for name, changes in options:
        others = [change for change in every_change if change not in changes]
        try:
            result.append(_variant(without_faults_of(draft, others), name, changes))
        except InputError as error:
            faults = tuple(errors_among(error.findings))
            result.append(Variant(name, "; ".join(map(describe, changes)), base, unchanged, faults=faults))
    _refuse_if_nothing_can_be_compared(result, _cells_of(every_change))
    return result


def scenarios(draft: Draft) -> list[Variant]:
    """List Base, and then each saved scenario."""
    faults = Faults()
    groups: dict[str, tuple[str, list[Entry]]] = {name_key(BASE): (BASE, [])}
    for entry in draft.tables.get(SCENARIOS.name, []):
        name = entry.text("Scenario")
        if name_key(name) == name_key(BASE):
            faults.error(entry.place("Scenario"), described(name), "another name: Base is the unchanged case")
        else:
            groups.setdefault(name_key(name), (name, []))[1].append(entry)
    return variants(replace(draft, findings=(*draft.findings, *faults.findings)), list(groups.values()))


def reference_among(options: Sequence[Variant], draft: Draft) -> int:
    """Find the scenario that the setting Compare with names, or else Base."""
    if not (name := options[0].case.settings.compare_with):
        return 0
    names = [option.name for option in options]
    if not (found := choose(name, names)):
        place = draft.settings["compare_with"][1]
        raise refusal(*place, described(name), f"a name from Scenarios: {one_of(name, names)}")
    return names.index(found)


def scenario_named(draft: Draft, name: str, place: Place) -> Variant:
    """One scenario, or Base. The faults of the others do not matter."""
    entries = draft.tables.get(SCENARIOS.name, [])
    rows = [entry for entry in entries if name_key(entry.text("Scenario")) == name_key(name)]
    if not rows and name_key(name) != name_key(BASE):
        names = dict.fromkeys([BASE, *(entry.text("Scenario") for entry in entries)])
        raise refusal(*place, described(name), f"a name from Scenarios: {one_of(name, names)}")
    others = [entry for entry in entries if entry not in rows]
    return _variant(without_faults_of(draft, others), rows[0].text("Scenario") if rows else BASE, rows)


def setting_change(name: str, value: str, place: Place) -> Entry:
    return Entry({"Table": SETTINGS_TABLE.name, "Field": name, "Change": value}, {"Change": place})
