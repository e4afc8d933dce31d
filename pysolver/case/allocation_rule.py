"""When a board announces its allocations and declares the flow level."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Timetable:
    """The numbers of the periods in Announce in and Declare level in, in time order. With none, it is every period."""

    announcing: tuple[int, ...] = ()
    declaring: tuple[int, ...] = ()

    def declares_in(self, period: int) -> bool:
        return not self.declaring or period in self.declaring
