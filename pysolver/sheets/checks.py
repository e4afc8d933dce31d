"""The Checks sheet: every fault and warning, with its cell."""

from collections.abc import Sequence

from pysolver.errors import Finding
from pysolver.reading.format.own_sheets import CHECKS
from pysolver.results.figures import TEXT
from pysolver.sheets.page import Page, Table

HEADERS = ["Kind", "Sheet", "Cell", "Found", "Expected, or what was done"]


def checks_page(caption: str, findings: Sequence[Finding], remarks: Sequence[tuple[str, str]] = ()) -> Page:
    """List every finding on the input. `remarks` are (kind, text) about the plan as a whole."""
    rows = [[item.severity.title(), item.sheet, item.cell, item.found, item.expected] for item in findings]
    rows += [[kind, "", "", text, ""] for kind, text in remarks]
    return Page(CHECKS, caption, [Table(HEADERS, rows, [TEXT] * len(HEADERS))], is_always_current=True)
