"""Each option, solved and then run through the record under the Policy of Settings."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from pysolver.case.allocation_rule import ALLOCATION_RULE
from pysolver.case.water import Case
from pysolver.errors import Finding, NoPlanError
from pysolver.operation.announcing.needs import what_a_replay_lacks
from pysolver.operation.policies.catalogue import policy_in_force, too_few_years
from pysolver.operation.replay.firm_yield import FirmYield
from pysolver.operation.replay.history import History, history_of
from pysolver.operation.replay.rehearsal import Rehearsal, planned
from pysolver.reading.variants import Variant
from pysolver.records.record import Record
from pysolver.results.left_out import NOT_TESTED, differ_only_in_what_is_left_out
from pysolver.solving.running.helpers import spread
from pysolver.solving.running.work import Work
from pysolver.studies.batch import Answered, Run, answered, each_once, plan_warnings, runs_of


@dataclass(frozen=True, eq=False)
class Tried:
    """How one option fared through the record."""

    years: list[str]
    history: History
    firm_yield: FirmYield | None

    def warnings(self, with_rules: bool) -> list[str]:
        asked = self.history.totals.case.settings.policy
        instead = f"{too_few_years(asked, len(self.years))} The {self.history.policy} policy is used instead."
        return ([] if self.history.policy == asked else [instead]) + self.history.warnings(with_rules)

    def to_dict(self) -> dict[str, Any]:
        return self.history.to_dict() | {"years": self.years, "firm_share": self.firm_yield and self.firm_yield.share}


def _try(option: tuple[Case, Record], work: Work) -> tuple[Answered, Tried | None]:
    case, record = option
    years = [label for label, is_whole in zip(record.years, record.is_whole, strict=True) if is_whole]
    if case.follows_a_rule and (lack := what_a_replay_lacks(case, record)):
        return Answered(None, {}, lack), None
    try:
        outcome = planned(case, record, work)
        rehearsal = Rehearsal.of(outcome, record)
        policy = policy_in_force(case, len(years))
        course = rehearsal.course(rehearsal.prepared(policy, work), work)
        history = history_of(policy.name, rehearsal, course)
        return answered(case, outcome), Tried(years, history, rehearsal.firm_yield(work))
    except NoPlanError as error:
        return Answered(None, {}, str(error)), None


def try_all(
    title: str, variants: Sequence[Variant], records: Sequence[Record], work: Work
) -> tuple[list[Run], list[Tried | None]]:
    """Solve each variant, and replay it on its own record. One that has no plan has no trial."""
    options = [(variant.case, record) for variant, record in zip(variants, records, strict=True) if not variant.faults]
    answers, trials = zip(*spread(title, _try, options, work, are_long=True), strict=True)
    remaining = iter(trials)
    return runs_of(variants, answers), [None if variant.faults else next(remaining) for variant in variants]


@dataclass(frozen=True, eq=False)
class Options:
    """The runs of a comparison or a sweep. `trials` is None unless they were tried through history."""

    runs: list[Run]
    trials: list[Tried | None] | None
    findings: list[Finding]  # about the input

    def starting_with(self, first: int) -> "Options":
        """Move one option to the front, where the sheets measure the others against it."""
        order = sorted(range(len(self.runs)), key=lambda at: at != first)
        trials = self.trials and [self.trials[at] for at in order]
        return Options([self.runs[at] for at in order], trials, self.findings)

    @property
    def not_tested(self) -> list[str]:
        """The options that differ from the first only in alternatives which the replay does not buy."""
        first, *others = (run.variant for run in self.runs)
        return [
            variant.name
            for variant in (others if self.trials is not None else ())
            if not variant.changes_the_record and differ_only_in_what_is_left_out(first.case, variant.case)
        ]

    @property
    def reasons_for_no_test(self) -> list[str]:
        return each_once([(name, NOT_TESTED) for name in self.not_tested], len(self.runs))

    def _unused_changes_to_the_rule(self) -> list[tuple[str, str]]:
        """Name the options that change the allocation rule where it is not followed."""

        def rule_of(case: Case) -> object:
            return case.curves, case.settings.exceedance, case.timetable.announcing

        first = rule_of(self.runs[0].variant.case)
        changed = [run.variant for run in self.runs if rule_of(run.variant.case) != first]
        if self.trials is None:
            text = (
                "Its change to the allocation rule does nothing to a plan. To see what it does, try it through history."
            )
            return [(variant.name, text) for variant in changed]
        text = f"Its change to the allocation rule is not tested. Set Policy to {ALLOCATION_RULE}."
        return [(variant.name, text) for variant in changed if not variant.case.follows_a_rule]

    @property
    def titles(self) -> list[str]:
        """Each option's name, as it heads a column."""
        not_tested = self.not_tested
        names = (run.variant.name for run in self.runs)
        return [f"{name} (not tested)" if name in not_tested else name for name in names]

    @property
    def warnings(self) -> list[str]:
        return [*self.reasons_for_no_test, *self.listed_warnings(with_rules=True)]

    def listed_warnings(self, with_rules: bool) -> list[str]:
        """Give each warning once, after the names of the options that it holds for.

        `with_rules` includes the rules that a policy missed.
        """
        if self.trials is None:
            unused = "Its change to Record does nothing to a plan. To see what it does, try it through history."
            found = [(run.variant.name, unused) for run in self.runs if run.variant.changes_the_record]
        else:
            pairs = zip(self.runs, self.trials, strict=True)
            found = [(run.variant.name, text) for run, trial in pairs if trial for text in trial.warnings(with_rules)]
        found += self._unused_changes_to_the_rule()
        return [*each_once(found, len(self.runs)), *plan_warnings(self.runs)]

    def to_dicts(self) -> list[dict[str, Any]]:
        if self.trials is None:
            return [run.to_dict() for run in self.runs]
        pairs = zip(self.runs, self.trials, strict=True)
        return [run.to_dict() | {"replay": trial and trial.to_dict()} for run, trial in pairs]
