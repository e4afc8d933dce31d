"""The kinds of unit, and the units that a user may work in.

A case holds volume units, ha, mm, m³/s, m, °C, m/s and money per m³. Others exist only on reading and on showing.
"""

from dataclasses import dataclass
from enum import StrEnum
from typing import Any, Literal

from pysolver.case.calendar import SECONDS_A_DAY
from pysolver.tolerances import FLOAT_NOISE, SAME_UNIT

FOOT = 0.3048
MILE = 1609.344
CUBIC_FOOT = FOOT**3
ACRE_FOOT = 43_560 * CUBIC_FOOT


class Unit(StrEnum):
    """A kind of unit, whose value is its caption. The braces are filled from `Units.captions`."""

    VOLUME = "{volume}"
    RATE = "{rate}"
    GAUGED = "{record}"
    DEPTH = "{depth} per period"
    WHOLE_DEPTH = "{depth}"
    DAILY_DEPTH = "{depth} a day"
    AREA = "{area}"
    HEIGHT = "m"
    MONEY = "money"
    PRICE = "money per {priced}"
    PER_AREA = "money per {area}"
    PER_ENERGY = "money per MWh"
    TEMPERATURE = "°C"
    PERCENT = "%"
    SPEED = "m/s"
    HOURS = "hours a day"
    DEGREES = "degrees north"
    DAYS = "days"
    SHARE = "share, 0 to 1"
    RATIO = "ratio"
    RANK = "lowest first"
    OF_THE_RULE = "the rule's unit"


PURE_NUMBERS = (Unit.SHARE, Unit.RATIO, Unit.PERCENT)


@dataclass(frozen=True)
class NamedUnit:
    """A unit that a user may name. A value of 1 is `size` of the case's own unit, counted from `zero`."""

    name: str
    size: float
    each: Literal["", "day", "month"] = ""
    zero: float = 0.0

    def __str__(self) -> str:
        return self.name.replace("m3", "m³").replace("m2", "m²")

    @property
    def plural(self) -> str:
        return "acres" if self.name == "acre" else str(self)

    @property
    def after_a_number(self) -> str:
        """A unit such as 1,000 m³ needs a sign between it and the number before it."""
        return f"× {self}" if self.name[0].isdigit() else str(self)

    def of(self, amount: Any) -> Any:
        """Convert an amount from the case's own unit to this one. A blank stays blank."""
        return None if amount is None else amount / self.size

    def per(self, amount: Any) -> Any:
        """Convert a rate for each of the case's own unit to a rate for each of this one."""
        return None if amount is None else amount * self.size


def named(sizes: dict[str, float]) -> dict[str, NamedUnit]:
    return {name: NamedUnit(name, size) for name, size in sizes.items()}


VOLUMES = named({"m3": 1, "Ml": 1e3, "MCM": 1e6, "acre-ft": ACRE_FOOT, "TAF": 1e3 * ACRE_FOOT, "TMC": 1e9 * CUBIC_FOOT})
AREAS = named({"ha": 1, "acre": 43_560 * FOOT**2 / 1e4, "km2": 100, "feddan": 0.42, "rai": 0.16, "mu": 1 / 15})
DEPTHS = named({"mm": 1, "in": 25.4})
RATES = named({"m3/s": 1, "l/s": 1e-3, "cfs": CUBIC_FOOT, "Ml/day": 1e3 / SECONDS_A_DAY})


@dataclass(frozen=True)
class Units:
    """The units that the user has chosen. `priced` is the volume that a price is for."""

    volume: NamedUnit
    area: NamedUnit
    depth: NamedUnit
    rate: NamedUnit
    priced: NamedUnit


def volume_unit_of(size: float) -> NamedUnit:
    """One that was typed as a number of m³."""
    feet = (unit for unit in VOLUMES.values() if unit.size % 1 and abs(size / unit.size - 1) < SAME_UNIT)
    in_words = {1: "m3", 1e6: "million m3"}.get(size, f"{size:,.10g} m3")
    return NamedUnit(next((unit.name for unit in feet), in_words), size)


def exceeds(value: float, limit: float) -> bool:
    """Whether a value is over a limit by more than their conversion from different units could explain."""
    return value > limit + FLOAT_NOISE * abs(limit)
