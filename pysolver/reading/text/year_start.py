"""The setting Year starts, such as 1 June or 1 Mehr."""

import re

from pysolver.case.calendar import YearStart
from pysolver.reading.text.months import month_named
from pysolver.reading.text.names import name_key
from pysolver.reading.text.numbers import UnreadableError

_DAY = r"(?P<day>\d\d?)(?:st|nd|rd|th|\.)?"
_MONTH = r"(?P<month>[^\W\d_]+)\.?"
_FORMS = (re.compile(f"(?:{_DAY}[ /-]?(?:of )?)?{_MONTH}"), re.compile(f"{_MONTH} {_DAY}"))


def year_start(text: str) -> YearStart:
    """Read a day and a month. A month alone is its first day."""
    found = next(filter(None, (form.fullmatch(name_key(text)) for form in _FORMS)), None)
    if not found or not (named := month_named(found["month"])):
        raise UnreadableError("a day and the name of a month, such as 1 June or 1 Mehr")
    reckoning = named.reckoning
    day = int(found["day"] or 1)
    if not 1 <= day <= named.days:
        but = ", but for its leap day" if named.month == reckoning.leap_month else ""
        raise UnreadableError(f"a day that there is: {reckoning.months[named.month - 1]} has {named.days} days{but}")
    return YearStart(reckoning, named.month, day)
