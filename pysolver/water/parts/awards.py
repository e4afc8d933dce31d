"""An Award: a running account for the year. All that leaves the river pays it, and arrears are made up later."""

from collections.abc import Iterator

import numpy as np

from pysolver.case.rules import AWARD
from pysolver.case.water import River
from pysolver.solving.arrays import Array
from pysolver.water.answers.missed import paid
from pysolver.water.data.sides import AWARDED_SO_FAR, PAID_SO_FAR, Side
from pysolver.water.declaring.declaration import Declaration
from pysolver.water.declaring.links import Link, Order, by_priority
from pysolver.water.declaring.options import ModelOptions
from pysolver.water.declaring.stocks import Doubt, ReadingColumn, Stock, YearSoFar
from pysolver.water.declaring.tables import Rows, Variables
from pysolver.water.parts.rivers import OUTFLOW

PAID = Variables("paid", "rivers")  # this year, by the period's end
ARREARS = Variables("arrears", "rivers")

ACCOUNT = Rows("account", "rivers")
AWARD_OWED = Rows("award", "rivers")


def _has_an_award(side: Side) -> bool:
    return bool(side.network.has_award.any())


def _awarded(side: Side, periods: int | None = None) -> Array:
    return np.asarray(side.awards[:, 0, :periods].sum(axis=1))


def _paid_by_today(year: YearSoFar, typed: Array) -> Array:
    """A blank is just what was owed by the end of the last period."""
    owed = year.side.award_owed[0, year.now - 1] if year.now else 0.0
    return np.where(np.isnan(typed), owed, typed)


def _doubtful_reading(year: YearSoFar, river: River) -> Iterator[Doubt]:
    if river.paid_so_far and not year.now:
        yield Doubt("Paid so far, in the year's first period", "it counts for this year")


def _no_reading(year: YearSoFar, river: River) -> Iterator[Doubt]:
    if year.now and river.name in year.side.network.case.awarded_rivers:
        yield Doubt(f"no Paid so far for {river.name}", "its Award is assumed to have no arrears and no credit")


AWARDED = Stock(
    AWARDED_SO_FAR,  # as in `Side.awards`
    opening=lambda side: np.zeros((2, len(side.network.rivers))),
    carry=lambda side, before, decision: before + _awarded(side),
    resets_each_year=True,
    is_used=_has_an_award,
    today=lambda year, typed: _awarded(year.side, year.now),
)
PAYMENTS = Stock(
    PAID_SO_FAR,
    opening=lambda side: np.zeros(len(side.network.rivers)),
    carry=lambda side, before, decision: paid(side, decision)[0, -1],
    resets_each_year=True,
    is_used=_has_an_award,
    reading=ReadingColumn("Rivers", "Paid so far", doubts=_doubtful_reading, blank_doubts=_no_reading),
    today=_paid_by_today,
)
STOCKS = [AWARDED, PAYMENTS]


def _keeps_an_account(side: Side) -> bool:
    return side.keeps_the_order and bool(side.rules.keeps_account.any())


def declare(model: Declaration) -> None:
    """Outflow pays the Award: paid_t = paid_t−1 + O_t, and paid_t + arrears_t ≥ what is owed so far."""
    if not _keeps_an_account(model.side):
        return
    is_kept = model.at_any_level(model.side.rules.keeps_account > 0)
    same_year = (np.arange(model.periods) > 0)[:, None]
    model.variables(PAID, is_kept, low=-model.slack)
    model.equations(ACCOUNT, is_kept, equal=model.opening(PAYMENTS))
    model.add(ACCOUNT, PAID)
    model.add(ACCOUNT, PAID.earlier(1), -1.0 * same_year)
    model.add(ACCOUNT, OUTFLOW, -1.0)

    model.variables(ARREARS, is_kept)
    model.rows(AWARD_OWED, is_kept, at_least=lambda side: side.award_owed)
    model.add(AWARD_OWED, PAID)
    model.add(AWARD_OWED, ARREARS)


def links(side: Side, options: ModelOptions) -> Iterator[Link]:
    """Keep the sum of every period's arrears small. Those of a run of joined periods count for each period in it."""
    if _keeps_an_account(side):
        rules = side.rules
        lengths = side.calendar.lengths[:, None].astype(float)
        yield from by_priority(side, AWARD, Order.AWARD, ARREARS, rules.keeps_account, rules.award_priority, lengths)
