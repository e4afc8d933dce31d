"""The labels of ten days, or of half a month."""

import re

from pysolver.case.reckoning import FIRST_DAYS, ROMAN


def first_day_of_part(label: str, parts: int) -> int | None:
    """The first day of the part of a month that is labelled II, 2, 2nd, D2 or 11-20."""
    word = label.casefold().strip(" .")
    days = FIRST_DAYS.get(parts, ())
    if found := re.fullmatch(r"(\d+) ?(?:[-–]|to) ?(?:\d+|end)", word):
        return int(found[1]) if int(found[1]) in days else None
    numbered = re.fullmatch(r"(?:[a-z]+ ?)?(\d)(?:st|nd|rd)?", word)
    number = int(numbered[1]) if numbered else ROMAN.index(word.upper()) + 1 if word.upper() in ROMAN else 0
    return days[number - 1] if 0 < number <= len(days) else None
