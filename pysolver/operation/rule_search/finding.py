"""Find allocation rule: from a case and its record to the rules that are offered, with all that they are judged by."""

import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

from pysolver.case.water import Case
from pysolver.errors import Finding, first_few
from pysolver.operation.announcing.needs import check_the_estimates, in_whole_years
from pysolver.operation.policies.estimates import FEWEST_FOR_AN_ESTIMATE
from pysolver.operation.policies.standard import Standard
from pysolver.operation.replay.hindsight import with_hindsight
from pysolver.operation.replay.history import earned_with_hindsight, history_of
from pysolver.operation.replay.rehearsal import Rehearsal, planned, years_to_replay
from pysolver.operation.rule_search.family import Family, flat_curves, priorities_to_announce
from pysolver.operation.rule_search.search import Curves, Search, Yardstick, spread_over, unbeaten
from pysolver.operation.rule_search.trying import RuleTrier, TriedRule
from pysolver.reading.faults import Faults
from pysolver.reading.format.schema import PRIORITIES, RULE_POINTS
from pysolver.reading.tables.draft import Draft
from pysolver.records.record import Record
from pysolver.results.figures import with_unit
from pysolver.solving.running.helpers import Crew
from pysolver.solving.running.work import StoppedError, Work

MOST_RULES = 5
MEGABYTES_IN_ALL = 500
# Of one process: its libraries, and what it needs for each thousand periods × canals of the record.
MEGABYTES_OF_A_PROCESS = 125
MEGABYTES_FOR_A_THOUSAND = 1.5


@dataclass(frozen=True, eq=False)
class OtherHalf:
    """How the rule with the best mean on one half of the record did on the other."""

    chosen_on: list[str]
    tested_on: list[str]
    rule: TriedRule
    years: slice  # of the test

    @property
    def not_honoured(self) -> list[dict[str, Any]]:
        return [row for row in self.rule.announced.broken_promises() if row["year"] in self.tested_on]

    def to_dict(self) -> dict[str, Any]:
        return {
            "chosen_on": span_of(self.chosen_on),
            "mean_benefit": float(self.rule.benefit[self.years].mean()),
            "worst_benefit": float(self.rule.benefit[self.years].min()),
            "not_honoured": self.not_honoured,
        }


def span_of(years: Sequence[str]) -> str:
    return f"{years[0]} to {years[-1]}"


@dataclass(frozen=True, eq=False)
class FoundRules:
    """The result of a search. `rules` are those that are offered, the best mean first."""

    case: Case
    years: list[str]
    rules: list[TriedRule]
    other_half: list[OtherHalf]
    typed: TriedRule | None
    standard: list[float]
    hindsight: list[float] | None
    yardstick: Yardstick
    tried: list[TriedRule]
    stopped: str  # a sentence, if the search did not finish
    findings: tuple[Finding, ...]

    def faults_of(self, rule: TriedRule) -> str:
        """Say in whole sentences why a rule does not qualify. The text is empty if it does."""
        sentences = []
        if broken := rule.announced.years_with(rule.announced.not_honoured):
            sentences.append(f"It is not honoured in {first_few(broken, 4)}.")
        if harms := self.yardstick.harms(rule):
            misses = (f"{with_unit(volume, self.case.settings)} more of {what}" for what, volume in harms.items())
            sentences.append(f"Compared with announcing 0%, it misses {first_few(misses, 3)}.")
        return " ".join(sentences)

    @property
    def obstacle(self) -> str:
        """Say what stands in the way, if no rule qualifies."""
        if self.rules:
            return ""
        if not self.tried:
            return "No rule was tried."
        faults = self.faults_of(min(self.tried, key=self.yardstick.distance))
        return f"None of the {len(self.tried)} rules that were tried qualifies, not even the nearest. {faults}"

    @property
    def warnings(self) -> list[str]:
        return [*filter(None, (self.stopped, self.obstacle)), *map(str, self.findings)]

    def to_dict(self) -> dict[str, Any]:
        return {
            "rules": [rule.to_dict() for rule in self.rules],
            "other_half": [half.to_dict() for half in self.other_half],
            "warnings": self.warnings,
        }


def _check_the_input(draft: Draft, case: Case, record: Record, faults: Faults) -> None:
    if not priorities_to_announce(case):
        expected = f"a Priority whose Sharing is equal in {PRIORITIES.name}, or one with points in {RULE_POINTS.name}"
        faults.error(draft.place(PRIORITIES.name), "no Priority to announce", expected)
    if (count := int(record.is_whole.sum())) < FEWEST_FOR_AN_ESTIMATE:
        found = f"{count} whole year{'' if count == 1 else 's'} of record"
        faults.error(record.whole, found, f"at least {FEWEST_FOR_AN_ESTIMATE} to find a rule, and better 20 or more")
    else:
        check_the_estimates(record, in_whole_years(case, record), faults)
    faults.raise_errors()


def _helpers_that_fit(rehearsal: Rehearsal, work: Work) -> int:
    size = rehearsal.seasons.flow[..., 0].size * len(rehearsal.side.network.canals) / 1000
    processes = int(MEGABYTES_IN_ALL / (MEGABYTES_OF_A_PROCESS + MEGABYTES_FOR_A_THOUSAND * size))
    return max(min(work.cores, processes) - 1, 0)


def _other_halves(search: Search, years: list[str]) -> list[OtherHalf]:
    halves = []
    for aim, other in zip(search.on_halves, reversed(search.on_halves), strict=True):
        if best := search.best(aim):
            rule = search.tried[search.family.curves(best)]
            halves.append(OtherHalf(years[aim.years], years[other.years], rule, other.years))
    return halves


def _searched(search: Search, crew: Crew, work: Work, deadline: float) -> str:
    """Run the search for as long as it may. Returns a sentence if it was stopped."""

    def keep() -> None:
        search.tried.update((rule.curves, rule) for rule in list(crew.results.values()))

    def report() -> None:
        work.report(f"Finding a rule: {len(crew.results)} tried")
        if time.monotonic() > deadline:
            raise StoppedError

    def try_all(rules: Sequence[Curves]) -> None:
        crew.do(rules, replace(work, report=lambda message: None), report)
        keep()

    work.has_an_answer.set()
    with suppress(StoppedError):
        search.run(try_all)
        return ""
    keep()
    why = "You stopped the search" if work.stop.is_set() else "The search ran out of its Time limit (s)"
    return f"{why}, so these are only the best rules so far. A search that finishes may find better ones."


def find_rules(draft: Draft, case: Case, record: Record, faults: Faults, work: Work) -> FoundRules:
    """Search the family of rules, and replay the standard policy, hindsight and any typed rule beside them."""
    deadline = time.monotonic() + case.settings.time_limit
    _check_the_input(draft, case, record, faults)
    years = years_to_replay(record, faults)
    nothing = flat_curves(priorities_to_announce(case), 0.0)
    rehearsal = Rehearsal.of(planned(replace(case, curves=nothing), record, work), record)
    family = Family(rehearsal.side, rehearsal.promises)
    if not family.need:
        found = "no demand for river water after the first announcement, in the Priorities to announce"
        faults.error(draft.place(PRIORITIES.name), found, "some: check Announce in, and the plan's areas and targets")
        faults.raise_errors()
    with Crew(RuleTrier(rehearsal), _helpers_that_fit(rehearsal, work)) as crew:
        first = [nothing, case.curves] if case.curves else [nothing]
        crew.add(first)
        standard = history_of(Standard.name, rehearsal, rehearsal.course(rehearsal.prepared(Standard, work), work))
        hindsight = with_hindsight(rehearsal.side, rehearsal.promises, rehearsal.seasons, work)
        crew.do([], work)
        tried = {rule.curves: rule for rule in crew.results.values()}
        yardstick = Yardstick(tried[nothing], rehearsal.side.volume_scale)
        search = Search(family, yardstick, tried, len(years))
        stopped = _searched(search, crew, work, deadline)
    side = rehearsal.side.after(rehearsal.promises)
    candidates = search.candidates()
    return FoundRules(
        case=rehearsal.side.network.case,
        years=years,
        rules=spread_over(unbeaten(filter(yardstick.qualifies, candidates)), MOST_RULES),
        other_half=_other_halves(search, years),
        typed=tried.get(case.curves),
        standard=standard.benefit,
        hindsight=hindsight and earned_with_hindsight(side, rehearsal.seasons, hindsight),
        yardstick=yardstick,
        tried=candidates,
        stopped=stopped,
        findings=faults.findings,
    )
