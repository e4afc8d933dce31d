"""The three methods, each of which solves one side and nests the other in it, and the plan range."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace

import numpy as np

from pysolver.case.water import Case
from pysolver.errors import NoPlanError, SolverError
from pysolver.solving.outcome import TwoSides
from pysolver.solving.running.work import Work
from pysolver.solving.satisfaction import Answer, missed_aspiration, ordered_aspiration, satisfy
from pysolver.water.answers.decision import Decision, objective
from pysolver.water.data.network import Network
from pysolver.water.data.ordering import Ranks
from pysolver.water.data.sides import Side, Which, case_side, core_picks, crisp_side, fuzzy_picks
from pysolver.water.methods.attempt import PlainAttempt
from pysolver.water.methods.best import best_decision, serve_neglected_levels
from pysolver.water.methods.falling_flows import FlexibleFlows
from pysolver.water.methods.fullest_dams import with_fullest_dams, with_ties_settled
from pysolver.water.methods.nesting import SecondSide
from pysolver.water.methods.no_plan import UNPROVEN, explain, refuse_too_little_land
from pysolver.water.methods.one_milp import InfeasibleSideError, OutOfTimeError, if_it_fits
from pysolver.water.methods.second_side import Solved as Solved, with_second_side
from pysolver.water.model.order import is_ranked

LOWER_THE_MINIMUM = "Lower that requirement, or add an alternative."
TRY_ROBUST = "Set Method to robust, which chooses the promises for the bad case."
FAILS_AT_BEST = "the requirements cannot be met, even at the best end of every range"
FAILS_AT_WORST = "the requirements cannot be met in the bad case"
FAILS_AT_LOW_FLOWS = "the requirements cannot be met at the low end of the flows, which sets Aspiration low"
NOT_KEPT_AT_WORST = "the promises that suit the best end of every range cannot be kept at the worst"
NOT_KEPT_AT_BEST = "the promises that suit the bad case cannot be kept in the good case"
NOT_NESTED = (
    "The promises can be kept in both sub-problems, but only with different canals or purchases in each. The two were "
    "therefore solved without nesting, and the ends of each interval were sorted. The plan range is not affected."
)


@dataclass(frozen=True, eq=False)
class Outcome(TwoSides[Side, Decision]):
    """Both sides of a method, in model units: money is Z, not yet multiplied by the volume unit.

    `cases` are the bad case and the good case: the promises held, at the worst and the best end of every core.
    """

    cases: tuple[Solved | None, Solved | None] = (None, None)

    @property
    def case_benefits(self) -> tuple[float | None, float | None]:
        bad, good = (solved.answer.value if solved else None for solved in self.cases)
        if bad is None or good is None or is_ranked(self.upper.side) or self.upper.side.network.seepage:
            return bad, good
        return bad, max(bad, good)  # The bad case's plan is open to the good case too, though a loose gap may miss it.


@contextmanager
def _explained(which: Which, failure: str, advice: str, attempt: PlainAttempt) -> Iterator[None]:
    """Turns a side that is infeasible into a message that says what is missing."""
    attempt.work.report(f"Solving the {which} sub-problem")
    try:
        yield
    except InfeasibleSideError as error:
        if not (reason := explain(error.side, attempt.work)):
            raise SolverError(UNPROVEN) from None
        raise NoPlanError(f"No plan: {failure}. {reason} {advice}") from None


def _solved(side: Side, attempt: PlainAttempt) -> Solved:
    return _finished(side, best_decision(side, attempt.portion(0.95)), attempt)


def _finished(side: Side, answer: Answer[Decision], attempt: PlainAttempt) -> Solved:
    return Solved(side, with_ties_settled(side, serve_neglected_levels(side, answer, attempt), attempt))


def _outcome(first: Solved, second: SecondSide, attempt: PlainAttempt) -> Outcome:
    if second.is_upper:
        explained = _explained("upper", NOT_KEPT_AT_BEST, LOWER_THE_MINIMUM, attempt)
    else:
        explained = _explained("lower", NOT_KEPT_AT_WORST, TRY_ROBUST, attempt)
    with explained:
        both = with_second_side(first, second, attempt)
    lower, upper = (both.first, both.second) if second.is_upper else (both.second, both.first)
    satisfaction = (both.degree, second.cap) if second.aspiration else None
    warnings = [] if both.is_nested else [NOT_NESTED]
    below = second.aspiration.sides_below(lower.answer.value, upper.answer.value) if second.aspiration else ()
    warnings += missed_aspiration(below)
    return Outcome(lower, upper, satisfaction, second.aspiration, warnings=warnings, below_aspiration=below)


def interval(network: Network, attempt: PlainAttempt) -> Outcome:
    """Choose the targets for the good case, and then live with them in the bad one. These are Huang's two steps."""
    with _explained("upper", FAILS_AT_BEST, LOWER_THE_MINIMUM, attempt):
        upper = _solved(crisp_side(network, core_picks("upper")), attempt.portion(0.7))
    return _outcome(upper, SecondSide(crisp_side(network, core_picks("lower")), is_upper=False), attempt)


def robust(network: Network, attempt: PlainAttempt) -> Outcome:
    """Choose the targets for the bad case, then see what they earn in the good one."""
    with _explained("lower", FAILS_AT_WORST, LOWER_THE_MINIMUM, attempt):
        lower = _solved(crisp_side(network, core_picks("lower")), attempt.portion(0.7))
    return _outcome(lower, SecondSide(crisp_side(network, core_picks("upper")), is_upper=True), attempt)


def _with_final_storage_if_possible(side: Side, attempt: PlainAttempt) -> Solved:
    """Solve a side that keeps no order of things. A Final storage that may give way is left out if it must be."""
    try:
        return Solved(side, best_decision(side, attempt))
    except InfeasibleSideError:
        if not side.network.final_gives_way:
            raise
    eased = side.without_final_storage()
    return Solved(eased, best_decision(eased, attempt))


def _fuzzy_by_value(network: Network, attempt: PlainAttempt) -> Outcome:
    """Find on each side the highest satisfaction of the aspired benefit and of the uncertain flows (Algorithm 1)."""
    settings = network.case.settings
    hopeful, cautious = (
        crisp_side(network, fuzzy_picks(network, which)).with_ranks(False) for which in ("upper", "lower")
    )

    # A lake's floor falls with the flows. That of the low flows can be kept at any λ.
    hopeful = hopeful.with_low_water(cautious)

    # Werners' rule. The upper side with Q⁺ is needed in any case: it is the best plan at λ = 0.
    alone = [hopeful, cautious] if settings.aspiration_low is None else [hopeful]
    start = attempt.portion(0.4)

    def on_its_own(side: Side) -> Solved:
        upper = side is hopeful
        if upper:
            explained = _explained("upper", FAILS_AT_BEST, LOWER_THE_MINIMUM, attempt)
        else:
            explained = _explained(
                "lower", FAILS_AT_LOW_FLOWS, f"{LOWER_THE_MINIMUM} Or type an Aspiration low.", attempt
            )
        with explained:
            return _with_final_storage_if_possible(
                side, start.portion(0.5 if upper and attempt.work.cores < len(alone) else 1)
            )

    solved_alone = attempt.work.map(on_its_own, alone)
    ends = [solved.answer for solved in solved_alone]
    aspiration = ordered_aspiration(
        ends[-1].value if settings.aspiration_low is None else settings.aspiration_low / settings.volume_unit,
        ends[0].value if settings.aspiration_high is None else settings.aspiration_high / settings.volume_unit,
        settings,
        settings.volume_unit,
    )

    with _explained("upper", FAILS_AT_BEST, LOWER_THE_MINIMUM, attempt):
        flows = FlexibleFlows(solved_alone[0].side, cautious)
        high, answer = satisfy(flows, ends[0], aspiration, 1.0, attempt.portion(0.7))
        upper = _finished(flows.at(high), answer, attempt.portion(0.3))
    second = SecondSide(cautious.with_flow(hopeful.flow).with_low_water(cautious), False, cautious, high, aspiration)

    def with_lower_side(second: SecondSide) -> Outcome:
        outcome = _outcome(upper, second, attempt)
        loosest_lower = replace(outcome.lower.side, flow=second.side.flow, environment=second.side.environment)
        return replace(outcome, supporting=ends, loosest=(loosest_lower, flows.loose))

    if network.final_gives_way:
        with suppress(NoPlanError):
            return with_lower_side(second)
        second = replace(second, side=second.side.without_final_storage())
    return with_lower_side(second)


def fuzzy(network: Network, attempt: PlainAttempt) -> Outcome:
    """Solve by the paper's fuzzy method. Each λ is found with no ranks. They then have their say, at that λ's flows."""
    lower = crisp_side(network, fuzzy_picks(network, "lower"))
    if not is_ranked(lower):
        return _fuzzy_by_value(network, attempt)
    by_value = _fuzzy_by_value(network, attempt.portion(0.6))
    with _explained("upper", FAILS_AT_BEST, LOWER_THE_MINIMUM, attempt):
        upper = _solved(replace(by_value.upper.side.with_ranks(True), calendar=lower.calendar), attempt.portion(0.6))
    at_its_flows = by_value.lower.side
    lower = replace(lower, flow=at_its_flows.flow, environment=at_its_flows.environment)
    ranked = _outcome(upper, SecondSide(lower, is_upper=False), attempt)
    warnings = ranked.warnings + [text for text in by_value.warnings if text != NOT_NESTED]
    return replace(by_value, lower=ranked.lower, upper=ranked.upper, supporting=by_value.answers, warnings=warnings)


METHODS = {"fuzzy": fuzzy, "interval": interval, "robust": robust}


def _in_order(outcome: Outcome) -> Outcome:
    """Whatever the lower side does, the upper side can do too. Within a loose gap that may be its better plan."""
    lower = outcome.lower
    upper = outcome.upper
    bought = np.maximum(lower.point.bought, upper.point.bought * lower.side.network.metered)
    lower = Solved(lower.side, replace(lower.answer, point=replace(lower.point, bought=bought)))
    if lower.answer.value > upper.answer.value and not is_ranked(upper.side):
        copy = if_it_fits(upper.side, lower.point)
        if copy and (value := objective(upper.side, copy)) > upper.answer.value:
            upper = Solved(upper.side, replace(upper.answer, point=copy, value=value))
    return replace(outcome, lower=lower, upper=upper)


def solve_sides(network: Network, attempt: PlainAttempt) -> Outcome:
    """Solve both sides by the case's method."""
    refuse_too_little_land(network)
    return _in_order(METHODS[network.case.settings.method](network, attempt))


def with_plan_range(outcome: Outcome, attempt: PlainAttempt) -> Outcome:
    """The expected benefit of these targets at the worst and the best end of every core, with no nesting."""
    network = outcome.upper.side.network
    settings = network.case.settings
    attempt.work.report("Solving the plan range")
    supporting = list(outcome.supporting)
    warnings = list(outcome.warnings)

    def end(which: Which, solved: Solved, solved_first_by: str, share: float) -> Solved | None:
        if settings.method == solved_first_by and not settings.risk_weight:
            return solved  # That side was this very problem, with the targets free.
        side = case_side(network, which).with_promises(solved.point.promises)
        name = "bad" if which == "lower" else "good"
        try:
            supporting.append(best_decision(side, attempt.portion(share), solved.point))
        except InfeasibleSideError:
            warnings.append(f"The plan range has no {name} case. {explain(side, attempt.work)} {TRY_ROBUST}")
            return None
        except OutOfTimeError:
            warnings.append(f"The plan range has no {name} case: the time limit passed first.")
            supporting.append(replace(solved.answer, timed_out=True))
            return None
        return Solved(side, supporting[-1])

    bad = end("lower", outcome.lower, "robust", 1.0 if settings.method == "interval" else 0.5)
    good = end("upper", outcome.upper, "interval", 1.0)
    bad, good = (
        solved and Solved(solved.side, with_fullest_dams(solved.side, solved.answer, attempt)) for solved in (bad, good)
    )
    supporting += [solved.answer for solved in (bad, good) if solved and solved.answer.timed_out]
    return replace(outcome, cases=(bad, good), supporting=supporting, warnings=warnings)


def solve_case(case: Case, work: Work, ranks: Ranks | None = None, kind: type[PlainAttempt] = PlainAttempt) -> Outcome:
    """Make the whole plan. A Final storage is first tried as a bound, which is quicker than a link and mostly holds."""
    case.raise_refusals()
    attempt = kind.starting_now(case.settings, work.within(case.settings.time_limit))
    network = Network(case, ranks)
    if case.may_miss_final_storage:
        with suppress(NoPlanError):
            outcome = with_plan_range(solve_sides(network, attempt), attempt)
            if all(outcome.cases):
                return outcome
        network = network.with_final_giving_way()
    return with_plan_range(solve_sides(network, attempt), attempt)
