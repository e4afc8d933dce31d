"""The steps from an empty district to a plan. Start lists them, and Check names the next one."""

from typing import NamedTuple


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
PLAN = SetupStep("Report", "Click Solve. Check your district's picture on Network, read Summary, and print Report.")
STEPS = (UNITS, CLIMATE, USERS, SOURCES, FLOW_LEVELS, DAMS, LINKS, PLAN)
