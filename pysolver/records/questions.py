"""What a file leaves open is asked, never guessed."""

from collections.abc import Iterable

from pysolver.errors import Finding, InputError, first_few
from pysolver.reading.faults import Place

CALENDAR_MONTHS = "calendar"
WATER_MONTHS = "water"
MONTH_NUMBERINGS = (CALENDAR_MONTHS, WATER_MONTHS)


class UnsettledError(InputError):
    """An import needs an answer from the user. One of `choices` for `option` would settle it."""

    def __init__(self, place: Place, found: str, option: str, choices: Iterable[str]) -> None:
        self.place = place
        self.found = found
        self.option = option
        self.choices = list(choices)
        super().__init__([Finding(*place, found, f"--{option} with one of: {first_few(self.choices, 60, 'or')}")])
