"""The periods of a season, and the months that they may be named after."""

from dataclasses import dataclass

MONTHS = (
    "January", "February", "March", "April", "May", "June",
    "July", "August", "September", "October", "November", "December",
)  # fmt: skip
MONTH_DAYS = (31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31)
SECONDS_A_DAY = 86_400


@dataclass(frozen=True)
class Period:
    """One period of the planning year.

    The climate is in mm over the whole period. `days` is None where nothing needs it, and `month` runs from 1.
    """

    name: str
    days: float | None = None
    et0: float | None = None
    rain: float = 0.0
    evaporation: float = 0.0
    month: int | None = None
    et0_assumes: tuple[str, ...] | None = None  # Where ET0 comes from the weather: what stood in for missing figures.

    @property
    def seconds(self) -> float:
        return (self.days or 0.0) * SECONDS_A_DAY


WHOLE_SEASON = Period("Season", 365.0)


def is_a_year(periods: tuple[Period, ...]) -> bool:
    return 360 <= sum(period.days or 0 for period in periods) <= 366
