"""What a district runs on beside prices: intakes, and operating rules by period."""

import math
from dataclasses import dataclass

from pysolver.case.fuzzy import Fuzzy
from pysolver.case.units import Unit

ENVIRONMENTAL_FLOW = "Environmental flow"
REQUIRED_FLOW = "Required flow"
MOST_STORAGE = "Most storage"
LEAST_STORAGE = "Least storage"
POWER_PRICE = "Power price"
FINAL_STORAGE = "Final storage"
NORMAL_FLOW = "Normal flow"
AWARD = "Award"
RULE_UNITS = {
    ENVIRONMENTAL_FLOW: Unit.RATE,
    REQUIRED_FLOW: Unit.RATE,
    MOST_STORAGE: Unit.VOLUME,
    LEAST_STORAGE: Unit.VOLUME,
    POWER_PRICE: Unit.PER_ENERGY,
    NORMAL_FLOW: Unit.RATE,
    AWARD: Unit.RATE,
}
# The format version that brought each of the later rules.
RULE_VERSIONS = {NORMAL_FLOW: 4, AWARD: 5}
# These may be missed, and so may have a Priority.
MAY_BE_MISSED = (REQUIRED_FLOW, AWARD, LEAST_STORAGE)
# MWh from 1 m³ that falls 1 m: ρ g ÷ 3.6e9.
ENERGY_OF_FALLING_WATER = 2.725e-6


@dataclass(frozen=True)
class Intake:
    """A headworks that several canals share.

    Its limits are measured at the river. With no `efficiency`, it has its river's.
    """

    name: str
    river: str
    efficiency: Fuzzy | None = None
    capacity: float = math.inf
    peak_flow: float = math.inf
    land: float = math.inf
    seeps_to: str = ""


@dataclass(frozen=True)
class Rule:
    """A row of Rules. `values` run over the periods, with None where the rule leaves a period as it was.

    `when` names the flow level or the stage in which it replaces the row that has none.
    """

    river: str
    name: str
    values: tuple[float | None, ...]
    when: str = ""
    priority: float | None = None
