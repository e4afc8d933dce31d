"""What a field needs in each period: FAO-56's single crop coefficient, less USDA's effective rain."""

from collections import Counter, defaultdict
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from pysolver.case.calendar import Period
from pysolver.tolerances import ROUNDING


@dataclass(frozen=True)
class CropType:
    """A crop's stages of growth and their coefficients."""

    name: str
    kc_initial: float
    kc_mid: float
    kc_end: float
    days_initial: float
    days_development: float
    days_mid: float
    days_late: float
    ky: float
    perennial: bool = False
    preparation: float = 0.0
    days_preparation: float = 20.0
    percolation: float = 0.0

    @property
    def days(self) -> int:
        return int(self.days_initial + self.days_development + self.days_mid + self.days_late)

    @property
    def days_before(self) -> int:
        """Count the days for which it holds its land before it is planted."""
        return int(self.days_preparation) if self.preparation else 0

    def coefficient(self, day: int) -> float:
        """Kc on a day of the crop, where 1 is the planting day."""
        grown = day - self.days_initial
        late = day - (self.days - self.days_late)
        if grown <= 0:
            return self.kc_initial
        if grown <= self.days_development:
            return self.kc_initial + (self.kc_mid - self.kc_initial) * grown / self.days_development
        return self.kc_mid if late <= 0 else self.kc_mid + (self.kc_end - self.kc_mid) * late / self.days_late


@dataclass(frozen=True)
class Need:
    """A field's need in mm for one period in the field, under the Rain of Periods.

    Only `net` is known of a need that was typed.

    A day on which two plantings stand counts twice in `days`.
    """

    net: float
    etc: float | None = None
    effective_rain: float | None = None
    days: int | None = None
    coefficient: float | None = None
    standing: frozenset[int] | None = None  # The period's days, from 0, on which it holds its land. None is all.
    doubled: frozenset[int] = frozenset()  # Those on which last year's planting still stands too.
    preparation: float = 0.0
    percolation: float = 0.0

    @property
    def use(self) -> float:
        """The water that it uses before any rain. A typed need counts as ETc."""
        return self.net if self.etc is None else self.etc + self.preparation + self.percolation

    def plantings_on(self, day: int) -> int:
        return (self.standing is None or day in self.standing) + (day in self.doubled)


def effective_rain(rain: ArrayLike, period_days: ArrayLike, days_in_the_field: ArrayLike) -> NDArray[np.float64]:
    """USDA's formula is for a month, so any other period is scaled to 30 days and back."""
    days = np.asarray(period_days, dtype=float)
    to_month = np.where((days >= 28) & (days <= 31), 1.0, 30 / days)
    monthly = np.asarray(rain) * to_month
    effective = np.where(monthly <= 250, monthly * (125 - 0.2 * monthly) / 125, 125 + 0.1 * monthly) / to_month
    return np.asarray(np.asarray(days_in_the_field) * effective / days)


def net_need(use: ArrayLike, rain: ArrayLike, period_days: ArrayLike, days: ArrayLike) -> NDArray[np.float64]:
    """0 where the rain meets the use, even if only but for rounding."""
    left = np.asarray(use) - effective_rain(rain, period_days, days)
    return np.where(left > ROUNDING * np.asarray(use), left, 0.0)


def calculated_needs(crop: CropType, periods: tuple[Period, ...], planted: int, day: int) -> tuple[Need | None, ...]:
    """Work out a crop's need in each period.

    None where the crop is not in the field. It is planted on that day of that period. The year wraps round.
    """
    calendar = [(number, day) for number, period in enumerate(periods) for day in range(int(period.days or 0))]
    start = calendar.index((planted, day - 1))
    in_period: dict[int, list[tuple[int, int]]] = defaultdict(list)
    for age in range(-crop.days_before, crop.days):
        number, day_in_period = calendar[(start + age) % len(calendar)]
        in_period[number].append((day_in_period, age))

    def need(period: Period, days: list[tuple[int, int]]) -> Need:
        assert period.days
        growing = [crop.coefficient(age + 1) for _, age in days if age >= 0]
        plantings = Counter(at for at, _ in days)
        etc = sum(growing) * (period.et0 or 0.0) / period.days
        preparation = crop.preparation * (len(days) - len(growing)) / crop.days_preparation
        percolation = crop.percolation * len(growing)
        rain = float(effective_rain(period.rain, period.days, len(days)))
        return Need(
            net=float(net_need(etc + preparation + percolation, period.rain, period.days, len(days))),
            etc=etc,
            effective_rain=rain,
            days=len(days),
            coefficient=sum(growing) / len(growing) if growing else None,
            standing=frozenset(plantings),
            doubled=frozenset(at for at, count in plantings.items() if count > 1),
            preparation=preparation,
            percolation=percolation,
        )

    return tuple(need(period, in_period[t]) if t in in_period else None for t, period in enumerate(periods))
