"""The Crop water sheet: the working behind each field's need, to lay beside CROPWAT's."""

from typing import Any

from pysolver.case.calendar import Period
from pysolver.case.crop_water import Need, effective_rain
from pysolver.case.water import Case, Field
from pysolver.results.figures import PERCENT, TEXT, format_for, price_label
from pysolver.sheets.page import Block, Heading, Page, Sentence, Table

WHOLE = "#,##0"
TWO_PLACES = "0.00"
MOST_LEVELS = 7
HOW_NEEDS_ARE_FOUND = (
    "ETc is Kc × ET0, day by day (FAO-56). The net need is {use} less the effective rain (USDA), and never below 0. "
    "A field takes its net need ÷ its efficiency. Missing water costs revenue in proportion to Ky (FAO-33)."
)


def _source(period: Period) -> str:
    if period.et0_assumes is None:
        return "" if period.et0 is None else "typed"
    return "Penman-Monteith" + (f", with {', '.join(period.et0_assumes)}" if period.et0_assumes else "")


class _Working:
    """Lays out how each field's need was worked out."""

    def __init__(self, case: Case) -> None:
        self.case = case
        self.units = case.settings.units
        self.depth = case.settings.units.depth
        self.places = "#,##0.0" if self.depth.size == 1 else TWO_PLACES
        self.has_paddy = any(
            need and (need.preparation or need.percolation) for row in case.fields for need in row.needs
        )
        self.rains = {"": tuple(period.rain for period in case.periods)}
        if case.has_rainfall:
            by_level = {level.name: case.rain_at(level) for level in case.levels_to_show(MOST_LEVELS)}
            self.rains = by_level if self.rains[""] in by_level.values() else self.rains | by_level
        self.net = {
            (field.name, level): field.net_needs(case.periods, rain)
            for field in case.fields
            for level, rain in self.rains.items()
        }

    def _each_rain(self, header: str) -> list[str]:
        return [f"{header}\n{level or 'Periods'}" if len(self.rains) > 1 else header for level in self.rains]

    def _season(self, field: Field, level: str) -> list[Any]:
        net = float(self.net[field.name, level].sum())
        lost = [
            self.units.priced.per(float(field.revenue_lost(net)) * end)
            for end in (field.revenue.low, field.revenue.high)
        ]
        taken = self.units.priced.of(self.units.area.per(10 * net / field.efficiency))
        names = [field.name, *([level or "Periods"] if len(self.rains) > 1 else [])]
        return [*names, self.depth.of(field.etc), self.depth.of(net), field.efficiency, taken, field.ky, *lost]

    def seasons(self) -> list[Block]:
        """Show each field's need over the season."""
        rows = [self._season(field, level) for field in self.case.fields for level in self.rains]
        names = ["Crop", "Rain of"][: 1 + (len(self.rains) > 1)]
        lost = price_label(self.case.settings)
        headers = [*names, f"{'Use' if self.has_paddy else 'ETc'}\n({self.depth})", f"Net need\n({self.depth})"]
        headers += ["Field\nefficiency", f"One {self.units.area}\ntakes ({self.units.priced})", "Ky"]
        taken = format_for(row[-4] for row in rows)
        price = format_for((row[-1] for row in rows), 3)
        formats = [*[TEXT] * len(names), self.places, self.places, PERCENT, taken, TWO_PLACES, price, price]
        return [
            Heading("Over the season"),
            Table([*headers, f"Lost, low\n({lost})", f"Lost, high\n({lost})"], rows, formats),
        ]

    def _period(self, field: Field, t: int, need: Need) -> list[Any]:
        period = self.case.periods[t]
        parts = [period.et0, need.etc, *((need.preparation, need.percolation) if self.has_paddy else ())]
        fallen = [float(effective_rain(rain[t], period.days or 30, need.days or 0)) for rain in self.rains.values()]
        working = [None if need.etc is None else self.depth.of(depth) for depth in (*parts, *fallen)]
        net = [self.depth.of(float(self.net[field.name, level][t])) for level in self.rains]
        return [field.name, period.name, need.days, need.coefficient, *working, *net]

    def periods(self) -> list[Block]:
        """Show each field's need in each period."""
        rows = [
            self._period(field, t, need) for field in self.case.fields for t, need in enumerate(field.needs) if need
        ]
        depths = ["Period's\nET0", "ETc", *(("Preparation", "Percolation") if self.has_paddy else ())]
        depths += [*self._each_rain("Effective rain"), *self._each_rain("Net need")]
        headers = ["Crop", "Period", "Days in\nthe field", "Mean Kc", *depths]
        is_doubled = any(need and need.doubled for field in self.case.fields for need in field.needs)
        return [
            Heading(f"Period by period ({self.depth}). A need that was typed in Needs has only its net need."),
            *([Sentence("A day on which two plantings stand counts twice.", "muted")] if is_doubled else []),
            Table(headers, rows, [TEXT, TEXT, WHOLE, TWO_PLACES] + [self.places] * len(depths)),
        ]

    def climate(self) -> list[Block]:
        """Show each period's climate, and where its ET0 came from."""
        periods = self.case.periods
        if all(period.et0 is None for period in periods):
            return []
        rows = [
            [period.name, *map(self.depth.of, (period.et0, daily, *(rain[t] for rain in self.rains.values())))]
            for t, period in enumerate(periods)
            for daily in [period.et0 and period.days and period.et0 / period.days]
        ]
        by_source = {
            source: [period.name for period in periods if _source(period) == source] for source in map(_source, periods)
        }
        when = {
            source: "" if len(names) == len(periods) else f" in {', '.join(names)}"
            for source, names in by_source.items()
        }
        formats = [TEXT, self.places, self.places + "0", *[self.places] * len(self.rains)]
        return [
            Heading(f"The climate that was used ({self.depth})"),
            *(Sentence(f"ET0{words}: {source}.") for source, words in when.items() if source),
            Table(["Period", "ET0", "ET0\na day", *self._each_rain("Rain")], rows, formats),
        ]


def crop_water_page(case: Case) -> Page:
    working = _Working(case)
    how = HOW_NEEDS_ARE_FOUND.format(
        use="the use (ETc, with a paddy's preparation and percolation)" if working.has_paddy else "ETc"
    )
    return Page(
        "Crop water",
        "How the irrigation need of each field was calculated.",
        [Sentence(how), *working.seasons(), *working.periods(), *working.climate()],
    )
