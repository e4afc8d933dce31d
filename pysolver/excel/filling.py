"""The buttons that write inputs. Each asks first."""

import re
from collections.abc import Callable, Sequence
from pathlib import Path

from pysolver.commands.inputs import read_for_levels, read_old_levels, read_periods, read_record, with_dams
from pysolver.errors import Finding, PysolverError
from pysolver.excel import session
from pysolver.excel.session import alert, quietly, show_status
from pysolver.reading.format.own_sheets import RULE_SEARCH
from pysolver.reading.format.schema import FLOWS, LEVELS, PERIODS, RAINFALL, RECORD, RESERVOIRS
from pysolver.reading.tables.draft import Draft
from pysolver.reading.tables.reader import holds_our_tables
from pysolver.reading.text.months import month_named
from pysolver.records.climate import imported_climate, with_its_twin
from pysolver.records.importing import gauge_series, imported
from pysolver.records.observed import storage_header
from pysolver.records.questions import UnsettledError
from pysolver.records.table import declared_rivers, own_flows
from pysolver.sheets.checks import checks_page
from pysolver.sheets.page import Page
from pysolver.studies.levels import levels_from_record
from pysolver.writing import adopted_rule, climate, period_headers, record
from pysolver.writing.canvas import STALE_CELL
from pysolver.writing.levels import replace_in_book
from pysolver.writing.live_book import LiveWriter
from pysolver.writing.publish import own_sheet, publish_checks

NOT_OURS = "This workbook has no Crops or Program table. Click New to start from the example."


def _is_agreed(writer: LiveWriter, question: str, warnings: Sequence[Finding]) -> bool:
    return alert(writer.app, "\n".join([question, *map(str, warnings)]), buttons="yes_no") == "yes"


def _write(writer: LiveWriter, replace: Callable[[], list[str]], checks: Page, done: str) -> None:
    """Write an import into the open workbook, and say what was done.

    `replace` gives the sheets that keep the old values.
    """
    with quietly(writer.app):
        kept = replace()
        publish_checks(writer, checks)
    alert(writer.app, done + "".join(f" The old values are on {sheet}." for sheet in kept))


def fill_levels(writer: LiveWriter) -> None:
    """Do the work of the button Levels from record."""
    found = levels_from_record(read_for_levels(writer.source))
    old = read_old_levels(writer.source)
    levels = ", ".join(f"{level.name} {level.probability:.0%}" for level in found.levels)
    question = f"Replace {found.tables} with {levels}? The old values are kept on a new sheet."
    if is_first := not any(old.tables.get(table.name) for table in (LEVELS, FLOWS, RAINFALL)):
        question = f"Fill {found.tables} with {levels}?"
    if _is_agreed(writer, question, found.warnings):
        checks = checks_page(f"{found.tables} were made from the record.", found.warnings)
        done = f"{found.tables} are {'filled' if is_first else 'replaced'}."
        _write(writer, lambda: replace_in_book(writer, old, found), checks, done)


def offer_to_realign(writer: LiveWriter, draft: Draft) -> bool:
    """Offer to let the tables' headers follow Periods. True if that was done."""
    names = [entry.text("Period") for entry in draft.tables.get(PERIODS.name, [])]
    found = period_headers.realignments(writer.source, draft.version, names)
    if not (found and _is_agreed(writer, period_headers.offer(found), ())):
        return False
    with quietly(writer.app):
        period_headers.realign(writer, found)
    return True


def fill_periods(writer: LiveWriter) -> None:
    """Ask for the calendar of a district that was just made. Cancel leaves January to December."""
    question = "Which month does your planning year start with? Type its name, such as June or Mehr."
    first = None
    while not first:
        if not (answer := session.ask(writer.app, question)):
            return
        first = month_named(answer)
        question = f'"{answer[:40]}" is not a month. Type the name of one, such as June or Mehr.'
    question = "Do you plan by ten-day periods?\nYes gives three periods in each month. No gives whole months."
    entries = period_headers.period_entries(first, _is_agreed(writer, question, ()))
    with quietly(writer.app):
        period_headers.set_periods(writer, read_periods(writer.source), entries)


def adopt_a_rule(writer: LiveWriter) -> None:
    """Put one of the rules that Rule search shows into Allocation rule."""
    source = writer.source
    rules = adopted_rule.rules_on_the_sheet(source)
    old = adopted_rule.read_old_rule(source)
    if not (answer := session.ask(writer.app, f"Which rule? Type a number from 1 to {len(rules)}.")):
        return
    if not (typed := re.fullmatch(r"(?:rule)? *(\d{1,9})", answer.strip(), re.IGNORECASE)):
        raise PysolverError(f'"{answer[:40]}" is not the number of a rule. Nothing was written.')
    number = int(typed[1])
    points = adopted_rule.chosen(rules, number)
    question = f"Replace {adopted_rule.what_changes(old, number)}? The old values are kept on a new sheet."
    if str(source.peek(own_sheet(source, RULE_SEARCH), *STALE_CELL)).startswith("OUT OF DATE"):
        question += "\nThe inputs have changed since the search, so the rule may not do as that sheet says."
    if _is_agreed(writer, question, ()):
        done = f"Rule {number} is adopted. Click Solve for its Report."
        checks = checks_page(f"Rule {number} was adopted.", ())
        _write(writer, lambda: adopted_rule.replace_in_book(writer, old, points), checks, done)


def _chosen_file(writer: LiveWriter) -> Path | None:
    if not holds_our_tables(writer.source):
        raise PysolverError(NOT_OURS)
    return session.choose_file(writer.app)


def fill_climate(writer: LiveWriter) -> None:
    if not (path := _chosen_file(writer)):
        return
    found = imported_climate(draft := read_periods(writer.source), with_its_twin(path))
    question = f"{found.summary}\nReplace {found.what} in Periods? The old values are kept on a new sheet."
    if _is_agreed(writer, question, found.warnings):
        checks = checks_page(found.summary, found.warnings)
        _write(writer, lambda: climate.replace_in_book(writer, draft, found), checks, "The climate is imported.")


def fill_record(writer: LiveWriter) -> None:
    """Do the work of the button Import record."""
    app = writer.app
    if not (path := _chosen_file(writer)):
        return
    draft = with_dams(read_record(writer.source), writer.source)
    series = gauge_series(draft, path)
    found = None
    answers: dict[str, str] = {}
    rivers = [river for river in declared_rivers(draft).values() if river not in own_flows(draft)]
    # With one river that has a record, the file may well be of a second.
    if len(rivers) != 1 or draft.tables.get(RECORD.name):
        dams = draft.tables.get(RESERVOIRS.name, []) if draft.version >= 4 else []
        rivers += [storage_header(dam.text("River")) for dam in dams]
        known = f" Type a new name, or one of: {', '.join(rivers)}" if rivers else " Type its name."
        if not (river := session.ask(app, f"Which river was gauged?{known}")):
            return
        answers["river"] = river
    while not found:
        try:
            found = session.watched(app, lambda work: imported(draft, series, answers), "reading the file")
        except UnsettledError as error:
            question = f"The file has {error.found}. Type one of: {', '.join(error.choices)}"
            if (answer := session.ask(app, question)) is None:
                return
            answers[error.option] = answer
    question = f"{found.summary}\nReplace this river's record? The old values are kept on a new sheet."
    if not found.replaces_a_column:
        question = f"{found.summary}\nImport it?"
    if _is_agreed(writer, question, found.warnings):
        show_status(app, "writing the record")
        checks = checks_page(found.summary, found.warnings)
        _write(writer, lambda: record.replace_in_book(writer, draft, found), checks, "The record is imported.")
