"""The cases that scenarios and sweeps make: each a named set of changes, applied and checked."""

from collections.abc import Sequence
from dataclasses import dataclass

from pysolver.case.water import Case
from pysolver.errors import InputError, refusal
from pysolver.reading.changes import changed
from pysolver.reading.checks.water import checked_case
from pysolver.reading.declared.schema import (
    RECORD,
    SCENARIOS,
    SETTINGS_TABLE,
)
from pysolver.reading.faults import Faults, Place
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


def describe(change: Entry) -> str:
    where, amount = change.text("Where"), change.text("Change")
    amount = f"{'' if amount[0] in '+-' else '+'}{amount}" if amount.endswith("%") else f"= {amount}"
    of_record = " in Record" if names_the_record([change]) else ""
    return f"{change.text('Field')}{of_record} {amount}" + (f" ({where})" if where else "")


def names_the_record(changes: Sequence[Entry]) -> bool:
    return any(choose(change.text("Table"), [RECORD.name]) for change in changes)


def variants(draft: Draft, changes: Sequence[tuple[str, Sequence[Entry]]], faults: Faults) -> list[Variant]:
    """A checked case for each named set of changes. Raises every fault of every set at once."""
    result = []
    for name, rows in changes:
        try:
            edited, description = changed(draft, rows), "; ".join(map(describe, rows))
            result.append(Variant(name, description, checked_case(edited), edited, names_the_record(rows)))
        except InputError as error:
            faults.extend(error.findings)
    faults.raise_errors()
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
    return variants(draft, list(groups.values()), faults)


def scenario_named(draft: Draft, name: str, place: Place) -> Variant:
    """One scenario, or Base. The faults of the others do not matter."""
    entries = draft.tables.get(SCENARIOS.name, [])
    rows = [entry for entry in entries if name_key(entry.text("Scenario")) == name_key(name)]
    if not rows and name_key(name) != name_key(BASE):
        names = dict.fromkeys([BASE, *(entry.text("Scenario") for entry in entries)])
        raise refusal(*place, described(name), f"a name from Scenarios: {one_of(name, names)}")
    return variants(draft, [(rows[0].text("Scenario") if rows else BASE, rows)], Faults())[0]


def setting_change(name: str, value: str, place: Place) -> Entry:
    return Entry({"Table": SETTINGS_TABLE.name, "Field": name, "Change": value}, {"Change": place})
