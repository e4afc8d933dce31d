"""What the ribbon's buttons do. The add-in's VBA calls `run`, and nothing else."""

import gc
import tempfile
import traceback
from contextlib import suppress
from pathlib import Path
from typing import Any

from pysolver.case.water import Case
from pysolver.commands.catalogue import COMMANDS, THROUGH_HISTORY, Command, replay_of
from pysolver.commands.inputs import with_record_if_named
from pysolver.commands.result import failure_page
from pysolver.errors import Finding, InputError, NoPlanError, PysolverError, errors_among
from pysolver.excel import doctor, session, upgrading
from pysolver.excel.beside import free_path
from pysolver.excel.filling import (
    NOT_OURS,
    adopt_a_rule,
    fill_climate,
    fill_levels,
    fill_periods,
    fill_record,
    offer_to_realign,
)
from pysolver.excel.session import LONGEST_ALERT, alert, bring_up_to_date, quietly, show_status
from pysolver.reading.checks.unfinished import UnfinishedError
from pysolver.reading.faults import Place
from pysolver.reading.format.schema import CANALS, SCENARIOS
from pysolver.reading.inputs import checked
from pysolver.reading.tables.draft import Draft
from pysolver.reading.tables.reader import holds_our_tables, read_draft, read_model, read_whole, with_scenarios
from pysolver.reading.tables.versions import NewerFormatError
from pysolver.reading.variants import scenarios
from pysolver.sheets.checks import checks_page
from pysolver.sheets.network import network_page
from pysolver.solving.running.work import StoppedError
from pysolver.writing.export import export_tables
from pysolver.writing.files import write_bytes
from pysolver.writing.live_book import LiveWriter
from pysolver.writing.lp_files import lp_files
from pysolver.writing.publish import publish, publish_checks, publish_sketch


def _show(writer: LiveWriter, sheet: str) -> None:
    """Bring a sheet to the front. This fails if the sheet is hidden. The results are written all the same."""
    with suppress(Exception):
        writer.source.sheets[sheet].impl.activate()  # xlwings' own would also pull Excel's window forward.


def _solve(writer: LiveWriter, command: Command) -> None:
    app = writer.app
    draft = command.read(writer.source)
    result = session.watched(app, lambda work: command.run(draft, work), "solving")
    show_status(app, "writing the results")
    with quietly(app):
        first = publish(writer, command.button, [*result.pages, result.checks], draft.layouts.values())
    bring_up_to_date(app)
    _show(writer, first)


def _replay_a_scenario(writer: LiveWriter) -> None:
    rows = read_draft(writer.source, (), (SCENARIOS,)).tables.get(SCENARIOS.name, [])
    if not (names := list(dict.fromkeys(entry.text("Scenario") for entry in rows))):
        raise PysolverError("Scenarios has no rows. Add one there, under More sheets if it is hidden.")
    if name := session.ask(writer.app, f"Which scenario? Type one of: {', '.join(names)}"):
        _solve(writer, replay_of(name, Place(SCENARIOS.name)))


def _faults_of_scenarios(draft: Draft, writer: LiveWriter) -> list[Finding]:
    try:
        options = scenarios(with_record_if_named(with_scenarios(draft, writer.source), writer.source))
    except InputError as error:
        return errors_among(error.findings)
    return [fault for option in options for fault in option.faults]


def _check(writer: LiveWriter) -> None:
    """Do the work of the Check button."""
    draft = read_model(writer.source)
    if offer_to_realign(writer, draft):
        writer = LiveWriter(writer.book)  # What was read before is no longer there.
        draft = read_model(writer.source)
    case = checked(draft)
    if isinstance(case, Case):
        case.raise_refusals()
    findings = list(case.warnings)
    if not draft.is_program:
        findings += [
            Finding(item.sheet, item.cell, item.found, f"Compare needs {item.expected}", "warning")
            for item in _faults_of_scenarios(draft, writer)
        ]
    with quietly(writer.app):
        sheet = publish_checks(
            writer, checks_page("The inputs can be used.", findings, [("Passed", "Every input was read.")])
        )
        if isinstance(case, Case) and case.is_district:
            publish_sketch(writer, network_page(case))
    text = "The inputs can be used."
    if draft.tables.get(CANALS.name) == []:
        text += " Canals has no rows, so every field draws on every river."
    alert(writer.app, text + (f" See {sheet} for {len(findings)} warning(s)." if findings else ""))


def _export(writer: LiveWriter) -> None:
    """Write the tables and the two sub-problems into a new folder, so that nothing is ever replaced."""
    draft = read_whole(writer.source)
    case = checked(draft)
    files = session.watched(writer.app, lambda work: lp_files(case, work), "solving")
    folder = free_path(writer.book, "export")
    export_tables(draft, folder, force=False)
    for name, content in files.items():
        write_bytes(folder / name, content)
    about = "The two sub-problems are upper-milp.lp and lower-milp.lp, which any MILP solver can read."
    alert(writer.app, f"The export is in {folder}\n{about} The tables are there too, as CSV files.")


def _report_failure(writer: LiveWriter, error: InputError | NoPlanError, button: str) -> None:
    """Show why a button's command failed."""
    text = str(error)
    errors = errors_among(error.findings) if isinstance(error, InputError) else []
    if errors:
        text = str(errors[0]) + (f"\nThere are {len(errors) - 1} more." if len(errors) > 1 else "")
    if isinstance(error, NewerFormatError):
        raise error
    if not holds_our_tables(writer.source):
        raise PysolverError(NOT_OURS)
    with quietly(writer.app):
        sheet = publish_checks(writer, failure_page(error), button)
    if isinstance(error, UnfinishedError) and len(errors) == 1:
        _show(writer, error.step.sheet)
        alert(writer.app, f"Next is step {error.step.number}, on {error.step.sheet}. {error.step.text}")
        return
    _show(writer, sheet)
    alert(writer.app, f"{text[: LONGEST_ALERT - 60]}\nThe {sheet} sheet has the details.", "critical")


def _report_surprise(app: Any, error: Exception) -> None:
    """Show an error that we did not expect.

    Excel refused a call, or we have a fault. Its text may be long, and its trace is for a bug report.
    """
    text = f"The command could not be finished: {str(error)[:300] or type(error).__name__}\n"
    text += "Results that were not written in full are marked OUT OF DATE. Try again, or click Doctor."
    with suppress(OSError):
        path = Path(tempfile.gettempdir(), "pysolver-error.txt")
        path.write_text("".join(traceback.format_exception(error)), encoding="utf-8")
        text += f"\nThe details are in {path}"
    alert(app, text, "critical")


# By the names that the add-in's VBA sends.
SOLVING = COMMANDS | {f"{name}-history": command for name, command in THROUGH_HISTORY.items()}
OTHER_ACTIONS = {
    "check": _check,
    "export": _export,
    "levels": fill_levels,
    "record": fill_record,
    "climate": fill_climate,
    "periods": fill_periods,
    "adopt-rule": adopt_a_rule,
    "replay-scenario": _replay_a_scenario,
    "upgrade": upgrading.upgrade,
}
DOCTOR = "doctor"


def _run_in(writer: LiveWriter, name: str) -> None:
    """Run a command on an open workbook, and write its results there."""
    command = SOLVING.get(name)
    try:
        show_status(writer.app, "reading the inputs")
        bring_up_to_date(writer.app)
        if command:
            _solve(writer, command)
        else:
            OTHER_ACTIONS[name](writer)
    except (InputError, NoPlanError) as error:
        _report_failure(writer, error, command.button if command else "")
    finally:
        show_status(writer.app, "")


def _run_and_report(book: Any, name: str) -> None:
    writer = LiveWriter(book)
    try:
        if name == DOCTOR:
            alert(writer.app, doctor.verdict(doctor.examine()))
            return
        with session.alone():
            _run_in(writer, name)
    except StoppedError:
        show_status(writer.app, "stopped. Let go of Esc.")
        session.wait_for_escape_to_lift(writer.app)
        show_status(writer.app, "")
        alert(writer.app, "Stopped. Nothing was changed.")
    except PysolverError as error:
        alert(writer.app, str(error), "critical")
    except Exception as error:
        _report_surprise(writer.app, error)


def run(name: str) -> None:
    """Run the command of a ribbon button. `name` is in `SOLVING` or `OTHER_ACTIONS`, or is `DOCTOR`."""
    _run_and_report(session.calling_book(), name)
    gc.collect()  # The server lives on, and Excel cannot end while we hold any part of it.
