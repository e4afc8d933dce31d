"""What each command reads."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

from pysolver.case.allocation_rule import ALLOCATION_RULE
from pysolver.case.water import Case
from pysolver.errors import InputError, refusal
from pysolver.grids.cells import Source
from pysolver.reading.checks.water import checked_case
from pysolver.reading.faults import Faults
from pysolver.reading.format.columns import DeclaredTable
from pysolver.reading.format.schema import (
    FLOWS,
    LEVELS,
    PERIODS,
    PROGRAM,
    RAINFALL,
    RECORD,
    RESERVOIRS,
    RIVERS,
    SCENARIOS,
    WATER_TABLES,
)
from pysolver.reading.tables.draft import Draft, Entry
from pysolver.reading.tables.reader import model_tables, read_draft, read_model, with_record
from pysolver.reading.variants import (
    names_the_record,
    without_faults_of,
)
from pysolver.records.observed import check_against_the_dams
from pysolver.records.record import Record
from pysolver.records.scale import question_the_record
from pysolver.records.table import checked_record, with_own_flows


def with_record_if_named(draft: Draft, source: Source) -> Draft:
    """Record is read for a what-if only if a change names it, so that a fault there blocks no other."""
    swept = Entry({"Table": draft.settings.get("sweep_table", ("",))[0]}, {})
    return with_record(draft, source) if names_the_record([*draft.tables.get(SCENARIOS.name, []), swept]) else draft


def water_reader(button: str, *also: DeclaredTable) -> Callable[[Source], Draft]:
    def read(source: Source) -> Draft:
        if PROGRAM in model_tables(source):
            raise refusal(PROGRAM.name, "", "a general program", f"the water tables: {button} is for water cases")
        draft = read_draft(source, WATER_TABLES, also)
        return draft if RECORD in also else with_record_if_named(draft, source)

    return read


def read_for_solve(source: Source) -> Draft:
    """A district's Record is read too, for the mean year on Network and for the Report of an allocation rule."""
    draft = read_model(source)
    if not draft.is_district:
        return draft
    with suppress(InputError):
        alone = read_draft(source, (), (RECORD,), draft.version)
        is_signed_on = draft.typed_policy == ALLOCATION_RULE  # An edit then outdates Report.
        return replace(draft, record_alone=alone, layouts=draft.layouts | (alone.layouts if is_signed_on else {}))
    return draft


def case_record(draft: Draft, case: Case) -> tuple[Record, Faults]:
    faults = Faults(case.warnings)
    return with_own_flows(checked_record(draft, case.settings, faults), case), faults


def record_to_replay(draft: Draft, case: Case) -> tuple[Record, Faults]:
    """Check the Record against the case, and raise if it cannot be used."""
    record, faults = case_record(draft, case)
    question_the_record(record, case, faults)
    check_against_the_dams(record, {dam.river: dam.capacity for dam in case.reservoirs}, case.settings, faults)
    faults.raise_errors()
    return record, faults


def base_with_record(draft: Draft) -> tuple[Case, Record, Faults]:
    """What was observed is checked against the dams as they are, and not as a scenario would have them."""
    draft = without_faults_of(draft, draft.tables.get(SCENARIOS.name, []))
    case = checked_case(draft)
    return case, *record_to_replay(draft, case)


def with_dams(draft: Draft, source: Source) -> Draft:
    """Add Reservoirs, for an observed storage. Its faults block no import."""
    return replace(draft, tables=draft.tables | read_draft(source, (), (RESERVOIRS,), draft.version).tables)


def read_record(source: Source) -> Draft:
    return read_draft(source, (), (PERIODS, RIVERS, RECORD))


def read_periods(source: Source) -> Draft:
    return read_draft(source, (), (PERIODS,))


def read_for_levels(source: Source) -> Draft:
    """Read what Levels from record needs. Rainfall is about to be replaced, or else only its names matter."""
    draft = read_record(source)
    rainfall = read_draft(source, (), (RAINFALL,), draft.version).tables if draft.version >= 3 else {}
    if draft.version >= 5:  # Reservoirs says which rivers are aquifers, and their recharge ranks no year.
        kinds = read_draft(source, (), (RESERVOIRS,), draft.version)
        if kinds.broken:
            raise InputError(kinds.findings)
        draft = replace(draft, tables=draft.tables | kinds.tables)
    return replace(draft, tables=draft.tables | rainfall)


def read_old_levels(source: Source) -> Draft:
    """Read the tables that Levels from record replaces.

    Their values are about to be replaced, so only faults in their headers matter.
    """
    draft = read_draft(source, (), (PERIODS, LEVELS, FLOWS, RAINFALL))
    if FLOWS.name in draft.broken:  # Its headers may be those of periods that are gone.
        only_names = replace(FLOWS, columns=FLOWS.columns[:2], spreads="")
        draft = read_draft(source, (), (PERIODS, LEVELS, only_names, RAINFALL))
    if draft.broken:
        raise InputError(draft.findings)
    return draft
