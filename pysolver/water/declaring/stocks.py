"""What a part remembers from one period to the next."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from pysolver.case.water import Case
from pysolver.solving.arrays import Array
from pysolver.water.answers.decision import Decision
from pysolver.water.data.discovery import of_each_part
from pysolver.water.data.sides import Side

Stocks = Mapping[str, Array]
"""The value of each stock at some moment, by its name."""


class YearSoFar(NamedTuple):
    """What is known today, from which a stock may be estimated."""

    side: Side  # of one level: this year's flows and rules, up to and with the current period
    now: int
    plan: list[tuple[Side, Decision]]  # the plan's bad and good case
    level: int  # the plan's nearest


class Doubt(NamedTuple):
    """A warning about a reading: what was found, in which `{typed}` stands for the cell, and what is done about it."""

    found: str
    done: str


@dataclass(frozen=True)
class ReadingColumn:
    """The column in which today's value of a stock is typed. Each function is given one row of the case's table."""

    table: str
    column: str
    # The name of a row whose reading may not be blank. It is empty for any other.
    needed_for: Callable[[Any], str] = lambda row: ""
    # What was expected, if the reading is impossible.
    refusal: Callable[[Case, Any], str] = lambda case, row: ""
    doubts: Callable[[YearSoFar, Any], Iterable[Doubt]] = lambda year, row: ()
    # What is assumed for a blank, where the user should be told.
    blank_doubts: Callable[[YearSoFar, Any], Iterable[Doubt]] = lambda year, row: ()

    @property
    def attribute(self) -> str:
        return self.column.lower().replace(" ", "_")

    def rows(self, case: Case) -> tuple[Any, ...]:
        return tuple(getattr(case, self.table.lower()))

    def of(self, row: Any) -> float | None:
        typed: float | None = getattr(row, self.attribute)
        return typed


@dataclass(frozen=True, eq=False)
class Stock:
    """Something that one period leaves to the next. Its value runs by item, or has a few rows of items."""

    name: str
    # Its value when a plan or a record starts.
    opening: Callable[[Side], Array]
    # Its value after the periods of a side with one level, from its value before them and what was done in them.
    carry: Callable[[Side, Array, Decision], Array]
    resets_each_year: bool = False
    is_used: Callable[[Side], bool] = lambda side: True
    reading: ReadingColumn | None = None
    # Today's value, from the readings, in which a blank is NaN. Without it, a blank is the opening value.
    today: Callable[[YearSoFar, Array], Array] | None = None

    def at_start(self, side: Side) -> Array:
        """Its value before the side's first period."""
        return side.stocks[self.name] if self.name in side.stocks else self.opening(side)

    def from_readings(self, year: YearSoFar, typed: Array) -> Array:
        return self.today(year, typed) if self.today else np.where(np.isnan(typed), self.opening(year.side), typed)


def all_stocks() -> list[Stock]:
    return [stock for of_a_part in of_each_part("STOCKS") for stock in of_a_part]


def stocks_in_use(side: Side) -> list[Stock]:
    return [stock for stock in all_stocks() if stock.is_used(side)]
