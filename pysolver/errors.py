"""What can go wrong, in the user's terms."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Finding:
    """One remark on the input: where it is, what was found there and what was expected."""

    sheet: str
    cell: str
    found: str
    expected: str
    severity: Literal["error", "warning"] = "error"

    def __str__(self) -> str:
        place = "!".join(part for part in (self.sheet, self.cell) if part)
        link = "; expected" if self.severity == "error" else ";"
        return f"{place}{': ' if place else ''}found {self.found}{link} {self.expected}."


class PysolverError(Exception):
    """A problem that the user can mend. Its text needs no traceback."""


class InputError(PysolverError):
    """The input is faulty. `findings` lists every fault at once."""

    def __init__(self, findings: Iterable[Finding]) -> None:
        self.findings = tuple(findings)
        super().__init__(self.findings)

    def __str__(self) -> str:
        return "\n".join(f"{'Warning: ' if item.severity == 'warning' else ''}{item}" for item in self.findings)


class NoPlanError(PysolverError):
    """The input is sound, but no plan satisfies it, or none was found in time."""


class SolverError(NoPlanError):
    """Every way of solving has failed. This says nothing about whether there is a plan."""

    def __init__(self, what_failed: str) -> None:
        self.what_failed = what_failed
        super().__init__(what_failed)

    def __str__(self) -> str:
        return f"{self.what_failed}. This is a fault of pysolver's, and not of your inputs. Please report it."


class FileError(PysolverError):
    """A file or workbook cannot be written. The original is untouched."""


def errors_among(findings: Iterable[Finding]) -> list[Finding]:
    return [item for item in findings if item.severity == "error"]


def apart_from(findings: Iterable[Finding], warnings: Iterable[str]) -> list[str]:
    """The warnings that are not about the input."""
    of_input = set(map(str, findings))
    return [text for text in warnings if text not in of_input]


def refusal(sheet: str, cell: str, found: str, expected: str) -> InputError:
    return InputError([Finding(sheet, cell, found, expected)])


def with_a_capital(text: str) -> str:
    """Unlike `str.capitalize`, this leaves the names inside a text as they are."""
    return text[:1].upper() + text[1:]


def first_few(names: Iterable[str], most: int = 8, last: str = "and") -> str:
    """Join names for a sentence, which must stay readable with hundreds of them."""
    items = list(dict.fromkeys(names))
    if len(items) > most:
        items = [*items[:most], f"{len(items) - most} more"]
    return f" {last} ".join([", ".join(items[:-1]), items[-1]]) if len(items) > 1 else "".join(items)
