"""What a field needs in each period: FAO-56's single crop coefficient, less USDA's effective rain."""

from collections import defaultdict
from dataclasses import dataclass

from pysolver.case.calendar import Period


@dataclass(frozen=True)
class CropType:
    name: str
    kc_initial: float
    kc_mid: float
    kc_end: float
    days_initial: float
    days_development: float
    days_mid: float
    days_late: float
    ky: float

    @property
    def days(self) -> int:
        return int(self.days_initial + self.days_development + self.days_mid + self.days_late)

    def coefficient(self, day: int) -> float:
        """Kc on a day of the crop, where 1 is the planting day."""
        grown, late = day - self.days_initial, day - (self.days - self.days_late)
        if grown <= 0:
            return self.kc_initial
        if grown <= self.days_development:
            return self.kc_initial + (self.kc_mid - self.kc_initial) * grown / self.days_development
        return self.kc_mid if late <= 0 else self.kc_mid + (self.kc_end - self.kc_mid) * late / self.days_late


@dataclass(frozen=True)
class Need:
    """In mm, for one period in the field. Only `net` is known of a need that was typed."""

    net: float
    etc: float | None = None
    effective_rain: float | None = None
    days: int | None = None
    coefficient: float | None = None
    standing: frozenset[int] | None = None  # The period's days, from 0, on which it holds its land. None is all.

    def stands_on(self, day: int) -> bool:
        return self.standing is None or day in self.standing


def effective_rain(period: Period) -> float:
    """USDA's formula is for a month, so any other period is scaled to 30 days and back."""
    assert period.days
    to_month = 1.0 if 28 <= period.days <= 31 else 30 / period.days
    rain = period.rain * to_month
    return (rain * (125 - 0.2 * rain) / 125 if rain <= 250 else 125 + 0.1 * rain) / to_month


def calculated_needs(crop: CropType, periods: tuple[Period, ...], planted: int, day: int) -> tuple[Need | None, ...]:
    """None where the crop is not in the field. It is planted on that day of that period. The year wraps round."""
    calendar = [(number, its) for number, period in enumerate(periods) for its in range(int(period.days or 0))]
    start = calendar.index((planted, day - 1))
    coefficients: dict[int, dict[int, float]] = defaultdict(dict)
    for age in range(crop.days):
        number, its_day = calendar[(start + age) % len(calendar)]
        coefficients[number][its_day] = crop.coefficient(age + 1)

    def need(period: Period, by_day: dict[int, float]) -> Need:
        assert period.days
        daily = list(by_day.values())
        etc = sum(daily) * (period.et0 or 0.0) / period.days
        rain = len(daily) * effective_rain(period) / period.days
        return Need(max(0.0, etc - rain), etc, rain, len(daily), sum(daily) / len(daily), frozenset(by_day))

    return tuple(need(period, coefficients[t]) if t in coefficients else None for t, period in enumerate(periods))
