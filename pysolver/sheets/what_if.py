"""What the Comparison and Sweep sheets have in common."""

from collections.abc import Sequence

from pysolver.operation.policies.policy import in_words
from pysolver.operation.replay.trials import Options
from pysolver.results.figures import money_format
from pysolver.results.left_out import purchases_left_out
from pysolver.results.rules import CASE_WORDS
from pysolver.sheets.outcomes import leading_case
from pysolver.sheets.page import Block, Sentence, warning_blocks
from pysolver.studies.batch import Run, reasons_for_no_plan

NO_PAIR = (None, None)
EARNINGS_HEADERS = ("Bad case", "Good case")
INTERVAL_HEADERS = ("Benefit, lower end", "Benefit, upper end")


def money_format_of(runs: Sequence[Run]) -> str:
    return money_format(end for run in runs if run.plan for end in run.plan.benefit)


def earnings_of(run: Run) -> list[float | None]:
    return list(run.plan.case_benefits if run.plan else NO_PAIR)


def interval_of(run: Run) -> list[float | None]:
    return list(run.plan.benefit if run.plan else NO_PAIR)


def troubles(options: Options) -> list[Block]:
    """Why a plan is missing or an option is not tested, which comes before the figures."""
    return [Sentence(text, "warning") for text in (*reasons_for_no_plan(options.runs), *options.reasons_for_no_test)]


def option_warnings(options: Options) -> list[Block]:
    """List each warning once, to stand after the figures. The rules that a policy missed are among those figures."""
    warnings = options.listed_warnings(with_rules=False)
    return warning_blocks(warnings, len(warnings))


def about_the_figures(options: Options) -> Sentence:
    """Say which case or policy the table of outcomes shows."""
    if trials := [trial for trial in options.trials or () if trial]:
        years = trials[0].years
        policies = " or ".join(dict.fromkeys(in_words(trial.history.policy) for trial in trials))
        left_out = "".join(f"{text} " for text in purchases_left_out(options.runs[0].variant.case))
        sources = "the rivers and wells" if options.runs[0].variant.case.wells else "the rivers"
        return Sentence(
            f"These are the means of {len(years)} years, {years[0]} to {years[-1]}, under {policies}, with "
            f"prices at their midpoints. {left_out}The firm yield is what {sources} could have delivered in "
            "every period, had all flows been known in advance.",
            "muted",
        )
    which = CASE_WORDS[leading_case(options.runs)]
    return Sentence(
        f"The figures are averages over the flow levels. Shares and volumes are for the {which} case.", "muted"
    )
