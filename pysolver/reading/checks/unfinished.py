"""A district that is still being entered is told its next step, and not of every table that is empty."""

from pysolver.errors import Finding, InputError, errors_among
from pysolver.reading.format import steps
from pysolver.reading.format.schema import CROPS, FIELDS, FLOWS, LEVELS, NEEDS, PERIODS, RIVERS
from pysolver.reading.tables.draft import Draft


class UnfinishedError(InputError):
    """A new district is not filled in yet. The message names the next step."""

    def __init__(self, draft: Draft, step: steps.SetupStep) -> None:
        self.step = step
        expected = f"step {step.number} on Start to come next: {step.text.removesuffix('.')}"
        unfinished = Finding(*draft.place(step.sheet), "a district that is not yet complete", expected)
        super().__init__([unfinished, *errors_among(draft.findings)])


def _next_step(draft: Draft) -> steps.SetupStep:
    tables = draft.tables
    if not any(tables.get(table.name) or table.name in draft.broken for table in (FIELDS, CROPS)):
        has_climate = any(entry.number("ET0") or entry.number("Tmax") for entry in tables.get(PERIODS.name, []))
        return steps.USERS if has_climate or tables.get(NEEDS.name) else steps.CLIMATE
    return steps.SOURCES if tables.get(RIVERS.name) == [] else steps.FLOW_LEVELS


def refuse_if_unfinished(draft: Draft) -> None:
    if draft.is_district and draft.tables.get(LEVELS.name) == [] == draft.tables.get(FLOWS.name):
        raise UnfinishedError(draft, _next_step(draft))
