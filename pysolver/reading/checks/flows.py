"""The checks of Flows, and the flows that a river's Own flow stands for."""

import itertools
from collections.abc import Sequence

from pysolver.case.calendar import WHOLE_SEASON, is_a_year
from pysolver.case.fuzzy import Fuzzy
from pysolver.case.water import Flow, Level, River
from pysolver.reading.checks import district
from pysolver.reading.checks.checker import Checker, attributes
from pysolver.reading.format.schema import FLOWS, LEVELS, PERIODS, RIVERS
from pysolver.reading.tables.draft import Entry, is_faulty

Rivers = Sequence[tuple[Entry, River]]


def own_flows(checker: Checker, rivers: Rivers, levels: Sequence[Level], periods: district.Periods) -> list[Flow]:
    """Spread each Own flow over the periods by their Days, alike at every level."""
    days = [period.days or 1.0 for period in periods]
    flows = []
    for entry, river in rivers:
        if river.own_flow is None or is_faulty(river.own_flow + sum(days)):
            continue
        if river.own_flow and periods[0].days and not is_a_year(periods):
            done = "all of it is spread over those days"
            checker.faults.warn(entry.place("Own flow"), f"an Own flow, and Periods of {sum(days):g} days", done)
        for level, (period, length) in itertools.product(levels, zip(periods, days, strict=True)):
            volume = (
                river.own_flow * length / sum(days) * checker.draft.own_flow_factors.get((river.name, period.name), 1.0)
            )
            flows.append(Flow(river.name, level.name, Fuzzy(volume, volume), period.name))
    return flows


def checked_flows(checker: Checker, periods: district.Periods, rivers: Rivers) -> list[Flow]:
    """Check that each river has a flow at each level and period, and make the flows."""
    draft = checker.draft
    only = periods[0].name if len(periods) == 1 else ""
    named = next((entry for entry in draft.tables.get(FLOWS.name, []) if entry.text("Period")), None)
    if named and periods == (WHOLE_SEASON,) and PERIODS.name not in draft.broken:
        checker.faults.error(named.place("Period"), "a period, and no Periods table", "a Periods table that lists it")
        return []
    fixed = {river.name: entry for entry, river in rivers if river.own_flow is not None}
    if draft.tables.get(FLOWS.name) == [] and len(fixed) == len(rivers) > 0:
        return []
    flows = [Flow(**attributes(FLOWS, row | {"Period": row["Period"] or only})) for _, row in checker.rows(FLOWS)]
    for name in fixed.keys() & {flow.river for flow in flows}:
        expected = "one or the other: clear this cell, or delete those rows"
        checker.faults.error(fixed[name].place("Own flow"), f"an Own flow for {name}, and rows in Flows", expected)
    if not flows or PERIODS.name in draft.broken:
        return flows
    if not any(flow.period for flow in flows):
        checker.faults.error(
            draft.place(FLOWS.name), "no periods in Flows", "a Period column, or a column for each period"
        )
        return flows
    for entry, flow in zip(draft.tables[FLOWS.name], flows, strict=True):
        if not flow.period and not is_faulty(entry.values.get("Period")):
            checker.faults.error(entry.place("Period"), "a blank", "a name from Periods")
    given = {(flow.river, flow.level, flow.period) for flow in flows}
    gauged, levels = (checker.declared.get(table.name, {}).values() for table in (RIVERS, LEVELS))
    for river, level in itertools.product(
        (entry.text("River") for entry in gauged if entry.text("River") not in fixed),
        (entry.text("Level") for entry in levels),
    ):
        if missing := [period.name for period in periods if (river, level, period.name) not in given]:
            when = f" in {', '.join(missing)}" if len(missing) < len(periods) else ""
            expected = f"one for each river and level{' and period' if not only else ''}; 0 if it is dry"
            checker.faults.error(draft.place(FLOWS.name), f"no flow for {river} at level {level}{when}", expected)
    return flows
