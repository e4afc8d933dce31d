"""The largest share of the plan's demands that could have been delivered in every period of a record."""

from dataclasses import dataclass, replace

import numpy as np

from pysolver.errors import first_few
from pysolver.operation.policies.conditions import Conditions, rules_through
from pysolver.operation.policies.living import LevelsInForce
from pysolver.operation.policies.seasons import as_levels
from pysolver.operation.policies.state import Seasons
from pysolver.solving.arrays import Array, Index, Mask
from pysolver.solving.matrices.matrix import scaled
from pysolver.solving.repeated.added_rows import with_rows
from pysolver.solving.repeated.ranked import RankedLp
from pysolver.solving.running.work import Work
from pysolver.tolerances import LEAST_PRICE, NEGLIGIBLE, ROUNDING
from pysolver.water.answers.decision import demand
from pysolver.water.data.rulebook import stacked_rules
from pysolver.water.data.sides import Side
from pysolver.water.declaring.declaration import Declaration
from pysolver.water.declaring.options import ModelOptions
from pysolver.water.declaring.tables import Rows, Variables
from pysolver.water.model.assembly import declared
from pysolver.water.model.filling import Stencil
from pysolver.water.model.layout import Layout
from pysolver.water.parts.awards import ARREARS, AWARD_OWED
from pysolver.water.parts.canals import ALLOCATION, CANAL, PROMISE
from pysolver.water.parts.cuts import CUT
from pysolver.water.parts.dams import START, STORAGE
from pysolver.water.parts.flow_rules import BELOW_REQUIRED, REQUIRED
from pysolver.water.parts.intakes import INTAKE_CAPACITY, TAKEN
from pysolver.water.parts.rivers import BALANCE
from pysolver.water.parts.users import DEMAND, NO_SURPLUS, UNMET

FIRM_SHARE = Variables("firm_share")
# Water that is worth less than this share of the dearest is no part of the drought.
MINOR_PRICE = 0.25


@dataclass(frozen=True)
class FirmYield:
    """The firm yield, and what sets it. Each of those is empty unless a little more of it would raise the share."""

    share: float
    volume: float  # in a year, on average
    drought: tuple[tuple[int, int], tuple[int, int]] | None  # its first and its last year and period
    dry_rivers: str
    required_flows: str  # the rivers
    awards: str  # the rivers
    canals: str  # each limit, in words
    from_opening_storage: float  # in a year of that drought, if the dams have not refilled before it


def _years(side: Side, years: Seasons, levels: LevelsInForce) -> Side:
    """The years under the rules of the flow levels that held, without all that the firm yield drops."""
    rules = stacked_rules(rules_through(side, list(map(Conditions, names))) for names in levels)
    side = replace(side, network=side.network.without_equal_shares(), last_promises=None).without_final_storage()
    side = side.buying_nothing()
    side = as_levels(side.lifting("minimum_supply", "least", "supply", "power_value"), years).under(rules)
    return (
        side.with_low_water(side.lake_balance.ahead(side.rules.most, consecutive=True))
        if side.network.case.lakes
        else side
    )


def _model(side: Side, wanted: Array) -> Declaration:
    """The water model with no promises, in which every user gets one share of what it wanted: Σ_i A = share × d D."""
    model = declared(side.with_promises(0 * side.promise_low), ModelOptions(consecutive=True))
    once = np.ones(1, bool)
    for limit_by_promise in (PROMISE, NO_SURPLUS, CUT):
        model.all_rows.pop(limit_by_promise, None)
    peaks = np.where(side.withdrawal > 0, side.calendar.canal_peaks, 0.0)
    for table, high in ((ALLOCATION, peaks), (UNMET, 0.0)):
        model.all_variables[table] = model.all_variables[table]._replace(high=high)
    model.variables(FIRM_SHARE, once, unit=1.0, shared=once)
    model.equations(DEMAND, side.calendar.has_demand)
    model.add(DEMAND, FIRM_SHARE, -wanted)
    return model


def _has_a_price(lp: RankedLp, layout: Layout, table: Rows | Variables) -> Mask:
    """Whether more room in each of a table's rows, or above its variables, would raise the share."""
    if table not in layout.rows and table not in layout.columns:
        return np.zeros((0, 0, 0), dtype=bool)
    positions = layout.with_periods(table)
    prices = lp.result.column_prices
    assert prices is not None
    return np.asarray(
        (lp.binding(positions) if isinstance(table, Rows) else prices[positions] > LEAST_PRICE) & (positions >= 0)
    )


def _canal_limits(lp: RankedLp, layout: Layout, side: Side, wanted: Array) -> str:
    network = side.network
    names = []
    kinds = np.where(network.is_well, "well", "canal")
    canals = [
        f"the {kind} from {canal.river} to {canal.crop}" for kind, canal in zip(kinds, network.canals, strict=True)
    ]
    intakes = [intake.name for intake in network.intakes]
    limits = (("Peak flow", canals, ALLOCATION), ("Capacity", canals, CANAL))
    for limit, owners, table in (*limits, ("Peak flow", intakes, TAKEN), ("Capacity", intakes, INTAKE_CAPACITY)):
        names += [
            f"the {limit} of {owners[at]}" for at in np.flatnonzero(_has_a_price(lp, layout, table).any(axis=(0, 1)))
        ]
    cut_off = wanted.any(axis=(0, 1)) & (network.per_crop(side.withdrawal) == 0)
    return first_few([f"the lack of a canal to {network.crops[at].name}" for at in np.flatnonzero(cut_off)] or names)


def _rivers(side: Side, is_priced: Mask) -> str:
    priced = {side.network.rivers[river].name for river in np.flatnonzero(is_priced.any(axis=(0, 1)))}
    return first_few(river.name for river in side.network.case.rivers if river.name in priced)


def _drought(lp: RankedLp, layout: Layout) -> Mask:
    """Mark the year, period and river of the run of periods in which more water would raise the share most."""
    assert lp.result.row_prices is not None
    rows = layout.rows[BALANCE]
    prices = np.abs(lp.result.row_prices[rows]) / lp.first.row_units[rows] * lp.binding(rows)
    is_dry = (prices > MINOR_PRICE * prices.max()).reshape(-1, rows.shape[2])
    run_of = np.cumsum(~is_dry.any(axis=1))
    worst = np.bincount(run_of, (prices.reshape(is_dry.shape) * is_dry).sum(axis=1)).argmax()
    return np.asarray((is_dry & (run_of == worst)[:, None]).reshape(rows.shape))


def _from_opening_storage(lp: RankedLp, layout: Layout, side: Side, last_dry: tuple[int, int]) -> float:
    """What the dams give up in a year, from the record's start to the drought's end, where more would help."""
    year, period = last_dry
    if not side.network.dams:
        return 0.0
    helps = _has_a_price(lp, layout, START)[0, 0]
    left = layout.values(lp.values()[: layout.width], STORAGE)[year, period]
    years = max(1.0, year + (period + 1) / len(side.calendar.periods))
    return float(np.maximum(side.calendar.initial - left, 0.0) @ helps) / years


def _maximise(lp: RankedLp, share: Index, missed: Index, seconds: float) -> bool:
    """Miss no more Required flow or Award than must be, which is mostly none. The last row holds what is missed."""
    if lp.maximise(lp.objective((share, 1.0)), seconds):
        return True
    lp.row_high[-1] = np.inf
    if not (len(missed) and lp.maximise(lp.objective((missed, -1.0)), seconds)):
        return False
    lp.row_high[-1] = (lp.values(missed) / lp.first.units[missed]).sum() * (1 + ROUNDING)
    return lp.maximise(lp.objective((share, 1.0)), seconds, is_feasible=True)


def firm_yield(side: Side, planned: Array, years: Seasons, levels: LevelsInForce, work: Work) -> FirmYield | None:
    """One LP over the record. None if nothing is asked for, or if the time limit passes first."""
    work.report("Firm yield")
    side = _years(side, years, levels)
    if not (wanted := demand(side, planned)).any():
        return None
    stencil = Stencil(model := _model(side, wanted), len(side.levels))
    layout = stencil.layout
    matrix = scaled(stencil.filled(model).matrix)
    nothing = np.zeros(0, dtype=np.intp)
    missed = np.concatenate([layout.columns.get(table, nothing).ravel() for table in (BELOW_REQUIRED, ARREARS)])
    missed = missed[missed >= 0]
    share = layout.columns[FIRM_SHARE][0]
    lp = RankedLp(with_rows(matrix, 0 * missed, missed, np.ones(len(missed)), np.array([-np.inf]), np.zeros(1)))
    work.raise_if_stopped()
    if not _maximise(lp, share, missed, side.network.case.settings.time_limit):
        return None
    found = float(lp.values(share)[0])
    is_dry = _drought(lp, layout)
    dry_periods = [(year, period) for year, period in np.argwhere(is_dry.any(axis=2)).tolist()]
    found = found if found > NEGLIGIBLE else 0.0
    return FirmYield(
        share=found,
        volume=found * float(wanted.sum(axis=(1, 2)).mean()),
        drought=(dry_periods[0], dry_periods[-1]) if dry_periods else None,
        dry_rivers=_rivers(side, is_dry),
        required_flows=_rivers(side, _has_a_price(lp, layout, REQUIRED)),
        awards=_rivers(side, _has_a_price(lp, layout, AWARD_OWED)),
        canals=_canal_limits(lp, layout, side, wanted),
        from_opening_storage=_from_opening_storage(lp, layout, side, dry_periods[-1]) if dry_periods else 0.0,
    )
