"""The title and the signature lines of Report, whichever form it takes."""

from pysolver.case.settings import Settings
from pysolver.reading.format.own_sheets import REPORT
from pysolver.sheets.page import Block, EndOfPrint, Gap, Heading, Page, Sentence

MOST_SHEETS = 2
BLANK = "_" * 24


def title_of_the_report(settings: Settings, what: str) -> str:
    return f"{settings.district or BLANK[:16]}: {what} for {settings.plan_year or BLANK[:8]}"


def signatures(title: str) -> list[Block]:
    """The title is given again, since these lines may stand on the second page."""
    lines = (
        Sentence(f"{who} {BLANK}    Signature {BLANK}    Date {BLANK[:12]}") for who in ("Prepared by", "Approved by")
    )
    return [Gap(), Heading(f"Signed for {title}"), *(block for line in lines for block in (Gap(), line))]


def as_report(settings: Settings, title: str, printed: list[Block], unprinted: list[Block]) -> Page:
    if not (settings.district and settings.plan_year):
        hint = Sentence("To fill in the title, set District and Plan year in Settings.", "muted")
        unprinted = [Gap(), hint, *unprinted]
    blocks = [*printed, EndOfPrint(), *unprinted] if unprinted else printed
    return Page(REPORT, "", blocks, is_optional=True, title=title, most_sheets=MOST_SHEETS)
