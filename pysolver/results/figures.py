"""Figures as a person reads them: in a cell, under an Excel number format, or in a sentence."""

import math
from collections.abc import Iterable
from typing import Any

from pysolver.case.settings import Settings

TEXT = "General"
PERCENT = "0%"
LEVEL = "0.000"
# From each sum upwards: what is divided by, the end of a number format that does so, and its word in a sentence.
MONEY_SCALES = (
    (1e10, 1e9, ',,," bn"', "billion"),
    (1e6, 1e6, ',," M"', "million"),
    (1e5, 1e3, '," k"', "thousand"),
)


def is_blank(value: object) -> bool:
    return value is None or value == "" or (isinstance(value, float) and math.isnan(value))


def format_for(values: Iterable[float | None], digits: int = 4) -> str:
    """Choose enough decimals for the largest value to show `digits` digits, and no false precision beyond."""
    largest = max((abs(value) for value in values if value and math.isfinite(value)), default=10.0**digits)
    decimals = min(9, max(0, digits - 1 - math.floor(math.log10(largest))))
    return "#,##0" + ("." + "0" * decimals if decimals else "")


def exact_format(values: Iterable[Any], most: int = 5) -> str:
    """Choose the fewest decimals, up to `most`, that show every number of a column in full."""
    numbers = [value for value in values if isinstance(value, int | float) and math.isfinite(value)]
    decimals = next((count for count in range(most) if all(round(x, count) == round(x, most) for x in numbers)), most)
    return "#,##0" + ("." + "0" * decimals if decimals else "")


def money_scale(money: float) -> tuple[float, str, str]:
    """What to divide such a sum by, with the end of its number format and its word."""
    return next((scale[1:] for scale in MONEY_SCALES if money >= scale[0]), (1.0, "", ""))


def is_scaled(number_format: str) -> bool:
    """Whether a format shows thousands, millions or billions."""
    return any(number_format.endswith(ending) for _, _, ending, _ in MONEY_SCALES)


def money_format(values: Iterable[float | None]) -> str:
    """Choose a number format for some sums of money.

    Large sums are shown in thousands, millions or billions. The cells keep their full values.
    """
    known = [value for value in values if value]
    size, ending, _ = money_scale(max(map(abs, known), default=0.0))
    return format_for((value / size for value in known), 5 if size >= 1e6 else 4) + ending


def with_its_sign(number_format: str) -> str:
    """The format of a change, which shows + too, and a dash for none."""
    return f'+{number_format};-{number_format};"–"'


def shown(value: Any, number_format: str) -> str:
    """A value as Excel would show it under one of our formats."""
    if is_blank(value) or isinstance(value, str):
        return "" if is_blank(value) else str(value)
    if number_format.startswith("+"):
        return f"{'+' if value > 0 else '-'}{shown(abs(value), number_format[1:].partition(';')[0])}" if value else "–"
    if number_format == TEXT:
        return f"{value:.6g}"
    for _, size, ending, _ in MONEY_SCALES:
        if number_format.endswith(ending):
            return shown(value / size, number_format.removesuffix(ending)) + ending.strip(',"')
    decimals = number_format.partition(".")[2].count("0")
    return f"{value:.{decimals}%}" if number_format.endswith("%") else f"{value:z,.{decimals}f}"


def volume_label(settings: Settings) -> str:
    return str(settings.units.volume)


def money_label(settings: Settings) -> str:
    return settings.currency or "money"


def price_label(settings: Settings) -> str:
    return f"{money_label(settings)} per {settings.units.priced}"


def area_format(settings: Settings) -> str:
    return "#,##0.000" if settings.units.area.size > 1 else "#,##0.0"


def in_money(value: float, settings: Settings) -> str:
    """Word a sum for a sentence, with four digits, and million or billion spelt out."""
    size, _, word = money_scale(abs(value) if abs(value) >= 1e6 else 0.0)
    number = without_zeros(shown(value / size, format_for([value / size])))
    return " ".join(filter(None, (number, word, settings.currency)))


def in_volume(value: float, digits: int = 3) -> str:
    """Word a volume for a sentence, with so many digits, or all of the whole ones."""
    return shown(value, format_for([value], digits))


def unit_for_a_sentence(largest: float, settings: Settings) -> tuple[float, str]:
    """Choose a unit for volumes up to this one. Gives what to multiply them by, and the unit's name.

    A Volume unit such as 1,000 m³ is multiplied out, so that no two numbers stand together.
    """
    if not volume_label(settings)[0].isdigit():
        return 1.0, volume_label(settings)
    if abs(largest) * settings.volume_unit >= 1e6:
        return settings.volume_unit / 1e6, "million m³"
    return settings.volume_unit, "m³"


def with_unit(volume: float, settings: Settings, digits: int = 3) -> str:
    """Word a volume with its unit, for a sentence."""
    factor, unit = unit_for_a_sentence(volume, settings)
    number = in_volume(volume * factor, digits)
    return f"{number if factor == 1 else without_zeros(number)} {unit}"


def without_zeros(number: str) -> str:
    """Drop the zeros at the end of a number's decimals."""
    return number.rstrip("0").rstrip(".") if "." in number else number


def in_currency(settings: Settings) -> str:
    """The end of a heading over sums of money. It is empty if no Currency is set."""
    return f" ({settings.currency})" if settings.currency else ""


def money_range(low: float, high: float, settings: Settings) -> str:
    """Word two sums as a range, such as 2,144 to 2,734 million Rial. Two that read the same are given once."""
    first = in_money(low, settings)
    last = in_money(high, settings)
    number, _, words = first.partition(" ")
    if first == last:
        return last
    return f"{number if words == last.partition(' ')[2] else first} to {last}"
