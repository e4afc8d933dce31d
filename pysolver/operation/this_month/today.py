"""Today's facts, for This month: the flows so far, the dams' readings, what is planted and what has been delivered."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from pysolver.case.plantings import keeps_the_plans_area
from pysolver.case.water import Case
from pysolver.errors import first_few
from pysolver.operation.policies.adaptive import due_periods
from pysolver.operation.this_month.as_of import Replayed, Then
from pysolver.reading.checks.units import exceeds
from pysolver.reading.faults import Faults, Place
from pysolver.reading.format.columns import DeclaredTable
from pysolver.reading.format.schema import CANALS, FIELDS, RESERVOIRS, RIVERS
from pysolver.reading.tables.draft import Draft
from pysolver.reading.text.names import described
from pysolver.records.record import Record
from pysolver.records.scale import question_a_forecast
from pysolver.solving.arrays import Array
from pysolver.tolerances import ROUNDING
from pysolver.water.data.network import Network
from pysolver.water.data.sides import midpoint
from pysolver.water.methods.three_methods import Outcome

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

    def _place(self, table: DeclaredTable, row: int, header: str) -> Place:
        return self.draft.tables[table.name][row].place(header)

    def storage(self) -> dict[str, float]:
        """Check each dam's reading, and give it by river."""
        readings, unit = {}, self.case.settings.units.volume
        for dam, entry in zip(self.case.reservoirs, self.draft.tables.get(RESERVOIRS.name, []), strict=True):
            place, reading, typed = entry.place("Storage now"), dam.storage_now, described(entry.number("Storage now"))
            has_lake = any(lake.river == dam.river for lake in self.case.lakes)
            if reading is None:
                self.faults.error(
                    place, f"no Storage now for {dam.river}", "the reading at the start of the current period"
                )
            elif exceeds(reading, dam.capacity):
                self.faults.error(
                    place, typed, f"Storage now of at most the Capacity, {dam.capacity:.12g} {unit.after_a_number}"
                )
            elif exceeds(dam.dead_storage, reading) and not has_lake:
                self.faults.warn(place, f"{typed}, below the Dead storage", "it counts as the Dead storage")
            readings[dam.river] = max(reading or 0.0, 0.0 if has_lake else dam.dead_storage)
        return readings

    def carried(self, outcome: Outcome, k: int) -> Array:
        """A blank is the canal's season total in the plan at level k, times the share of its demand that is past."""
        solved = [case for case in outcome.cases if case] or [outcome.lower, outcome.upper]
        side, network = solved[0].side, solved[0].side.network
        wanted = side.unit_demand[k][:, network.canal_crop]
        past = wanted[: self.now].sum(axis=0) / np.where(wanted.any(axis=0), wanted.sum(axis=0), 1.0)
        carried = past * np.mean([case.point.allocation[k] for case in solved], axis=0)
        limits = np.minimum(
            [canal.capacity.high for canal in network.canals], network.target_limits(solved[0].point.promises)
        )
        for row, (canal, at) in enumerate(zip(self.case.canals, network.numbers_of(self.case.canals), strict=True)):
            if canal.delivered_so_far is not None:
                carried[at], place = canal.delivered_so_far, self._place(CANALS, row, "Delivered so far")
                if carried[at] and not self.now:
                    self.faults.warn(place, "Delivered so far, in the year's first period", "it counts for this year")
                if carried[at] > limits[at] * (1 + ROUNDING):
                    self.faults.warn(place, "more than the canal's Target or Capacity", "it brings no more this year")
        return np.asarray(carried)

    def timings(self, network: Network) -> list[Timing]:
        """Say of each promise whether it is past, is chosen now, or is chosen later."""
        due = due_periods(network)
        for at, field in enumerate(network.fields, len(network.canals)):
            if field.planted is not None or (keeps_the_plans_area(field, self.case.periods) and not self.replayed):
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

    def forecasts(self, network: Network) -> dict[int, float]:
        """The middle of each typed Forecast, by river. In the year's last period nothing is left to forecast."""
        if self.now == len(network.periods) - 1:
            return {}
        return {number: midpoint(river.forecast) for number, river in enumerate(network.rivers) if river.forecast}

    def warn_of_unused_forecasts(self, done: str) -> None:
        for row, river in enumerate(self.case.rivers):
            if river.forecast:
                self.faults.warn(self._place(RIVERS, row, "Forecast low"), "a Forecast", done)
