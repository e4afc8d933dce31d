"""The checks of rights and rules: returns, intakes, operating rules and turbines."""

import math
import re
from collections.abc import Sequence
from dataclasses import replace

from pysolver.case.rules import LEAST_STORAGE, MOST_STORAGE, POWER_PRICE, RULE_UNITS, Intake, Rule
from pysolver.case.units import Unit
from pysolver.case.water import Canal, Reservoir
from pysolver.reading.checks.checker import Checker, Row, attributes, of_the_whole
from pysolver.reading.checks.district import Periods, period_headers
from pysolver.reading.checks.units import exceeds
from pysolver.reading.declared.schema import CANALS, INTAKES, RESERVOIRS, RULES
from pysolver.reading.faults import Place
from pysolver.reading.tables.draft import Entry, Label, Percentage, is_faulty
from pysolver.reading.tables.rows import NO_PERCENTAGE
from pysolver.reading.text.names import choose, described, one_of, split_unit
from pysolver.reading.text.numbers import Notation, UnreadableError, parse_number
from pysolver.tolerances import NEGLIGIBLE

Cells = list[tuple[float | None, Place]]
"""A rule's row, in the order of the periods."""


def _delays(checker: Checker, entry: Entry, text: str) -> tuple[float, ...]:
    """Where semicolons part them, a comma is a decimal mark."""
    parts = text.replace(",", ".").split(";") if ";" in text else re.split(r"[,،\s]+", text)
    try:
        shares = tuple(parse_number(part.strip(), Notation()) for part in parts if part.strip())
    except UnreadableError:
        shares = ()
    if not shares or min(shares) < 0 or abs(math.fsum(shares) - 1) > NEGLIGIBLE:
        found = described(text) + (f", which adds up to {math.fsum(shares):.6g}" if shares and min(shares) >= 0 else "")
        checker.faults.error(entry.place("Return delay"), found, "shares that add up to 1, such as 0.25, 0.5, 0.25")
    return shares


def with_returns(checker: Checker, entry: Entry, row: Row) -> Row:
    """Check the returns of a crop or a field, and complete its row."""
    share, delay = row["Return share"], row["Return delay"]
    if not row["Returns to"] and not is_faulty(entry.values.get("Returns to")) and (share or delay):
        header = "Return share" if share else "Return delay"
        checker.faults.error(entry.place(header), f"a {header}, and no Returns to", "the river that it returns to")
    elif row["Returns to"] and share is None and "Field efficiency" in row:
        share = 1 - row["Field efficiency"]
    elif row["Returns to"] and share is None:
        place = entry.places.get("Return share") or entry.place("Returns to")
        checker.faults.error(place, f"no Return share for {row['Crop']}", "the share that returns, from 0 to 1")
    return row | {"Return share": share, "Return delay": _delays(checker, entry, delay) if delay else ()}


def checked_intakes(checker: Checker) -> list[Intake]:
    return [Intake(**attributes(INTAKES, row)) for _, row in checker.rows(INTAKES)]


def check_canals_of(checker: Checker, intakes: Sequence[Intake], canals: Sequence[Canal]) -> None:
    river_of, used = {intake.name: intake.river for intake in intakes}, {canal.intake for canal in canals}
    for entry, canal in zip(checker.draft.tables.get(CANALS.name, []), canals, strict=True):
        if canal.river and (river := river_of.get(canal.intake)) and river != canal.river:
            found = f"the intake {canal.intake}, which is on {river}"
            checker.faults.error(entry.place("Intake"), found, f"an intake on this canal's river, {canal.river}")
    for entry, intake in zip(checker.draft.tables.get(INTAKES.name, []), intakes, strict=True):
        if intake.name not in used:
            done = "it is not used. Name it under Intake in Canals"
            checker.faults.warn(entry.place("Intake"), f"no canal from the intake {intake.name}", done)


def _in_volumes(checker: Checker, rule: str, cells: Cells, capacity: float) -> Cells:
    for value, place in cells:
        if isinstance(value, Percentage) and RULE_UNITS[rule] is not Unit.VOLUME:
            checker.faults.error(place, f"{value} for a {rule}", NO_PERCENTAGE)
    return [(of_the_whole(value, capacity), place) for value, place in cells]


def _rule_rows(
    checker: Checker, periods: Periods, capacities: dict[str, float]
) -> dict[tuple[str, str], tuple[Entry, Cells]]:
    """Read the rows of Rules, by river and rule."""
    rows, found = checker.rows(RULES), dict[tuple[str, str], tuple[Entry, Cells]]()
    headers = period_headers(checker, RULES, periods) if rows else []
    for entry, row in rows:
        bare, unit = split_unit(row["Rule"])
        if not (name := choose(bare, RULE_UNITS)):
            if row["Rule"]:
                checker.faults.error(entry.place("Rule"), described(row["Rule"]), one_of(row["Rule"], RULE_UNITS))
            continue
        labelled = replace(entry, labels={"": Label(unit, entry.place("Rule"))}) if unit else entry
        values = checker.by_period(labelled, RULES, headers, name, RULE_UNITS[name])
        cells = [(value, entry.place(header)) for value, (_, header) in zip(values, headers, strict=True)]
        cells = _in_volumes(checker, name, cells, capacities.get(row["River"], 0.0))
        if (row["River"], name) in found:
            checker.faults.error(
                entry.place("River"), f"a second row for {row['River']}, {row['Rule']}", "it once only"
            )
        elif any(value is not None for value, _ in cells):
            found[row["River"], name] = entry, cells
            checker.units_given.add(RULE_UNITS[name])
    return found


def _check_storages(checker: Checker, dam: Reservoir, most: Cells, least: Cells) -> None:
    """Check a dam's Most and Least storage against its size, and against each other."""
    faults, ends = checker.faults, f"from the Dead storage, {checker.volume(dam.dead_storage)}, to the Capacity"
    for name, cells, lowest in ((MOST_STORAGE, most, dam.dead_storage), (LEAST_STORAGE, least, 0.0)):
        for value, place in cells:
            if value is not None and (exceeds(lowest, value) or exceeds(value, dam.capacity)):
                span = ends if lowest else "of at most the Capacity"
                faults.error(place, checker.volume(value), f"a {name} {span}, {checker.volume(dam.capacity)}")
    for (highest, _), (value, place) in zip(most, least, strict=False):
        if highest is not None and value is not None and exceeds(value, highest):
            faults.error(place, checker.volume(value), f"at most that period's Most storage, {checker.volume(highest)}")
    for value, place in most[-1:]:
        if value is not None and dam.dead_storage <= value and exceeds(dam.final_storage, value):
            faults.error(
                place, checker.volume(value), f"at least the Final storage, {checker.volume(dam.final_storage)}"
            )


def _check_turbine(checker: Checker, entry: Entry, dam: Reservoir, prices: Cells) -> None:
    typed = (header for header in ("Power price", "Turbine flow", "Turbine efficiency") if entry.number(header))
    places = [*map(entry.place, typed), *(place for value, place in prices if value)]
    if places and not dam.head:
        checker.faults.warn(places[0], f"a turbine on {dam.river}, and no Head", "it makes no power")


def checked_rules(checker: Checker, periods: Periods, reservoirs: Sequence[Reservoir]) -> list[Rule]:
    """Check the Rules table, and make the rules."""
    dams = {dam.river: dam.capacity for dam in reservoirs}
    rows = _rule_rows(checker, periods, dams)
    for (river, name), (entry, _) in rows.items() if RESERVOIRS.name not in checker.draft.broken else ():
        if RULE_UNITS[name] is not Unit.RATE and river not in dams:
            checker.faults.error(entry.place("River"), f"{name} on {river}", "a river that has a row in Reservoirs")
    for entry, dam in zip(checker.draft.tables.get(RESERVOIRS.name, []), reservoirs, strict=True):
        of_dam = {name: cells for (river, name), (_, cells) in rows.items() if river == dam.river}
        _check_storages(checker, dam, of_dam.get(MOST_STORAGE, []), of_dam.get(LEAST_STORAGE, []))
        _check_turbine(checker, entry, dam, of_dam.get(POWER_PRICE, []))
    return [Rule(river, name, tuple(value for value, _ in cells)) for (river, name), (_, cells) in rows.items()]
