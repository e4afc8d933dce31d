"""Today's facts, for This month: the flows so far, the dams' readings, what is planted and what has been delivered."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from pysolver.case.plantings import keeps_the_plans_area
from pysolver.case.water import Case
from pysolver.errors import first_few
from pysolver.operation.policies.due import due_periods
from pysolver.operation.policies.estimates import Forecasts
from pysolver.operation.this_month.as_of import Replayed, Then
from pysolver.reading.faults import Faults, Place
from pysolver.reading.format.columns import DeclaredTable
from pysolver.reading.format.schema import FIELDS, RIVERS
from pysolver.reading.tables.draft import Draft
from pysolver.reading.text.names import described
from pysolver.records.record import Record
from pysolver.records.scale import question_a_forecast
from pysolver.solving.arrays import Array
from pysolver.tolerances import ROUNDING
from pysolver.water.data.network import Network
from pysolver.water.declaring.stocks import ReadingColumn, Stock, Stocks, YearSoFar, all_stocks, stocks_in_use

Timing = Literal["planted", "now", "later"]


@dataclass(frozen=True)
class Today:
    """Reads today's facts from the input. `now` is the period of the record's last value, and `year` its year."""

    draft: Draft
    case: Case
    faults: Faults
    year: int
    now: int
    replayed: Replayed | None = None  # for a past period: what takes the place of the facts that nobody typed

    @classmethod
    def of(cls, draft: Draft, case: Case, record: Record, faults: Faults, then: Then | None = None) -> "Today":
        """Find the current period from the record, unless a past one is given, and check this year's flows."""
        if not record.begun.any():
            faults.error(record.whole, "no flows", "this year's so far, ending with an estimate for the current period")
            faults.raise_errors()
        year, now = (then.year, then.period) if then else np.argwhere(record.begun)[-1].tolist()
        for period, river in np.argwhere(np.isnan(record.volumes[year, : now + 1])).tolist():
            found = f"a gap for {record.rivers[river]} in {record.when(year, period)}"
            faults.error(
                record.place(year, period, river), found, "this year's flows in full: fill it with an estimate"
            )
        if now == len(record.periods) - 1 > 0 and not then:
            done = "that is taken as the current period. For a new year, add its first row"
            faults.warn(record.place(year, now, 0), f"a record that ends with {record.when(year, now)}", done)
        for row, entry in enumerate(draft.tables[RIVERS.name]):
            question_a_forecast(record, case, row, now, entry.place("Forecast low"), faults)
        return cls(draft, case, faults, year, now, then.replayed if then else None)

    @property
    def knows_its_past(self) -> bool:
        """Whether the policy was run through the year's earlier periods, and so has chosen the areas that were due."""
        return bool(self.replayed) or self.case.follows_a_rule

    def _place(self, table: DeclaredTable, row: int, header: str) -> Place:
        return self.draft.tables[table.name][row].place(header)

    def _entries(self, reading: ReadingColumn) -> Iterator[tuple[Any, Place, str]]:
        """Each row of a reading's table, with its cell and what is typed there."""
        entries = self.draft.tables.get(reading.table)
        if not entries:  # An empty Canals table stands for every canal.
            yield from ((row, self.draft.place(reading.table), described(None)) for row in reading.rows(self.case))
            return
        for row, entry in zip(reading.rows(self.case), entries, strict=True):
            yield row, entry.place(reading.column), described(entry.number(reading.column))

    def check_readings(self, may_be_blank: bool = False) -> None:
        """Refuse each reading that is missing or impossible. For a past period, Replay supplies the missing ones."""
        for reading in (stock.reading for stock in all_stocks() if stock.reading):
            for row, place, typed in self._entries(reading):
                if reading.of(row) is None and reading.needed_for(row) and not (self.replayed or may_be_blank):
                    found = f"no {reading.column} for {reading.needed_for(row)}"
                    self.faults.error(place, found, "the reading at the start of the current period")
                elif reading.of(row) is not None and (expected := reading.refusal(self.case, row)):
                    self.faults.error(place, typed, expected)

    def _readings(self, stock: Stock, year: YearSoFar) -> Array:
        """What is typed of a stock, in the network's order and with NaN for a blank."""
        readings = np.full(stock.opening(year.side).shape, np.nan)
        if not (reading := stock.reading):
            return readings
        numbers = year.side.network.numbers_of(reading.rows(self.case))
        for number, (row, place, typed) in zip(numbers, self._entries(reading), strict=True):
            if reading.of(row) is not None:
                readings[number] = reading.of(row)
                for doubt in reading.doubts(year, row):
                    self.faults.warn(place, doubt.found.format(typed=typed), doubt.done)
            elif not self.replayed:
                for doubt in reading.blank_doubts(year, row):
                    self.faults.warn(place, *doubt)
        return readings

    def stocks(self, year: YearSoFar, for_blanks: Stocks) -> Stocks:
        """Work out today's value of each stock. For a past period, one that has no reading is Replay's."""
        stocks = {}
        for stock in stocks_in_use(year.side):
            readings = self._readings(stock, year)
            if self.replayed and np.isnan(readings).all():
                stocks[stock.name] = self.replayed.state.stocks[stock.name]
            else:
                readings = np.where(np.isnan(readings), for_blanks.get(stock.name, np.nan), readings)
                stocks[stock.name] = stock.from_readings(year, readings)
        return stocks

    def timings(self, network: Network) -> list[Timing]:
        """Say of each promise whether it is past, is chosen now, or is chosen later."""
        due = due_periods(network)
        for at, field in enumerate(network.fields, len(network.canals)):
            if field.planted is not None or (
                keeps_the_plans_area(field, self.case.periods) and not self.knows_its_past
            ):
                due[at] = -1
        return ["planted" if period < self.now else "now" if period == self.now else "later" for period in due.tolist()]

    def promises(self, network: Network, planned: Array) -> Array:
        """The plan's, but for what was really planted."""
        areas = dict(zip((field.name for field in network.fields), planned[len(network.canals) :], strict=True))
        areas |= {field.name: field.planted for field in network.fields if field.planted is not None}
        promises = np.append(planned[: len(network.canals)], list(areas.values()))
        for row, field in enumerate(self.case.fields):
            if field.planted is not None and field.planted > field.area.high * (1 + ROUNDING):
                self.faults.warn(self._place(FIELDS, row, "Planted"), "more than Area high", "it is taken as planted")
        return promises

    def warn_of_unknown_areas(self, network: Network) -> None:
        timings = dict(
            zip((field.name for field in network.fields), self.timings(network)[len(network.canals) :], strict=True)
        )
        unknown = [
            (row, field.name)
            for row, field in enumerate(self.case.fields)
            if timings[field.name] == "planted" and field.planted is None and not field.is_perennial
            if field.area.low < field.area.high and not keeps_the_plans_area(field, self.case.periods)
        ]
        if unknown and not self.replayed:
            found = f"no Planted for {first_few(name for _, name in unknown)}, whose time is past"
            self.faults.warn(self._place(FIELDS, unknown[0][0], "Planted"), found, "the plan's area is taken")

    def forecasts(self, network: Network) -> Forecasts:
        typed = enumerate(river.forecast for river in network.rivers)
        return {number: (forecast.low, forecast.high) for number, forecast in typed if forecast}

    def warn_of_unused_forecasts(self, done: str) -> None:
        for row, river in enumerate(self.case.rivers):
            if river.forecast:
                self.faults.warn(self._place(RIVERS, row, "Forecast low"), "a Forecast", done)
