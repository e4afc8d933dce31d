"""The checks of aquifers: which columns and rules suit a dam, and which an aquifer."""

from collections.abc import Sequence

from pysolver.case.rules import LEAST_STORAGE, MOST_STORAGE, RULE_UNITS
from pysolver.case.water import AQUIFER, DAM, Reservoir, River
from pysolver.reading.checks.checker import Checker, Row
from pysolver.reading.format.schema import LAKES, RESERVOIRS, RULES
from pysolver.reading.tables.draft import Entry
from pysolver.reading.text.names import choose, described, name_key, one_of, split_unit

OWN_COLUMNS = {
    DAM: ("Surface area", "Head", "Turbine flow", "Turbine efficiency", "Power price"),
    AQUIFER: ("Drainage", "Cost when empty"),
}
RULES_OF_AQUIFERS = (LEAST_STORAGE, MOST_STORAGE)
NO_RELEASE = "since an aquifer cannot release water"


def checked_kind(checker: Checker, entry: Entry, row: Row) -> str:
    """Read a reservoir's Kind, and refuse the columns of the other kind. A typed 0 is as good as a blank."""
    if not (kind := choose(row["Kind"] or DAM, OWN_COLUMNS)):
        checker.faults.error(entry.place("Kind"), described(row["Kind"]), one_of(row["Kind"], OWN_COLUMNS))
        return DAM
    if kind == DAM:
        misplaced = OWN_COLUMNS[AQUIFER]
        expected = f"a blank, or the Kind {AQUIFER}"
    else:
        misplaced = OWN_COLUMNS[DAM]
        expected = "a blank, since an aquifer has no lake and no turbine"
    for header in filter(entry.number, misplaced):
        checker.faults.error(entry.place(header), f"a {header} for the {kind} {row['River']}", expected)
    return kind


def check_aquifers(checker: Checker, reservoirs: Sequence[Reservoir], rivers: Sequence[tuple[Entry, River]]) -> None:
    """Refuse what the other tables say of an aquifer, if it suits only open water."""
    aquifers = {name_key(row.river): row for row in reservoirs if row.is_aquifer}
    tables = checker.draft.tables
    faults = checker.faults
    for entry in tables.get(LAKES.name, []):
        if name_key(entry.text("River")) in aquifers:
            faults.error(entry.place("River"), f"a lake on the aquifer {entry.text('River')}", "a river with a dam")
    for entry in tables.get(RULES.name, []):
        rule = choose(split_unit(entry.text("Rule"))[0], RULE_UNITS)
        if name_key(entry.text("River")) in aquifers and rule and rule not in RULES_OF_AQUIFERS:
            found = f"the rule {rule} on the aquifer {entry.text('River')}"
            faults.error(entry.place("Rule"), found, f"a {LEAST_STORAGE} or a {MOST_STORAGE}, {NO_RELEASE}")
    for entry, river in rivers:
        aquifer = aquifers.get(name_key(river.name))
        if aquifer and river.environmental_flow:
            found = f"an Environmental flow for the aquifer {river.name}"
            faults.error(entry.place("Environmental flow"), found, f"a blank, {NO_RELEASE}")
        if aquifer and river.flows_into and not aquifer.drainage:
            found = f"an aquifer that flows into {river.flows_into}, and has no Drainage in {RESERVOIRS.name}"
            faults.warn(entry.place("Flows into"), found, "nothing reaches that river")
