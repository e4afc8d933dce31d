"""From a draft to a checked water case: the rules that tie the tables together."""

import math
from dataclasses import replace
from decimal import Decimal

from pysolver.case.fuzzy import Fuzzy
from pysolver.case.units import Unit, exceeds
from pysolver.case.water import Alternative, Canal, Case, Crop, Field, Level, River
from pysolver.reading.checks import district, drought, rules
from pysolver.reading.checks.allocation import checked_curves, question_the_rule
from pysolver.reading.checks.aquifers import check_aquifers
from pysolver.reading.checks.checker import Checker, Row, attributes
from pysolver.reading.checks.fields import check_decide_by, checked_field, crop_types, typed_needs, with_pattern
from pysolver.reading.checks.flows import checked_flows, own_flows
from pysolver.reading.checks.lakes import checked_lakes, warn_of_stretched_lakes
from pysolver.reading.checks.rainfall import with_rainfall
from pysolver.reading.checks.scale import question_the_scale
from pysolver.reading.checks.settings import checked_settings, with_automatic_gap
from pysolver.reading.checks.unfinished import refuse_if_unfinished
from pysolver.reading.checks.year_types import check_up_to, checked_timetable
from pysolver.reading.faults import Faults, Place
from pysolver.reading.format.schema import (
    ALTERNATIVES,
    CANALS,
    CROPS,
    FIELDS,
    LEVELS,
    RESERVOIRS,
    RIVERS,
)
from pysolver.reading.tables.draft import Draft, Entry, is_faulty
from pysolver.reading.tables.labels import warn_of_currency_signs, warn_of_other_units
from pysolver.reading.text.names import described
from pysolver.tolerances import ROUNDING

# (canals + alternatives + crops) × levels × periods. The benchmark's thirty valleys have 112,000.
LARGEST_MODEL = 500_000
MOST_ROUNDING = 0.0101


def checked_case(draft: Draft) -> Case:
    """Check all the tables of a water case, and make the case. Every fault is raised at once."""
    refuse_if_unfinished(draft)
    faults = Faults(draft.findings)
    checker = Checker(draft, checked_settings(draft, faults), faults)
    if draft.version < 3:
        warn_of_other_units(draft.layouts.values(), checker.convert.in_force, checker.settings.currency, faults)
    warn_of_currency_signs(draft.layouts.values(), checker.settings.currency, faults)
    periods = district.checked_periods(checker)
    rivers = [(entry, River(**attributes(RIVERS, row))) for entry, row in checker.rows(RIVERS)]
    fields, crops = _users(checker, periods)
    district.refuse_loops(checker, rivers)
    reservoirs = district.checked_reservoirs(checker)
    operating_rules = rules.checked_rules(checker, periods, reservoirs)
    intakes = rules.checked_intakes(checker)
    is_field = {field.name: True for field in fields} | {crop.name: False for crop in crops}
    check_aquifers(checker, reservoirs, rivers)
    aquifers = {row.river for row in reservoirs if row.is_aquifer}
    are_known = RESERVOIRS.name not in draft.broken  # If not, any canal may be a well.
    canals = [
        _canal(checker, entry, row, is_field.get(row["Crop"]), is_a_well=row["River"] in aquifers or not are_known)
        for entry, row in checker.rows(CANALS)
    ]
    rules.check_canals_of(checker, intakes, canals)
    if not (canals or draft.version == 1 or CANALS.name in draft.broken):
        canals = _every_canal(checker, [river for _, river in rivers], fields, crops)
    alternatives = [Alternative(**attributes(ALTERNATIVES, row)) for _, row in checker.rows(ALTERNATIVES)]
    levels = _levels(checker, [Level(**attributes(LEVELS, row)) for _, row in checker.rows(LEVELS)])
    levels = with_rainfall(checker, levels, periods, fields)
    if Unit.RATE in checker.units_given:
        district.require_days(checker, periods, f"a flow is given in {checker.settings.units.rate}")
    if any(row.drainage for row in reservoirs):
        district.require_days(checker, periods, "an aquifer has a Drainage")
    size = (len(canals) + len(alternatives) + len(crops) + len(fields)) * len(levels) * len(periods)
    if size > LARGEST_MODEL:
        found = f"a model of {size:,} decisions: (canals + alternatives + crops) × levels × periods"
        faults.error(draft.place(LEVELS.name), found, f"at most {LARGEST_MODEL:,}")
        faults.raise_errors()
    flows = checked_flows(checker, periods, rivers)
    users: list[Crop | Field] = [*fields, *crops]
    priorities = drought.checked_priorities(checker, users, operating_rules)
    drought.refuse_ranges_in_equal_shares(checker, priorities, users, canals)
    blocks = len(levels) * sum(alternative.take_or_pay > 0 for alternative in alternatives)
    case = Case(
        crops=tuple(crops),
        rivers=tuple(river for _, river in rivers),
        canals=tuple(canals),
        alternatives=tuple(alternatives),
        levels=tuple(levels),
        flows=(*flows, *own_flows(checker, rivers, levels, periods)),
        settings=with_automatic_gap(checker.settings, draft, blocks),
        periods=periods,
        reservoirs=tuple(reservoirs),
        fields=tuple(fields),
        intakes=tuple(intakes),
        rules=tuple(operating_rules),
        priorities=tuple(priorities),
        cuts=tuple(drought.checked_cuts(checker, users, priorities)),
        stages=tuple(drought.checked_stages(checker, periods, reservoirs)),
        lakes=tuple(checked_lakes(checker, reservoirs)),
        timetable=checked_timetable(checker, periods),
        curves=tuple(checked_curves(checker, users)),
    )
    check_up_to(checker, case)
    faults.raise_errors()
    _warn_of_what_has_no_effect(checker, fields, canals)
    drought.warn_of_what_holds_nothing_back(checker, case)
    warn_of_stretched_lakes(checker, case)
    question_the_rule(checker, case)
    for entry, river in rivers:
        if river.paid_so_far is not None and river.name not in case.awarded_rivers:
            faults.warn(entry.place("Paid so far"), f"a Paid so far, and no Award on {river.name}", "it is not used")
    refusals = question_the_scale(checker, case)
    return replace(case, warnings=faults.findings, refusals=refusals)


def _users(checker: Checker, periods: district.Periods) -> tuple[list[Field], list[Crop]]:
    """Check and make the fields and the crops."""
    draft = checker.draft
    types = crop_types(checker)
    field_rows, crop_rows = (
        [(entry, rules.with_returns(checker, entry, row)) for entry, row in checker.rows(table)]
        for table in (FIELDS, CROPS)
    )
    crops = [Crop(**attributes(CROPS, row)) for _, row in crop_rows]
    if draft.version > 1 and not (field_rows or crops or draft.broken & {FIELDS.name, CROPS.name}):
        checker.faults.error(draft.place(CROPS.name), "no rows in Fields or Crops", "at least one")
        checker.faults.raise_errors()
    needs = typed_needs(checker, periods)
    fields = []
    for entry, row in field_rows:
        typed = needs[row["Crop"]][1] if row["Crop"] in needs else None
        fields.append(checked_field(checker, entry, row, types.get(row["Type"]), periods, typed))
    crops = [with_pattern(checker, crop, *needs[crop.name]) if crop.name in needs else crop for crop in crops]
    users: list[Crop | Field] = [*fields, *crops]
    for (entry, _), user in zip([*field_rows, *crop_rows], users, strict=True):
        check_decide_by(checker, entry, user, periods)
    return fields, crops


def _canal(checker: Checker, entry: Entry, row: Row, to_field: bool | None, is_a_well: bool = False) -> Canal:
    target = row["Target"]
    most = row["Max allocation"]
    crop = row["Crop"]
    covers_shortage = is_a_well and target is None and to_field is False
    if covers_shortage:
        if most < math.inf:
            expected = "a blank, since the well has no Target. To limit it, use Capacity"
            checker.faults.error(entry.place("Max allocation"), described(entry.number("Max allocation")), expected)
    elif to_field and (target or most < math.inf):
        place = entry.place("Target low" if target else "Max allocation")
        checker.faults.error(place, f"a promise to {crop}, which is a field", "a blank: its area sets its promise")
    elif target is None and to_field is False:
        checker.faults.error(entry.place("Target low"), "a blank", f"a Target, since {crop} is a row of Crops")
    elif target and exceeds(target.low, most):
        expected = f"a Max allocation of at least Target low, {checker.volume(target.low)}"
        checker.faults.error(entry.place("Max allocation"), described(entry.number("Max allocation")), expected)
    row["Target"] = target or Fuzzy(0.0, 0.0)
    row["Max allocation"] = max(most, target.low if target else 0.0)
    return Canal(**attributes(CANALS, row), covers_shortage=covers_shortage)


def _every_canal(checker: Checker, rivers: list[River], fields: list[Field], crops: list[Crop]) -> list[Canal]:
    """Make the canals that an empty Canals stands for, each as a row with only its two names."""
    place = checker.draft.place(CANALS.name)
    for crop in crops:
        expected = f"a row with a Target for {crop.name}, which is in Crops" + (
            ", and a row for each field" if fields else ""
        )
        checker.faults.error(place, "no rows in Canals", expected)
    if not crops:
        checker.faults.warn(place, "no rows in Canals", "every field draws on every river")
    entries = [
        Entry({"River": river.name, "Crop": field.name}, {"River": place}) for field in fields for river in rivers
    ]
    return [_canal(checker, entry, checker.row(CANALS, entry), True) for entry in entries]


def _levels(checker: Checker, levels: list[Level]) -> list[Level]:
    total = math.fsum(level.probability for level in levels)
    if not levels or is_faulty(total) or abs(total - 1) < ROUNDING:
        return levels
    cells = [entry.place("Probability") for entry in checker.draft.tables[LEVELS.name]]
    same_sheet = cells[0].sheet == cells[-1].sheet and cells[0] != cells[-1]
    place = Place(cells[0].sheet, f"{cells[0].cell}:{cells[-1].cell}") if same_sheet else cells[0]
    decimals = max(-int(Decimal(f"{level.probability:.9g}").as_tuple().exponent) for level in levels)
    found = f"probabilities that add up to {total:.9g}"
    if abs(total - 1) > min(MOST_ROUNDING, len(levels) * 0.5 * 10.0 ** -min(decimals, 3)):
        checker.faults.error(place, found, "a total of 1")
        return levels
    checker.faults.warn(place, found, "they are rescaled to add up to 1")
    return [replace(level, probability=level.probability / total) for level in levels]


def _warn_of_what_has_no_effect(checker: Checker, fields: list[Field], canals: list[Canal]) -> None:
    promised = {canal.crop for canal in canals if not canal.covers_shortage}
    for entry, canal in zip(checker.draft.tables.get(CANALS.name, []), canals, strict=False):
        if canal.crop not in promised:
            done = "it has no demand, so nothing is pumped. Give one of its rows a Target"
            checker.faults.warn(entry.place("Target low"), f"no Target for {canal.crop} in any row", done)
    reached = {canal.crop for canal in canals} | {field.name for field in fields if not field.volume}
    for entry in checker.declared[CROPS.name].values():
        if (name := entry.text("Crop")) not in reached:
            done = "it gets no river water. Once Canals has a row, it must list every canal"
            done = done if "Area low" in entry.values else "it is promised no water"
            checker.faults.warn(entry.place("Crop"), f"no canal to {name}", done)
    if checker.settings.land is not None and not fields:
        checker.faults.warn(checker.draft.settings["land"][1], "Land, and no Fields", "it is not used")
