"""A month, whether it is typed as Jan, January or a date."""

import re
from functools import lru_cache

from pysolver.case.calendar import MONTHS
from pysolver.grids.cells import Cell, Unusable
from pysolver.reading.text.names import name_key

_BY_NAME = {form.lower(): number for number, name in enumerate(MONTHS, 1) for form in (name, name[:3])} | {"sept": 9}
_NAMED = re.compile(r"(?:0?1[- /])?([a-z]+)\.?(?:[- /,]+(?:0?1[- /,]+)?\d\d(?:\d\d)?)?")
_NUMBERED = re.compile(r"\d{4}[-/](\d\d?)(?:[-/]0?1(?:[ t]00:00(?::00)?)?)?")
_SOLAR_HIJRI = re.compile(
    r"farvardin|ordibehesht|khordad|tir|a?mordad|shahrivar|mehr|aban|azar|dey|dei|day|bahman|esfand|"
    r"فروردین|اردیبهشت|خرداد|تیر|ا?مرداد|شهریور|مهر|آبان|آذر|دی|بهمن|اسفند"
)
_THIRD = re.compile(r"(.+?)[ -]+(?:i{1,3}|1-10|11-20|21-end)")


def is_of_another_calendar(name: str) -> bool:
    """Whether a period is named as a Solar Hijri month or as a third of a month, whose lengths are not known here."""
    third = _THIRD.fullmatch(name_key(name))
    return bool(_SOLAR_HIJRI.fullmatch(third[1] if third else name_key(name)) or (third and month_of(third[1])))


def short_name(month: int) -> str:
    return MONTHS[month - 1][:3]


@lru_cache(maxsize=4096)
def month_of(text: str) -> int | None:
    """The month that a text names, from 1.

    A date as text counts only where its month is beyond doubt: Jan-26 or 2026-01-01, but not 01/02/2026.
    """
    if found := _NUMBERED.fullmatch(name_key(text)):
        return int(found[1]) if 1 <= int(found[1]) <= 12 else None
    found = _NAMED.fullmatch(name_key(text))
    return _BY_NAME.get(found[1]) if found else None


def period_key(name: str) -> str:
    return name_key(short_name(month) if (month := month_of(name)) else name)


def date_as_month(cell: Cell) -> Cell:
    return short_name(cell.when.month) if isinstance(cell, Unusable) and cell.when else cell
