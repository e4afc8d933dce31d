"""What rights and rules add to a plan: power, intakes, what each Priority earns, and the rules that are missed."""

from dataclasses import replace

import numpy as np
import pandas as pd

from pysolver.case.water import Case
from pysolver.errors import first_few
from pysolver.results.district import CASE_NAMES, by_period
from pysolver.results.figures import in_money, with_unit
from pysolver.results.reasons import crop_names
from pysolver.solving.arrays import Array, at_most_one
from pysolver.solving.matrices.matrix import scaled_matrix
from pysolver.solving.repeated.ranked import RankedLp
from pysolver.tolerances import ALIKE, NEGLIGIBLE, ROUNDING
from pysolver.water.answers.decision import allowed_unmet, crop_benefits, taken, turbined, unmet
from pysolver.water.answers.missed import arrears, missed, paid, rank_benefits
from pysolver.water.answers.withheld import dust_of
from pysolver.water.data.network import Network
from pysolver.water.declaring.options import ModelOptions
from pysolver.water.methods.three_methods import Outcome, Solved
from pysolver.water.model.answer import decision_in
from pysolver.water.model.order import is_ranked
from pysolver.water.model.submodel import SubModel
from pysolver.water.parts.canals import ALLOCATION
from pysolver.water.parts.rivers import BALANCE

CASE_WORDS = dict(zip(CASE_NAMES, ("bad", "good"), strict=True))
MISSED_COLUMNS = ["case", "level", "period", "river", "rule", "volume"]


def _power(solved: Solved) -> dict[str, Array]:
    calendar = solved.side.calendar
    flow = turbined(solved.side, solved.point)
    cubic_metres = flow * solved.side.network.case.settings.volume_unit
    return {
        "flow": flow,
        "energy": cubic_metres * calendar.energy,
        "revenue": cubic_metres * solved.side.rules.power_value,
    }


def _account(solved: Solved) -> dict[str, Array]:
    side = solved.side
    return {"owed": side.award_owed, "paid": paid(side, solved.point), "arrears": arrears(side, solved.point)}


def _missed(case: Case, outcome: Outcome) -> pd.DataFrame:
    network = outcome.upper.side.network
    levels = network.numbers_of(case.levels)
    rivers = network.numbers_of(case.rivers)
    rows = [
        [name, case.levels[k].name, case.periods[t].name, case.rivers[river].name, rule, float(volumes[k, t, river])]
        for name, solved in zip(CASE_NAMES, outcome.cases, strict=True)
        if solved and is_ranked(solved.side)
        for rule, by_network in missed(solved.side, solved.point).items()
        for volumes in [by_network[levels][..., rivers]]
        for k, t, river in np.argwhere(volumes).tolist()
    ]
    return pd.DataFrame(rows, columns=MISSED_COLUMNS)


def _priorities(case: Case, outcome: Outcome) -> pd.DataFrame:
    """Tabulate what each Priority earns. The Priority is blank for users who have none."""
    network = outcome.upper.side.network
    unit = case.settings.volume_unit
    ranks = network.crop_rank[network.numbers_of(case.users)].tolist()
    crops = [
        [user.name for user, rank in zip(case.users, ranks, strict=True) if rank == at] for at in sorted(set(ranks))
    ]
    bad, good = (rank_benefits(solved.side, solved.point) * unit if solved else np.nan for solved in outcome.cases)
    priority = np.where(np.isinf(network.priorities), np.nan, network.priorities)
    return pd.DataFrame({"priority": priority, "crops": crops, "benefit_bad": bad, "benefit_good": good})


def rule_tables(case: Case, outcome: Outcome) -> dict[str, pd.DataFrame]:
    """Make the plan's tables of priorities, intakes and missed rules."""
    network = outcome.upper.side.network
    dams = [dam.river for dam in case.reservoirs if dam.head]
    intakes = [intake.name for intake in case.intakes if intake.name in network.intake_number]
    numbers = [network.intake_number[name] for name in intakes]
    awarded = case.awarded_rivers
    return {
        "power": by_period(outcome, {"river": dams}, [network.river_number[name] for name in dams], _power),
        "intakes": by_period(
            outcome, {"intake": intakes}, numbers, lambda solved: {"taken": taken(solved.side, solved.point.schedule)}
        ),
        "awards": by_period(outcome, {"river": awarded}, [network.river_number[name] for name in awarded], _account),
        "missed": _missed(case, outcome),
        "priorities": _priorities(case, outcome),
    }


def missed_rules(case: Case, outcome: Outcome) -> list[str]:
    """A sentence for each rule, river, level and case. Two cases that miss alike share one."""
    if not is_ranked(outcome.upper.side):
        return []
    frame = _missed(case, outcome)
    found = dict[str, list[str]]()
    for (rule, river, level, name), rows in frame.groupby(["rule", "river", "level", "case"], sort=False):
        misses = rows[["period", "volume"]].to_numpy()
        volumes = first_few((f"{with_unit(volume, case.settings)} in {period}" for period, volume in misses), 100)
        text = f"The {rule} of {river} is missed by {volumes}, at flow level {level}"
        found.setdefault(text, []).append(CASE_WORDS[str(name)])
    return [
        f"{text}, in {'both cases' if len(cases) > 1 else f'the {cases[0]} case'}." for text, cases in found.items()
    ]


def water_from_nowhere(case: Case, outcome: Outcome) -> list[str]:
    """Warn of each field that returns more than it leaves unused. What a paddy lets sink away is unused too."""
    network = outcome.upper.side.network
    sentences = []
    solved = [found for found in outcome.cases if found] or [outcome.upper]
    delivered = np.max([one.side.probability @ network.per_crop(one.point.allocation) for one in solved], axis=0)
    for field in (field for field in case.fields if field.return_share and field.etc):
        sinks = sum(need.percolation + need.preparation for need in field.needs if need) / field.etc
        excess = field.efficiency * (1 - sinks) + (field.return_share or 0.0) - 1
        volume = excess * float(delivered[network.crop_number[field.name]])
        if excess > ROUNDING and volume > 0:
            sentences.append(
                f"The Field efficiency of {field.name}, {field.efficiency:g}, and its Return share, "
                f"{field.return_share:g}, add up to over 1. That makes up to {with_unit(volume, case.settings)} of "
                "water from nothing in an average season. Lower the Return share to "
                f"{(field.return_share or 0.0) - excess:.3g} or less."
            )
    return sentences


def _planting_losses(solved: Solved) -> Array:
    """What each crop would gain from a smaller promise, with no more water than it has on any canal in any period.

    Taking less can harm others only through what returns to the rivers, so that is why the plan does not.
    """
    side = solved.side
    decision = solved.point
    network = solved.side.network
    alone = replace(side.lifting("power_value"), promise_high=decision.promises, keeps_the_order=False, risk_weight=0.0)
    submodel = SubModel(alone.with_purchases(np.maximum(decision.bought, network.metered)), ModelOptions(lenient=True))
    lp = RankedLp(scaled_matrix(submodel.model))
    layout = submodel.layout
    lp.row_low[layout.rows[BALANCE]] = -np.inf
    lp.row_high[layout.rows[BALANCE]] = np.inf
    canals = layout.columns[ALLOCATION]
    lp.bound(canals[canals >= 0], high=decision.schedule[canals >= 0])
    if not lp.maximise(lp.first.cost):
        return np.zeros(len(network.crops))
    freed = decision_in(layout, side, lp.values())
    gains = side.probability @ (crop_benefits(side, freed) - crop_benefits(side, decision))
    shrinks = network.promised(decision.promises - freed.promises) > dust_of(side)
    if side.risk_weight:  # The last in the order may give up some of its mean for a better worst season.
        shrinks &= network.crop_rank < network.crop_rank.max()
    return np.where(shrinks, gains, 0.0)


def _watering_losses(solved: Solved) -> Array:
    """What each crop would gain by going without the water that costs more than its shortage does."""
    side = solved.side
    decision = solved.point
    network = solved.side.network
    dear = decision.schedule * (side.delivery_cost > side.shortage_cost[:, None, network.canal_crop])
    room = np.maximum(allowed_unmet(side, decision.promises) - unmet(side, decision), 0)
    all_dear = network.per_crop(dear)
    cut = at_most_one(room, all_dear)[..., network.canal_crop]
    without = replace(decision, schedule=decision.schedule - dear * cut)
    return np.asarray(side.probability @ (crop_benefits(side, without) - crop_benefits(side, decision)))


def _gives_back(network: Network) -> set[int]:
    seeping = (canal for seep in network.seepage for canal in network.canals_of_intake[seep.source])
    return set(network.canal_crop[[*seeping, *(backflow.source for backflow in network.returns)]].tolist())


def served_at_a_loss(case: Case, outcome: Outcome) -> list[str]:
    """Name the users who are served at a loss, for what they give back.

    Planting is judged on the side that chose the promises.
    """
    chooser = outcome.lower if case.settings.method == "robust" else outcome.upper
    network = chooser.side.network
    sentences = dict[str, str]()
    if not network.case.is_ranked or not (givers := _gives_back(network)):
        return []
    where = {"robust": "the bad case", "interval": "the good case", "fuzzy": "the method's most hopeful case"}[
        case.settings.method
    ]
    losses = [("planted or promised water", where, _planting_losses(chooser))]
    cases = zip(CASE_WORDS.values(), outcome.cases, strict=True)
    losses += [("watered", f"the {name} case", _watering_losses(solved)) for name, solved in cases if solved]
    least = NEGLIGIBLE * float(np.abs(chooser.side.earnings) @ chooser.point.promises + chooser.side.volume_scale)
    for how, which, by_crop in losses:
        for user, crop in zip(case.users, network.numbers_of(case.users), strict=True):
            if crop in givers and by_crop[crop] > least:
                loss = in_money(by_crop[crop] * case.settings.volume_unit, case.settings)
                text = f"{user.name} is {how} at a loss of {loss} a season in {which}"
                sentences.setdefault(user.name, f"{text}, only for the sake of its return flow.")
    return list(sentences.values())


def why_good_earns_less(case: Case, outcome: Outcome) -> list[str]:
    """What the two cases' figures show: who earns less, and what comes before them and gets more."""
    (bad, good) = outcome.case_benefits
    (worse, better) = outcome.cases
    if bad is None or good is None or not worse or not better or good >= bad - ALIKE * abs(bad):
        return []
    side = worse.side
    network = worse.side.network
    change = side.probability @ (crop_benefits(better.side, better.point) - crop_benefits(side, worse.point))
    earns_less = change < 1e-3 * (good - bad)
    sentence = "The good case earns less than the bad case."
    if earns_less.any():
        sentence += f" These users earn less in it: {crop_names(network, earns_less)}."
        taken_more = side.probability @ network.per_crop(better.point.allocation - worse.point.allocation)
        is_senior = network.crop_rank < network.crop_rank[earns_less].max()
        if seniors := crop_names(network, is_senior & (taken_more > dust_of(side))):
            sentence += f" These users are served before them, and take more water: {seniors}."
    return [sentence]
