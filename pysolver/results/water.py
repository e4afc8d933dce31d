"""A water plan: both sides' decisions as intervals, in the order and names of the user's tables."""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from pysolver.case.fuzzy import Pair
from pysolver.case.water import Case
from pysolver.errors import first_few
from pysolver.results.cut_seniors import cut_seniors
from pysolver.results.district import beyond_ky, district_tables
from pysolver.results.draw_down import draw_down_warnings
from pysolver.results.figures import in_volume
from pysolver.results.outcomes import outcome_table, plan_totals
from pysolver.results.reasons import cost_of_timing, environment_warnings
from pysolver.results.rules import missed_rules, rule_tables, served_at_a_loss, water_from_nowhere, why_good_earns_less
from pysolver.results.shares import members_behind, share_tables
from pysolver.results.status import Status, listed, status_of
from pysolver.results.withheld import OUT_OF_TIME, Constraint, from_solving_again, from_the_figures
from pysolver.solving.arrays import Array
from pysolver.solving.running.work import Work
from pysolver.tolerances import CHECK_TOLERANCE, NEGLIGIBLE
from pysolver.water.answers.decision import demand, expected_benefit, season_benefits, tail_mean, unmet, withdrawn
from pysolver.water.data.sides import midpoint
from pysolver.water.fast.shortcuts import solve_fast
from pysolver.water.methods.three_methods import Outcome, Solved

CASES = ("bad", "good")


@dataclass(frozen=True, eq=False)
class Plan:
    """The answer to a water case.

    Pairs are (low, high). Money is in the currency, and volumes are in the case's volume unit.

    In the tables the method's interval is two columns, `x_low` and `x_high`. The bad and the good case are `x_bad` and
    `x_good`, blank where that case has no plan. `plan_range` is `case_benefits`, the bad and the good, sorted.
    """

    status: Status
    method: str
    gap: float | None
    benefit: Pair
    expected_benefit: Pair
    tail_benefit: Pair
    plan_range: tuple[float | None, float | None]
    satisfaction: Pair | None
    aspiration: Pair | None
    warnings: tuple[str, ...]
    notes: tuple[str, ...]
    targets: pd.DataFrame
    allocations: pd.DataFrame
    crops: pd.DataFrame
    purchases: pd.DataFrame
    river_use: pd.DataFrame
    worst_seasons: tuple[float | None, float | None]
    supply: pd.DataFrame
    areas: pd.DataFrame
    needs: pd.DataFrame
    schedule: pd.DataFrame
    storage: pd.DataFrame
    period_supply: pd.DataFrame
    case_benefits: tuple[float | None, float | None]
    power: pd.DataFrame
    intakes: pd.DataFrame
    missed: pd.DataFrame
    priorities: pd.DataFrame
    shares: pd.DataFrame
    owed: pd.DataFrame
    outcomes: pd.DataFrame
    z: tuple[float | None, ...] = ()  # of each row of `targets`: q = q⁻ + Δq·z. None where the range is one figure.
    constraints: tuple[Constraint, ...] = ()  # what limits the supply. Each is among the notes too.
    pumped: pd.DataFrame = field(default_factory=pd.DataFrame)
    awards: pd.DataFrame = field(default_factory=pd.DataFrame)

    @property
    def repeats_the_plan_range(self) -> bool:
        """Whether the method's own interval says nothing that the bad and the good case do not."""
        ends = np.array(self.plan_range, dtype=float)
        return not self.satisfaction and bool(np.allclose(ends, self.benefit, rtol=NEGLIGIBLE, atol=0.0))

    def to_dict(self) -> dict[str, Any]:
        """What `pysolver solve --json` prints."""
        pairs = ("benefit", "plan_range", "satisfaction", "aspiration", "expected_benefit", "tail_benefit")
        by_period = ("schedule", "storage", "power", "intakes", "missed", "owed", "outcomes", "pumped", "awards")
        supply = records(self.supply, ["crop", "level", "needed"], ["supplied"], CASES)
        allocations = records(self.allocations, ["river", "crop", "level"], ["allocation", "shortage"])
        return {
            "status": self.status,
            "method": self.method,
            "gap": self.gap,
            **{name: listed(getattr(self, name)) for name in pairs},
            "warnings": list(self.warnings),
            "notes": list(self.notes),
            "targets": records(self.targets.assign(z=np.array(self.z, dtype=float)), ["river", "crop", "target", "z"]),
            "allocations": [row | {"shortage": None} if None in row["shortage"] else row for row in allocations],
            "purchases": records(self.purchases, ["crop", "alternative", "level"], ["bought", "volume"]),
            "worst_seasons": listed(self.worst_seasons),
            "supply": supply,
            "areas": records(self.areas, self.areas.columns.tolist()),
            "needs": records(
                self.needs, ["crop", "period", "etc", "effective_rain", "net", "preparation", "percolation"]
            ),
            **{name: records(frame, frame.columns.tolist()) for name in by_period for frame in [getattr(self, name)]},
            "case_benefits": listed(self.case_benefits),
            "priorities": records(self.priorities, ["priority", "crops"], ["benefit"], CASES),
            "shares": records(self.shares, ["case", "level", "priority", "name", "share", "announce"]),
        }


def records(
    frame: pd.DataFrame, plain: Sequence[str], pairs: Sequence[str] = (), ends: Sequence[str] = ("low", "high")
) -> list[dict[str, Any]]:
    """A blank becomes None."""
    if frame.empty:
        return []

    def values(name: str) -> list[Any]:
        column = frame[name].to_numpy()
        return list(np.where(pd.isna(column), np.array(None), column).tolist())

    columns = {name: values(name) for name in plain}
    columns |= {name: list(map(list, zip(*(values(f"{name}_{end}") for end in ends), strict=True))) for name in pairs}
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def _share(part: Array, whole: Array) -> Array:
    return np.where(whole > 0, part / np.where(whole > 0, whole, 1.0), 0.0)


def _targets(solved: Solved) -> Array:
    """Give each canal's target, with a blank for one that has none."""
    return np.where(solved.side.network.has_target, solved.point.targets, np.nan)


def _z_of_targets(case: Case, outcome: Outcome) -> tuple[float | None, ...]:
    """How far each target lies along its range, from 0 at the low end to 1 at the high end."""
    chosen = _targets(outcome.upper)[outcome.upper.side.network.numbers_of(case.canals)].tolist()
    found: list[float | None] = []
    for canal, target in zip(case.canals, chosen, strict=True):
        if not math.isnan(target):
            width = canal.target.high - canal.target.low
            found.append(float(np.clip((target - canal.target.low) / width, 0, 1)) if width else None)
    return tuple(found)


def _per_side(solved: Solved) -> dict[str, dict[str, Array]]:
    """One side's figures, by table and column. Each array runs over levels, then over the table's rows."""
    side = solved.side
    decision = solved.point
    network = side.network
    left_unmet = unmet(side, decision).sum(axis=1)
    left_unmet = np.where(left_unmet < CHECK_TOLERANCE * side.volume_scale, 0.0, left_unmet)
    needed = demand(side, decision.promises).sum(axis=1)
    targets = _targets(solved)
    from_rivers = network.surface_per_crop(decision.allocation)
    from_wells = network.wells_per_crop(decision.allocation)
    shortage = np.maximum(needed - from_rivers, 0.0)
    canal_shortage = np.maximum(targets - decision.allocation, 0.0)
    # Bought water serves a crop, not a canal, so the canals share what stays unmet as they share the shortage.
    short_of_targets = np.maximum(needed - network.per_crop(decision.allocation * network.has_target), 0.0)
    canal_unmet = canal_shortage * _share(left_unmet, short_of_targets)[:, network.canal_crop]
    taken = withdrawn(side, decision.schedule).sum(axis=1)
    flow = side.flow.sum(axis=1)
    return {
        "allocations": {
            "allocation": decision.allocation,
            "shortage": canal_shortage,
            "unmet": canal_unmet,
            "share_supplied": 1 - _share(canal_unmet, targets) + 0 * targets,
        },
        "crops": {
            "allocation": from_rivers,
            "shortage": shortage,
            "purchase": network.alternatives_per_crop(decision.used),
            "unmet": left_unmet,
            "share_supplied": 1 - _share(left_unmet, needed),
            **({"wells": from_wells} if network.is_well.any() else {}),
        },
        "supply": {
            "allocation": from_rivers,
            "supplied": np.maximum(needed - left_unmet, 0.0),
            "purchase": network.alternatives_per_crop(decision.used),
            "unmet": left_unmet,
            **({"wells": from_wells} if network.is_well.any() else {}),
        },
        "purchases": {"bought": decision.bought.astype(int), "volume": decision.used},
        "river_use": {"flow_planned": flow, "taken": taken, "share_taken": np.minimum(_share(taken, flow), 1)},
    }


def _tables(case: Case, outcome: Outcome) -> dict[str, pd.DataFrame]:
    """Make the plan's tables of season totals."""
    network = outcome.upper.side.network
    targets = _targets(outcome.upper)
    lower = _per_side(outcome.lower)
    upper = _per_side(outcome.upper)
    levels = network.numbers_of(case.levels)

    cases = {name: _per_side(solved) if solved else None for name, solved in zip(CASES, outcome.cases, strict=True)}

    def table(name: str, numbers: list[int], of_cases: Sequence[str] = (), **columns: Any) -> pd.DataFrame:
        """Level by level, with the rows in the user's order."""
        data: dict[str, Any] = {"level": [level.name for level in case.levels for _ in numbers]}
        data |= {column: list(values) * len(levels) for column, values in columns.items()}
        for column in upper[name] if name != "supply" else ():
            ends = [side[name][column][np.ix_(levels, numbers)].ravel() for side in (lower, upper)]
            data |= {f"{column}_low": np.minimum(*ends), f"{column}_high": np.maximum(*ends)}
        for column, (which, side) in itertools.product(of_cases, cases.items()):
            data[f"{column}_{which}"] = side[name][column][np.ix_(levels, numbers)].ravel() if side else np.nan
        return pd.DataFrame(data)

    canals = network.numbers_of(case.canals)
    crops = network.numbers_of(case.users)
    canal_columns: dict[str, Any] = {
        "river": [row.river for row in case.canals],
        "crop": [row.crop for row in case.canals],
        "target": targets[canals],
    }
    promises = network.promised(outcome.upper.point.promises)[crops]
    crop_columns: dict[str, Any] = {"crop": [row.name for row in case.users], "target": promises}
    needed = demand(outcome.upper.side, outcome.upper.point.promises).sum(axis=1)[np.ix_(levels, crops)].ravel()
    return {
        "supply": table("supply", crops, list(upper["supply"]), **crop_columns).assign(needed=needed),
        "targets": pd.DataFrame(canal_columns).dropna(ignore_index=True),
        "allocations": table("allocations", canals, **canal_columns),
        "crops": table("crops", crops, **crop_columns).assign(needed=needed),
        "purchases": table(
            "purchases",
            network.numbers_of(case.alternatives),
            ["volume"],
            crop=[row.crop for row in case.alternatives],
            alternative=[row.name for row in case.alternatives],
        ),
        "river_use": table("river_use", network.numbers_of(case.rivers), river=[row.name for row in case.rivers]),
    }


def about_the_benefit(case: Case, expected: Pair, plan_range: tuple[float | None, float | None]) -> list[str]:
    """Say so if the fuzzy method's benefit lies outside what can happen."""
    worst, best = plan_range
    margin = NEGLIGIBLE * max(map(abs, expected))
    if case.settings.method == "fuzzy" and best is not None and expected[1] > best + margin:
        where = "lies wholly above" if expected[0] > best + margin else "reaches above"
        return [
            f"The benefit {where} the good case of the plan range, because the possibility measure reads prices "
            "hopefully in both sub-problems. Budget on the plan range."
        ]
    if case.settings.measure == "necessity" and case.settings.method == "fuzzy" and expected[1] < (worst or -np.inf):
        return [
            "The benefit lies below the bad case of the plan range, because the necessity measure reads every price "
            "cautiously."
        ]
    return []


def _tempted_to_promise(case: Case) -> list[str]:
    is_chosen = {canal.crop for canal in case.canals if canal.target.low < min(canal.target.high, canal.max_allocation)}
    tempted = [
        crop.name
        for crop in case.crops
        if midpoint(crop.shortage_cost) < midpoint(crop.benefit) and crop.name in is_chosen and crop.minimum_supply < 1
    ]
    if not tempted:
        return []
    return [
        f"For {first_few(tempted)}, a shortage costs less than the benefit, so it pays to promise water that is "
        "not there. If that is not intended, raise the Shortage cost or set a Minimum supply."
    ]


def _beyond_the_canals(outcome: Outcome) -> list[str]:
    side = outcome.upper.side
    promises = outcome.upper.point.promises
    network = side.network
    by_level = demand(side, promises)
    wanted = by_level[by_level.sum(axis=1).argmax(axis=0), :, np.arange(len(network.crops))].T  # Where each needs most.
    promised = wanted.sum(axis=0)
    in_a_season = np.minimum(network.target_limits(promises), [canal.capacity.high for canal in network.canals])
    peak = side.calendar.volumes(canal.peak_flow for canal in network.canals)
    at_peak = np.minimum(network.per_crop(peak), wanted).sum(axis=0)
    carried = np.minimum(network.per_crop(in_a_season), at_peak)
    over = [
        j
        for j in network.numbers_of(network.case.users)
        if promised[j] > carried[j] + CHECK_TOLERANCE * side.volume_scale
    ]
    if not over:
        return []
    crops = first_few(
        f"{network.crops[j].name} ({in_volume(promised[j])} against {in_volume(carried[j])})" for j in over
    )
    return [f"Even in the good case, more is promised than the canals can carry to {crops}."]


def case_benefits_of(case: Case, outcome: Outcome) -> tuple[float | None, float | None]:
    """The benefits of the bad and the good case, in money."""
    bad, good = (None if end is None else end * case.settings.volume_unit for end in outcome.case_benefits)
    return bad, good


def warnings_of(case: Case, outcome: Outcome, *more: str) -> tuple[str, ...]:
    of_the_plan = (*outcome.warnings, *water_from_nowhere(case, outcome), *beyond_ky(outcome))
    return (*status_of(outcome.answers)[2], *of_the_plan, *more, *map(str, case.warnings))


def water_plan(case: Case, outcome: Outcome, work: Work | None = None) -> Plan:
    """Turn a solved outcome into the plan that users see.

    With `work`, the notes also give those reasons for withheld water that take more solving.
    """
    unit = case.settings.volume_unit
    sides = (outcome.lower, outcome.upper)

    def money(values: Sequence[float]) -> Pair:
        return min(values) * unit, max(values) * unit

    def worst_seasons(solved: Solved) -> float:
        return tail_mean(solved.side, season_benefits(solved.side, solved.point))

    status, gap, _ = status_of(outcome.answers)
    expected = money([expected_benefit(solved.side, solved.point) for solved in sides])
    worst, best = case_benefits_of(case, outcome)
    bad, good = (unit * worst_seasons(solved) if solved else None for solved in outcome.cases)
    warnings, constraints = from_the_figures(outcome)
    of_district = district_tables(case, outcome)
    of_final_storage, reasons = from_solving_again(outcome, work) if work else ([], [])
    warnings = [
        *of_final_storage,
        *draw_down_warnings(outcome),
        *environment_warnings(outcome),
        *cut_seniors(outcome),
        *warnings,
    ]
    constraints = [*(reasons or ()), *constraints]
    notes = [*members_behind(outcome), *cost_of_timing(outcome), *(constraint.note for constraint in constraints)]
    if reasons is None:
        notes.append(OUT_OF_TIME)
    return Plan(
        status=status,
        method=case.settings.method,
        gap=gap,
        benefit=money([solved.answer.value for solved in sides]),
        expected_benefit=expected,
        tail_benefit=money([worst_seasons(solved) for solved in sides]),
        plan_range=(best, worst) if worst is not None and best is not None and best < worst else (worst, best),
        case_benefits=(worst, best),
        satisfaction=outcome.satisfaction,
        aspiration=money([outcome.aspiration.low, outcome.aspiration.high]) if outcome.aspiration else None,
        warnings=warnings_of(case, outcome, *missed_rules(case, outcome), *served_at_a_loss(case, outcome), *warnings),
        notes=(
            *why_good_earns_less(case, outcome),
            *about_the_benefit(case, expected, (worst, best)),
            *_tempted_to_promise(case),
            *notes,
            *_beyond_the_canals(outcome),
        ),
        worst_seasons=(bad, good),
        **_tables(case, outcome),
        **of_district,
        **rule_tables(case, outcome),
        **share_tables(case, outcome),
        outcomes=outcome_table(plan_totals(outcome)),
        constraints=tuple(constraints),
        z=_z_of_targets(case, outcome),
    )


def plan_with_reasons(case: Case, work: Work) -> tuple[Plan, Outcome]:
    """Solve a case and explain its shortages, all within one Time limit."""
    work = work.within(case.settings.time_limit)
    outcome = solve_fast(case, work)
    return water_plan(case, outcome, work), outcome
