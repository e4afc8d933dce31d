"""The list into which every fault and warning goes, so that the user hears of all of them at once."""

from collections.abc import Iterable
from typing import NamedTuple

from pysolver.errors import Finding, InputError

MOST_ERRORS = 1_000


class Place(NamedTuple):
    """A sheet or a file, and a cell in it."""

    sheet: str
    cell: str = ""


class Faults:
    """Collects errors and warnings, so that all of them are reported at once."""

    def __init__(self, findings: Iterable[Finding] = ()) -> None:
        self._findings: dict[Finding, None] = {}
        self.error_count = 0
        self.extend(findings)

    def extend(self, findings: Iterable[Finding]) -> None:
        for finding in findings:
            self.error_count += finding.severity == "error" and finding not in self._findings
            self._findings[finding] = None
            if self.error_count >= MOST_ERRORS:
                rest = Finding("", "", f"{MOST_ERRORS:,} faults, and stopped looking", "these to be corrected first")
                raise InputError([*self._findings, rest])

    def error(self, place: Place, found: str, expected: str) -> None:
        self.extend([Finding(*place, found, expected)])

    def warn(self, place: Place, found: str, done: str) -> None:
        self.extend([Finding(*place, found, done, "warning")])

    @property
    def findings(self) -> tuple[Finding, ...]:
        """The errors and then the warnings, each in the order found."""
        return tuple(sorted(self._findings, key=lambda finding: finding.severity != "error"))

    def raise_errors(self) -> None:
        if self.error_count:
            raise InputError(self.findings)
