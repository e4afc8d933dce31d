"""The steps from an empty district to a signed Report. Start lists them, and Check names the first that is missing."""

from typing import NamedTuple

from pysolver.reading.format.schema import RULE_POINTS


class SetupStep(NamedTuple):
    """One step on the way from an empty district to a plan."""

    sheet: str
    text: str

    @property
    def number(self) -> int:
        return STEPS.index(self) + 1


UNITS = SetupStep("Settings", "Name your District, choose your units and currency, and type the Land that you have.")
CLIMATE = SetupStep(
    "Periods", "Type each month's ET0 and Rain, or click Import climate. The first row starts your year."
)
USERS = SetupStep("Fields", "Add a row for each crop, with its Type, planting date, area and revenue.")
SOURCES = SetupStep("Rivers", "Click Import record once for each river, or type the rivers' names.")
FLOW_LEVELS = SetupStep("Levels", "Click Levels from record. With no record, type Levels and Flows yourself.")
DAMS = SetupStep("Reservoirs", "Add a row for each dam, if you have one.")
LINKS = SetupStep("Canals", "Leave it empty, and every field draws on every river. Or list every canal.")
CLASSES = SetupStep("Priorities", "Give each field a Priority on Fields. Name each class here, with Sharing equal.")
RULE = SetupStep(
    "Allocation rule", "Fill in Announce in on Settings. Click Find allocation rule, and then Adopt a rule."
)
PLAN = SetupStep("Report", "Click Solve. Check your district's picture on Network, and print Report for signing.")
STEPS = (UNITS, CLIMATE, USERS, SOURCES, FLOW_LEVELS, DAMS, LINKS, CLASSES, RULE, PLAN)


def steps_as_of(version: int) -> list[SetupStep]:
    """Leave out the steps to an allocation rule, if a format version has none."""
    return [step for step in STEPS if version >= RULE_POINTS.since or step not in (CLASSES, RULE)]
