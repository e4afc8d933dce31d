"""The rules of the weather in Periods, from which a blank ET0 follows."""

import datetime
from collections.abc import Sequence
from dataclasses import replace

from pysolver.case.calendar import Period
from pysolver.case.reckoning import DAYS_A_YEAR, GREGORIAN
from pysolver.case.weather import Weather, daily_et0, soil_heat, sun_of
from pysolver.errors import first_few
from pysolver.reading.checks.checker import Checker, Row, of_the_whole
from pysolver.reading.tables.draft import Entry, Percentage, is_faulty
from pysolver.reading.tables.versions import how_to_date
from pysolver.reading.text.names import as_text, described

WEATHER = ("Tmin", "Tmax", "Humidity", "Wind", "Sunshine")
# No farmland has a month whose mean is beyond these, in °C and m/s.
HOTTEST_DAYS = 50
HOTTEST_NIGHTS = 38
WINDIEST = 15
# Beyond this latitude, no winter is so many °C warmer than its summer.
SEASONS_BEGIN = 10
ODDLY_WARM_WINTER = 4
POSSIBLE_TEMPERATURES = (-90, 140)
A_MONTH = range(28, 33)


def has_weather(entry: Entry) -> bool:
    return any(entry.values.get(header) is not None for header in WEATHER)


def _weather(checker: Checker, entry: Entry, row: Row, period: Period) -> Weather | None:
    """Check one period's weather. None if it has none."""
    faults = checker.faults
    figures = [row[header] for header in WEATHER]
    if not has_weather(entry) or any(map(is_faulty, figures)):
        return None
    errors_before = faults.error_count
    for header in WEATHER[:2]:
        if row[header] is None and period.et0 is None:
            faults.error(entry.place(header), f"no {header} for {period.name}", "Tmin and Tmax, or an ET0")
        elif not POSSIBLE_TEMPERATURES[0] < (row[header] or 0) < POSSIBLE_TEMPERATURES[1]:
            faults.error(entry.place(header), described(entry.number(header)), "a temperature in °C")
    if None in figures[:2] or faults.error_count > errors_before:
        return None
    if row["Tmin"] > row["Tmax"]:
        expected = f"a Tmin of at most Tmax, {as_text(entry.number('Tmax') or 0.0)}"
        faults.error(entry.place("Tmin"), described(entry.number("Tmin")), expected)
        return None
    if isinstance(row["Sunshine"], Percentage) and row["Sunshine"] > 1:
        faults.error(entry.place("Sunshine"), str(row["Sunshine"]), "at most 100% of the day's length")
        return None
    daylight = sun_of(period.middle_day or datetime.date.min, checker.settings.latitude or 0.0)[1]
    return Weather(*(of_the_whole(figure, daylight) for figure in figures))


def _warn_of_other_units(checker: Checker, rows: Sequence[tuple[Entry, Row]]) -> None:
    def first(header: str, is_odd: list[bool], like: str, taken_as: str, remedy: str) -> bool:
        entry = next((entry for (entry, _), odd in zip(rows, is_odd, strict=True) if odd), None)
        if entry:
            found = f"{header} of {described(entry.number(header))}, which looks like {like}"
            checker.faults.warn(entry.place(header), found, f"it is taken as {taken_as}. {remedy}")
        return bool(entry)

    def above(header: str, most: float) -> list[bool]:
        return [(row[header] or 0) > most for _, row in rows]

    fahrenheit = "°F", "°C", 'To convert, head the columns "Tmin (°F)" and "Tmax (°F)"'
    if not first("Tmax", above("Tmax", HOTTEST_DAYS), *fahrenheit):
        first("Tmin", above("Tmin", HOTTEST_NIGHTS), *fahrenheit)
    first("Wind", above("Wind", WINDIEST), "km a day", "m/s", 'To convert, head the column "Wind (km/day)"')
    if not any(above("Humidity", 1)):
        first("Humidity", above("Humidity", 0), "a share", "a percentage", "Type 65 for 65%")
    is_in_hours = [bool(row["Sunshine"]) and not isinstance(row["Sunshine"], Percentage) for _, row in rows]
    if not any(above("Sunshine", 1)):
        first("Sunshine", is_in_hours, "a share of the day", "hours a day", "For a share, type 50%")


def _warn_of_the_other_hemisphere(checker: Checker, by_month: dict[int, Weather]) -> None:
    latitude = checker.settings.latitude
    january = next((month for month in (1, 12, 2) if month in by_month), None)
    july = next((month for month in (7, 6, 8) if month in by_month), None)
    if latitude is None or abs(latitude) < SEASONS_BEGIN or not january or not july:
        return
    winter, summer, side = (january, july, "north") if latitude > 0 else (july, january, "south")
    if (warmer := by_month[winter].mean - by_month[summer].mean) > ODDLY_WARM_WINTER:
        names = GREGORIAN.months
        found = f"{names[winter - 1]} {warmer:.0f} °C warmer than {names[summer - 1]}, at {abs(latitude):g}° {side}"
        done = f"ET0 is worked out for the {side}. South of the equator, Latitude is below 0"
        checker.faults.warn(checker.draft.settings["latitude"][1], found, done)


def _into_the_soil(period: Period, day: datetime.date, by_day: dict[datetime.date, Weather]) -> float:
    """The soil's heat follows from the months on either side. Over ten days FAO-56 takes it as 0 (42)."""
    if not (period.month or period.days in A_MONTH):
        return 0.0
    before, after = (
        next((other for when, other in by_day.items() if sign * (when - day).days % DAYS_A_YEAR in A_MONTH), None)
        for sign in (-1, 1)
    )
    return soil_heat(before, by_day[day], after)


def with_et0_from_weather(checker: Checker, rows: Sequence[tuple[Entry, Row]], periods: list[Period]) -> list[Period]:
    faults = checker.faults
    settings = checker.settings
    weathers = [_weather(checker, *row, period) for row, period in zip(rows, periods, strict=True)]
    by_day = {
        day: weather for row, weather in zip(periods, weathers, strict=True) if weather and (day := row.middle_day)
    }
    _warn_of_other_units(checker, rows)
    _warn_of_the_other_hemisphere(checker, {day.month: weather for day, weather in by_day.items()})

    def computed(entry: Entry, period: Period, weather: Weather) -> Period:
        if not (day := period.middle_day):
            expected = f"a number: weather gives it only for a period with dates. {how_to_date(checker.draft.version)}"
            faults.error(entry.place("ET0"), f"no ET0 for {period.name}", expected)
        elif settings.latitude is not None:
            if (weather.sunshine or 0) > (daylight := sun_of(day, settings.latitude)[1]) + 0.5:
                found = f"{weather.sunshine:g} hours of sunshine, in a day of {daylight:.1f}"
                faults.warn(
                    entry.place("Sunshine"), found, "the whole day counts. South of the equator, Latitude is below 0"
                )
            heat = _into_the_soil(period, day, by_day)
            altitude = settings.altitude
            daily = daily_et0(weather, day, settings.latitude, altitude or 0.0, heat)
            assumed = weather.assumed + (("sea level",) if altitude is None else ())
            return replace(period, et0=daily * (period.days or 0.0), et0_assumes=assumed)
        elif checker.draft.settings.get("latitude", (None,))[0] is None:
            place = checker.draft.settings["latitude"][1] if "latitude" in checker.draft.settings else None
            first = next(entry for (entry, _), weather in zip(rows, weathers, strict=True) if weather)
            faults.error(place or first.place("Tmin"), "weather in Periods, and no Latitude", "a Latitude in Settings")
        return period

    unused = [
        (entry, period.name)
        for (entry, _), period in zip(rows, periods, strict=True)
        if period.et0 is not None and has_weather(entry)
    ]
    if unused:
        found = f"both ET0 and weather for {first_few(name for _, name in unused)}"
        faults.warn(unused[0][0].place("ET0"), found, "ET0 is used. To use the weather, clear ET0")
    return [
        computed(entry, period, weather) if weather and period.et0 is None else period
        for (entry, _), period, weather in zip(rows, periods, weathers, strict=True)
    ]
