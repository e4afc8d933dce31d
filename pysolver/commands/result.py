"""What a command reports, whether it succeeds or fails."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

from pysolver.errors import Finding, InputError, NoPlanError, SolverError, apart_from
from pysolver.sheets.checks import checks_page
from pysolver.sheets.page import MOST_WARNINGS, Page
from pysolver.water.methods.one_milp import OutOfTimeError

PASSED = "Each plan was checked against every constraint, independently of the solver."


@dataclass(frozen=True)
class CommandResult:
    """The result of a command, as pages and as data.

    The first page is the one to show. `findings` are the warnings about the input; `warnings` holds those too.
    """

    pages: list[Page]
    to_dict: Callable[[], dict[str, Any]]
    warnings: Sequence[str]
    findings: Sequence[Finding]

    @property
    def for_a_terminal(self) -> Page:
        """The first page that is not made for signing."""
        return next(page for page in self.pages if not page.title)

    @property
    def checks(self) -> Page:
        remarks = [("Warning", text) for text in apart_from(self.findings, self.warnings)]
        page = checks_page("The inputs can be used.", self.findings, [*remarks, ("Passed", PASSED)])
        return replace(page, is_detail=len(self.warnings) <= MOST_WARNINGS)


def failure_page(error: InputError | NoPlanError) -> Page:
    if isinstance(error, InputError):
        return checks_page(
            "Correct these cells, then try again. Nothing was solved, and no input was changed.", error.findings
        )
    kind = {OutOfTimeError: "Time limit", SolverError: "Failure"}.get(type(error), "No plan")
    return checks_page("The inputs can be read, but no plan was found.", [], [(kind, str(error))])
