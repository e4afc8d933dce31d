"""The checks of rights and rules: returns, intakes, operating rules and turbines."""

import math
import re
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from pysolver.case.calendar import Period
from pysolver.case.rules import (
    AWARD,
    LEAST_STORAGE,
    MAY_BE_MISSED,
    MOST_STORAGE,
    NORMAL_FLOW,
    POWER_PRICE,
    REQUIRED_FLOW,
    RULE_UNITS,
    RULE_VERSIONS,
    Intake,
    Rule,
)
from pysolver.case.units import Unit, exceeds
from pysolver.case.water import Canal, Reservoir
from pysolver.reading.checks.checker import Checker, Row, attributes, of_the_whole
from pysolver.reading.checks.district import Periods, period_headers
from pysolver.reading.checks.drought import checked_when
from pysolver.reading.faults import Place
from pysolver.reading.format.schema import CANALS, INTAKES, RESERVOIRS, RULES
from pysolver.reading.tables.draft import Entry, Label, Percentage, is_faulty
from pysolver.reading.tables.rows import NO_PERCENTAGE
from pysolver.reading.tables.versions import to_use_it
from pysolver.reading.text.names import choose, described, name_key, one_of, split_unit
from pysolver.reading.text.numbers import Notation, UnreadableError, parse_number
from pysolver.reading.text.units import known_units, unit_named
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
    share = row["Return share"]
    delay = row["Return delay"]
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
    river_of = {intake.name: intake.river for intake in intakes}
    used = {canal.intake for canal in canals}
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


class _RuleRow(NamedTuple):
    """A row of Rules that holds a figure, with its cells in the order of the periods."""

    rule: Rule
    entry: Entry
    cells: Cells


def _rule_name(checker: Checker, entry: Entry, text: str) -> str | None:
    known = [name for name in RULE_UNITS if RULE_VERSIONS.get(name, 0) <= checker.draft.version]
    if not (name := choose(split_unit(text)[0], known)) and text:
        newer = choose(split_unit(text)[0], RULE_VERSIONS)
        expected = one_of(text, known) + (f". {to_use_it(RULE_VERSIONS[newer])}" if newer else "")
        checker.faults.error(entry.place("Rule"), described(text), expected)
    return name


def _label_of(checker: Checker, entry: Entry) -> Label | None:
    """The row's own unit, from its Unit or from brackets after its Rule."""
    in_brackets = split_unit(entry.text("Rule"))[1]
    typed = entry.text("Unit")
    if in_brackets and typed and name_key(in_brackets) != name_key(typed):
        checker.faults.error(
            entry.place("Unit"), f'"{typed}", and "{in_brackets}" after the Rule', "the unit in one place"
        )
    if typed or in_brackets:
        return Label(typed or in_brackets, entry.place("Unit" if typed else "Rule"))
    return None


def _figures(checker: Checker, entry: Entry, name: str, headers: list[tuple[Period, str]]) -> list[float | None]:
    """A row's figures by period, in the case's units. A flow that was typed as a volume becomes a rate."""
    kind = RULE_UNITS[name]
    label = _label_of(checker, entry)
    entry = replace(entry, labels={"": label}) if label else entry
    if kind is Unit.RATE and label and checker.draft.version >= 4 and not unit_named(label.text, kind):
        if not unit_named(label.text, Unit.VOLUME):
            checker.faults.error(label.place, f'the unit "{label.text}"', f"one of {known_units(Unit.GAUGED)}")
            return [None] * len(headers)
        volumes = checker.by_period(entry, RULES, headers, name, Unit.VOLUME)
        unit = checker.settings.volume_unit
        return [
            volume if volume is None or isinstance(volume, Percentage) else volume * unit / (period.seconds or 1.0)
            for volume, (period, _) in zip(volumes, headers, strict=True)
        ]
    figures = checker.by_period(entry, RULES, headers, name, kind)
    if any(figure is not None for figure in figures):
        checker.units_given.add(kind)
    return figures


def _rule_rows(checker: Checker, periods: Periods, capacities: dict[str, float]) -> list[_RuleRow]:
    """Read the rows of Rules that hold a figure."""
    rows = checker.rows(RULES)
    found = dict[tuple[str, str, str], _RuleRow]()
    faults = checker.faults
    headers = period_headers(checker, RULES, periods) if rows else []
    for entry, row in rows:
        if not (name := _rule_name(checker, entry, row["Rule"])):
            continue
        river = row["River"]
        when = checked_when(checker, entry)
        values = _figures(checker, entry, name, headers)
        cells = [(value, entry.place(header)) for value, (_, header) in zip(values, headers, strict=True)]
        cells = _in_volumes(checker, name, cells, capacities.get(river, 0.0))
        if row["Priority"] and not is_faulty(row["Priority"]) and name not in MAY_BE_MISSED:
            expected = "a blank: only a Required flow, an Award or a Least storage can be missed, and so can have one"
            faults.error(entry.place("Priority"), f"a Priority for the {name} of {river}", expected)
        if earlier := found.get((river, name, when)):
            if (
                earlier.entry.text("Rule") != row["Rule"] or checker.draft.version < 4
            ):  # If not, it is reported already.
                faults.error(entry.place("River"), f"a second row for {river}, {row['Rule']}", "it once only")
        elif any(value is not None for value, _ in cells) or (row["Priority"] and not when):
            rule = Rule(river, name, tuple(value for value, _ in cells), when, row["Priority"])
            found[river, name, when] = _RuleRow(rule, entry, cells)
        elif when:
            faults.warn(entry.place("When"), "a row with no figures", "it replaces nothing. To lift a rule, type 0")
    return list(found.values())


def _check_storages(checker: Checker, dam: Reservoir, most: Cells, least: Cells) -> None:
    """Check a dam's Most and Least storage against its size, and against each other."""
    faults = checker.faults
    ends = f"from the Dead storage, {checker.volume(dam.dead_storage)}, to the Capacity"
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


def _in_force(rows: list[_RuleRow], name: str, when: str) -> Cells:
    """The cells of one rule of one river that count while a level or a stage holds."""
    by_when = {row.rule.when: row.cells for row in rows if row.rule.name == name}
    usual = by_when.get("", [])
    own = by_when.get(when, [])
    if not (usual and own):
        return usual or own
    return [cell if cell[0] is not None else other for cell, other in zip(own, usual, strict=True)]


def checked_rules(checker: Checker, periods: Periods, reservoirs: Sequence[Reservoir]) -> list[Rule]:
    """Check the Rules table, and make the rules."""
    dams = {dam.river: dam.capacity for dam in reservoirs}
    rows = _rule_rows(checker, periods, dams)
    owing = {rule.river for rule, _, _ in rows if rule.name in (REQUIRED_FLOW, AWARD)}
    for rule, entry, _ in rows:
        if (
            RULE_UNITS[rule.name] is not Unit.RATE
            and rule.river not in dams
            and RESERVOIRS.name not in checker.draft.broken
        ):
            checker.faults.error(
                entry.place("River"), f"{rule.name} on {rule.river}", "a river that has a row in Reservoirs"
            )
        elif rule.name == NORMAL_FLOW and rule.river not in owing:
            checker.faults.warn(
                entry.place("Rule"), f"a Normal flow on {rule.river}, and no Required flow or Award", "it is not used"
            )
    for entry, dam in zip(checker.draft.tables.get(RESERVOIRS.name, []), reservoirs, strict=True):
        of_dam = [row for row in rows if row.rule.river == dam.river]
        for when in dict.fromkeys(["", *(row.rule.when for row in of_dam)]):
            _check_storages(checker, dam, *(_in_force(of_dam, name, when) for name in (MOST_STORAGE, LEAST_STORAGE)))
        _check_turbine(
            checker, entry, dam, [cell for row in of_dam if row.rule.name == POWER_PRICE for cell in row.cells]
        )
    return [row.rule for row in rows]
