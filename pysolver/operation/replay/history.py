"""What one policy did through the years of a record, checked and summed up."""

from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np

from pysolver.case.rules import AWARD, FINAL_STORAGE
from pysolver.case.water import Alternative
from pysolver.errors import SolverError, first_few
from pysolver.operation.announcing.track_record import TrackRecord
from pysolver.operation.policies.conditions import Conditions, rules_through, stages_holding
from pysolver.operation.policies.living import LevelsInForce
from pysolver.operation.policies.policy import in_words
from pysolver.operation.policies.seasons import as_levels
from pysolver.operation.policies.state import Course, Seasons, decision_of
from pysolver.operation.replay.failures import Failure, Service, failures, service
from pysolver.operation.replay.hindsight import known_years
from pysolver.operation.replay.rehearsal import Rehearsal
from pysolver.results.cut_seniors import juniors_ahead
from pysolver.results.figures import with_unit
from pysolver.results.outcomes import Totals, groups_of, totals_of
from pysolver.solving.arrays import Array
from pysolver.tolerances import NEGLIGIBLE, ROUNDING
from pysolver.water.answers.decision import (
    Decision,
    allowed_unmet,
    demand,
    season_benefits,
    storage_before,
    unmet,
)
from pysolver.water.answers.missed import arrears, missed
from pysolver.water.data.rulebook import stacked_rules
from pysolver.water.data.sides import Side
from pysolver.water.declaring.options import ModelOptions
from pysolver.water.declaring.stocks import Stocks, stocks_in_use
from pysolver.water.model.order import faults_of


@dataclass(frozen=True, eq=False)
class History:
    """What one policy did. Crops and dams are in the user's order."""

    policy: str
    benefit: list[float]
    crops: dict[str, Service]
    storage: dict[str, list[float]]
    drought: Failure | None
    missed_minimum: dict[str, int]
    missed_rules: list[str]
    areas: dict[str, list[float]]
    conditions: list[Conditions]  # by period
    totals: Totals  # by year
    years_cut: dict[str, int]  # by Priority, or by user: the years in which any of its demand was unmet
    cut_seniors: list[str]  # a clause, if a cut leaves a senior behind a junior
    bought: dict[Alternative, list[float]]  # by year, of each that the policy may buy
    storage_error: dict[str, float]  # by dam: the mean distance from what was observed
    announced: TrackRecord | None  # under an allocation rule

    @property
    def mean_benefit(self) -> float:
        return float(np.mean(self.benefit))

    def warnings(self, with_rules: bool = True) -> list[str]:
        """Say which minimum supplies were missed, and which rules."""
        counts = first_few((f"{crop} in {count}" for crop, count in self.missed_minimum.items()), 100)
        minimums = [f"a minimum supply was missed for {counts} of the periods."] if counts else []
        rules = self.missed_rules if with_rules else []
        texts = (*self._not_honoured(), *minimums, *rules, *self.cut_seniors)
        return [f"Under {in_words(self.policy)} {text}" for text in texts]

    def _not_honoured(self) -> list[str]:
        if not (announced := self.announced):
            return []
        case = announced.case
        return [
            f"the announcement to {case.title_of(curve.priority)} was not honoured in {first_few(years)}."
            for at, curve in enumerate(case.curves)
            if (years := announced.years_with(announced.not_honoured[:, [at]]))
        ]

    def to_dict(self) -> dict[str, Any]:
        return {
            "policy": self.policy,
            "benefit": self.benefit,
            "mean_benefit": self.mean_benefit,
            "crops": [{"crop": crop} | asdict(served) for crop, served in self.crops.items()],
            "storage": [{"river": river, "storage": volumes} for river, volumes in self.storage.items()],
            "levels": [period.level for period in self.conditions],
            "stages": [list(period.stages) for period in self.conditions],
            "delivered": [
                {"crop": crop, "volume": (volumes + self.totals.from_wells[crop]).tolist()}
                for crop, volumes in self.totals.delivered.items()
            ],
            "bought": [
                {"crop": offer.crop, "alternative": offer.name, "volume": volumes}
                for offer, volumes in self.bought.items()
            ],
            "rivers": [
                {"river": river, "taken": taken.tolist(), "outflow": self.totals.outflow[river].tolist()}
                for river, taken in self.totals.taken.items()
            ],
            "storage_error": [{"river": river, "mean": mean} for river, mean in self.storage_error.items()],
        } | (self.announced.to_dict() if self.announced else {})


def _stocks_by_year(years: Side, decision: Decision) -> Stocks:
    """Carry the stocks that outlast a year through all the years. Each then runs by year, row and item."""
    lasting = [stock for stock in stocks_in_use(years) if not stock.resets_each_year]
    at_start = [{stock.name: stock.opening(years) for stock in lasting}]
    for k in range(len(years.levels) - 1):
        year = replace(years.season(k), stocks=at_start[k])
        done = replace(decision.season(k), promises=decision.promises[k])
        at_start.append({stock.name: stock.carry(year, stock.at_start(year), done) for stock in lasting})
    return {name: np.stack([np.atleast_2d(stocks[name]) for stocks in at_start]) for name in at_start[0]}


def through_years(years: Side, course: Course) -> Side:
    """Let each level start with the stocks and the standing fields of the years before it."""
    stocks = _stocks_by_year(years, decision_of(years, course))
    side = replace(years, stocks=stocks, calendar=replace(years.calendar, carry_over=0 * years.calendar.carry_over))
    return side if side.last_promises is None else side.after(np.vstack([side.last_promises, course.promises[:-1]]))


def conditions_of(side: Side, course: Course, levels: LevelsInForce) -> list[list[Conditions]]:
    """The level and the stages that held, by year and period."""
    opening = np.vstack([side.calendar.initial, course.storage.reshape(-1, len(side.network.rivers))[:-1]])
    return [
        [Conditions(level, stages_holding(side, t, opening[year * len(names) + t])) for t, level in enumerate(names)]
        for year, names in enumerate(levels)
    ]


def as_lived(side: Side, seasons: Seasons, course: Course, conditions: list[list[Conditions]]) -> Side:
    """Make each year a level, under the rules that were in force as a policy lived through it."""
    rules = stacked_rules(rules_through(side, year) for year in conditions)
    years = through_years(as_levels(side, seasons).under(rules), course)
    years = years.without_lift().changed(lift_is_by_period=True)
    if course.bulletins:
        years = years.changed(
            limits=np.reshape([bulletin.limits for bulletin in course.bulletins], years.unit_demand.shape)
        )
    return years.with_low_water(years.lake_balance.after(storage_before(years, course.storage)))


def checked_years(years: Side, course: Course, but: tuple[str, ...] = ()) -> Decision:
    """Check what a policy did, and return it as a decision.

    Minimum supplies and final storages may be missed, and no other limit.
    """
    decision = decision_of(years, course)
    if broken := [family for family in faults_of(years, decision, ModelOptions(elastic=True)) if family not in but]:
        raise SolverError(f"The releases failed our own check ({', '.join(broken)}), so they are not shown")
    return decision


def _earned(years: Side, decision: Decision) -> list[float]:
    return list((season_benefits(years, decision) * years.network.case.settings.volume_unit).tolist())


def earned_with_hindsight(side: Side, seasons: Seasons, course: Course) -> list[float]:
    years = through_years(known_years(side, seasons), course)
    return _earned(years, checked_years(years, course))


def _missed_rules(years: Side, decision: Decision) -> list[str]:
    case = years.network.case
    return [
        f"the {rule} of {river.name} was missed in {np.count_nonzero(missing)} of {missing.size} periods, "
        f"by {with_unit(missing.sum(), case.settings)} in all and {with_unit(missing.max(), case.settings)} at most."
        for rule, volumes in missed(years, decision).items()
        for river in case.rivers
        if rule not in (FINAL_STORAGE, AWARD)
        and (missing := volumes[..., years.network.river_number[river.name]]).any()
    ]


def _unpaid_awards(years: Side, decision: Decision) -> list[str]:
    case = years.network.case
    at_the_end = arrears(years, decision)[:, -1]
    return [
        f"the Award of {river} was still in arrears at the end of {np.count_nonzero(unpaid)} of {len(unpaid)} years, "
        f"by {with_unit(unpaid.max(), case.settings)} at most."
        for river in case.awarded_rivers
        if (unpaid := at_the_end[:, years.network.river_number[river]]).any()
    ]


def _cut_seniors(years: Side, decision: Decision) -> list[str]:
    seniors, juniors, seasons = juniors_ahead(years, decision)
    when = f"in {np.count_nonzero(seasons)} of {len(seasons)} years"
    text = f"a cut left {seniors} with a smaller share of demand than {juniors}, whose Priority is later, {when}."
    return [text] if seniors else []


def _storage_errors(rehearsal: Rehearsal, storage: Array) -> dict[str, float]:
    """The mean distance from the observed storage, for each dam that has readings."""
    number = rehearsal.side.network.river_number
    distances = {river: np.abs(storage[..., number[river]] - seen) for river, seen in rehearsal.observed.items()}
    return {river: float(np.nanmean(apart)) for river, apart in distances.items() if not np.isnan(apart).all()}


def history_of(policy: str, rehearsal: Rehearsal, course: Course) -> History:
    """Check what a policy did through the years, and sum it up."""
    side = rehearsal.side.after(rehearsal.promises)
    network = side.network
    case = network.case
    conditions = conditions_of(side, course, rehearsal.levels)
    years = as_lived(side, rehearsal.seasons, course, conditions)
    decision = checked_years(years, course)
    short = np.maximum(unmet(years, decision), 0.0)
    wanted = demand(years, course.promises)
    wanted[wanted < ROUNDING * side.volume_scale] = 0.0
    lacking = ((short - allowed_unmet(years, course.promises) > NEGLIGIBLE * wanted) & (wanted > 0)).sum(axis=(0, 1))
    crops = {crop.name: network.crop_number[crop.name] for crop in case.users}
    is_cut = np.asarray(((short > NEGLIGIBLE * wanted) & (wanted > 0)).any(axis=1))
    areas = dict(zip((row.name for row in network.fields), decision.areas.T.tolist(), strict=True))
    offers = case.bought_in_a_replay
    return History(
        policy,
        _earned(years, decision),
        {name: service(short[..., crop], wanted[..., crop]) for name, crop in crops.items()},
        {dam.river: decision.storage[..., network.river_number[dam.river]].ravel().tolist() for dam in case.reservoirs},
        max(failures(short.sum(axis=2), wanted.sum(axis=2)), key=lambda run: run.unmet, default=None),
        {name: int(lacking[crop]) for name, crop in crops.items() if lacking[crop]},
        _missed_rules(years, decision) + _unpaid_awards(years, decision),
        {row.name: areas[row.name] for row in case.fields},
        [period for year in conditions for period in year],
        totals_of(years, decision),
        {
            title: int(is_cut[:, [crops[name] for name in members]].any(axis=1).sum())
            for title, members in groups_of(case).items()
        },
        _cut_seniors(years, decision),
        dict(zip(offers, decision.used.T[network.numbers_of(offers)].tolist(), strict=True)),
        storage_error=_storage_errors(rehearsal, decision.storage),
        announced=TrackRecord.of(case, rehearsal.years, course.bulletins) if course.bulletins else None,
    )
