"""Names for a table of variables and for a table of rows. Each table runs over levels, periods and items."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

from pysolver.solving.arrays import Index

Items = Literal["rivers", "canals", "crops", "fields", "alternatives", "intakes"]


@dataclass(frozen=True, eq=False)
class ModelTable:
    """A kind of variable or of row. A part makes one as a constant, so that other parts can refer to it.

    `items` says what it runs over. An exported model takes its names from there.
    """

    name: str
    items: Items | None = None

    def at(self, items: Index) -> "Selection":
        """Pick an item for each term, as `BALANCE.at(river_of_each_canal)` does."""
        return Selection(self, items)

    def earlier(self, delay: int | Index) -> "Selection":
        """Look so many periods back. Before the first there is nothing, unless the levels are consecutive years."""
        return Selection(self, delay=delay)

    def in_period(self, period: int) -> "Selection":
        """Pick one period. The last is −1."""
        return Selection(self, period=period)


@dataclass(frozen=True, eq=False)
class Variables(ModelTable):
    """A kind of variable.

    One that is `in_answer` is carried by a decision under its name. Any other follows from the rest of the decision,
    or has a field of its own there. If it `is_decided_now`, the futures of a season that is under way share its first
    period.
    """

    in_answer: bool = False
    is_decided_now: bool = False


@dataclass(frozen=True, eq=False)
class Rows(ModelTable):
    """A kind of row: one equation of the manual."""


class Selection(NamedTuple):
    """Some of a table's variables or rows, to be paired with those of another in a term."""

    table: ModelTable
    items: Index | None = None
    delay: int | Index = 0
    period: int | None = None

    def earlier(self, delay: int | Index) -> "Selection":
        """Look so many periods back, as `ModelTable.earlier` does."""
        return self._replace(delay=delay)

    def in_period(self, period: int) -> "Selection":
        """Pick one period, as `ModelTable.in_period` does."""
        return self._replace(period=period)
