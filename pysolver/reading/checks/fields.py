"""The rules of Fields, Crop types and Needs: what each field needs, and when it holds its land."""

import math
from dataclasses import replace

from pysolver.case.calendar import is_a_year
from pysolver.case.crop_water import CropType, Need, calculated_needs
from pysolver.case.plantings import first_period
from pysolver.case.water import Crop, Field
from pysolver.reading.checks.checker import Checker, Row, attributes
from pysolver.reading.checks.district import Periods, period_headers, require_days
from pysolver.reading.checks.weather import has_weather
from pysolver.reading.faults import Place
from pysolver.reading.format.columns import DeclaredTable
from pysolver.reading.format.schema import CROP_TYPES, FIELDS, NEEDS, PERIODS
from pysolver.reading.tables.draft import Entry, Percentage, is_faulty
from pysolver.reading.text.names import described, name_key

# In mm. A paddy on sand stays below both.
THIRSTIEST_SEASON = 5000
THIRSTIEST_DAY = 50
YES_OR_NO = dict.fromkeys(("yes", "y", "true", "1"), True) | dict.fromkeys(("no", "n", "false", "0", ""), False)


def crop_types(checker: Checker) -> dict[str, CropType]:
    """Check the crop types, and give them by name."""
    types = {}
    for entry, row in checker.rows(CROP_TYPES):
        if name_key(row["Perennial"]) not in YES_OR_NO:
            checker.faults.error(entry.place("Perennial"), described(row["Perennial"]), "yes or no")
        if entry.number("Days preparation") and row["Preparation"] == 0:
            found = f"Days preparation for {row['Type']}, and no Preparation"
            checker.faults.warn(entry.place("Days preparation"), found, "they are not used")
        is_perennial = YES_OR_NO.get(name_key(row["Perennial"]), False)
        types[row["Type"]] = CropType(**attributes(CROP_TYPES, row | {"Perennial": is_perennial}))
    return types


def typed_needs(checker: Checker, periods: Periods) -> dict[str, tuple[Entry, list[float | None]]]:
    """Give each crop's row of Needs, and its values in the order of the periods."""
    rows = checker.rows(NEEDS)
    if not rows or not (headers := period_headers(checker, NEEDS, periods)):
        return {}
    if missing := [period.name for period, header in headers if not header]:
        found = f"no column for {', '.join(missing)}"
        checker.faults.error(checker.draft.place(NEEDS.name), found, "one for each period")
    return {row["Crop"]: (entry, checker.by_period(entry, NEEDS, headers, "a need")) for entry, row in rows}


def with_pattern(checker: Checker, crop: Crop, entry: Entry, values: list[float | None]) -> Crop:
    if not any(values):
        checker.faults.error(entry.place("Crop"), f"no need in any period for {crop.name}", "at least one above 0")
    elif None in values:
        blank = next((header for header, value in entry.open.items() if value is None), "Crop")
        checker.faults.warn(entry.place(blank), f"a blank for {crop.name}", "it gets no water in such a period")
    return replace(crop, pattern=tuple(float(value or 0.0) for value in values))


def _calculated(checker: Checker, entry: Entry, row: Row, kind: CropType | None, periods: Periods) -> list[Need | None]:
    """Work out a field's needs from its crop type and the climate."""
    faults = checker.faults
    names = [period.name for period in periods]
    crop = row["Crop"]
    for header in ("Type", "Planting period"):
        if entry.values.get(header) is None:
            faults.error(
                entry.place(header), f"no {header} for {crop}", "a Type and a Planting period, or a row in Needs"
            )
    if not kind or row["Planting period"] not in names or not require_days(checker, periods, "a crop type is used"):
        return []
    planted = names.index(row["Planting period"])
    day = row["Planting day"]
    if any(map(is_faulty, (day, *vars(kind).values()))):
        return []
    lengths = [int(period.days or 0) for period in periods]
    days_past = sum(lengths[:planted]) + int(day) - 1
    room = 2 * sum(lengths) - kind.days_before if is_a_year(periods) else sum(lengths) - days_past
    if day > lengths[planted]:
        faults.error(entry.place("Planting day"), described(day), f"a day of {names[planted]}, 1 to {lengths[planted]}")
    elif not 0 < kind.days <= room:
        found = f"{crop}, which grows for {kind.days} days, where the calendar leaves it {room}"
        advice = "two years at most" if is_a_year(periods) else "plant it earlier, or add periods to make a year"
        faults.error(entry.place("Type"), found, f"a crop that fits: {advice}")
    elif kind.days_before > days_past and not is_a_year(periods):
        found = f"{crop}, whose land is prepared for {kind.days_before} days, where the calendar leaves it {days_past}"
        faults.error(entry.place("Planting period"), found, "a later planting, or an earlier period")
    else:
        needs = calculated_needs(kind, periods, planted, int(day))
        or_weather = ", or Tmin and Tmax" if checker.draft.version >= 3 else ""
        for need, period, period_entry in zip(needs, periods, checker.draft.tables[PERIODS.name], strict=True):
            if need and need.coefficient is not None and period.et0 is None and not has_weather(period_entry):
                faults.error(
                    period_entry.place("ET0"),
                    f"no ET0 for {period.name}",
                    f"a number{or_weather}, since a crop grows then",
                )
        return list(needs)
    return []


def _place_in(checker: Checker, table: DeclaredTable, name: str, header: str) -> Place:
    """Find the place of a cell in the row that has this name."""
    key = table.keys[0].name
    return next(row for row in checker.draft.tables[table.name] if name_key(row.text(key)) == name_key(name)).place(
        header
    )


def _warn_of_a_need_that_no_crop_has(checker: Checker, field: Field, kind: CropType | None, periods: Periods) -> None:
    """Warn of a season's need that is beyond any real crop's. `kind` is None where the need was typed."""
    daily = (
        need.use / (need.days or period.days or math.inf)
        for need, period in zip(field.needs, periods, strict=False)
        if need
    )
    if field.etc <= THIRSTIEST_SEASON and max(daily, default=0.0) <= THIRSTIEST_DAY:
        return
    place = _place_in(checker, FIELDS if kind else NEEDS, field.name, "Type" if kind else "Crop")
    if kind:
        depths = {"Preparation": kind.preparation, "Percolation": kind.percolation * kind.days}
        if sum(depths.values()) > field.etc / 2:
            place = _place_in(checker, CROP_TYPES, kind.name, max(depths, key=depths.__getitem__))
    depth = checker.settings.units.depth
    found = f"a need of {depth.of(field.etc):,.0f} {depth} for {field.name}, which is more or faster than any crop's"
    remedy = "it is taken as typed" if depth.size == 1 else "it is taken as inches. If it is in mm, head it with (mm)"
    checker.faults.warn(place, found, remedy)


def checked_field(
    checker: Checker, entry: Entry, row: Row, kind: CropType | None, periods: Periods, typed: list[float | None] | None
) -> Field:
    """Check one row of Fields, and make the field."""
    if typed is None:
        needs = [] if NEEDS.name in checker.draft.broken else _calculated(checker, entry, row, kind, periods)
    else:
        needs = [None if value is None else Need(value) for value in typed]
        if any(isinstance(value, Percentage) for value in typed):
            found = f"percentages in Needs for {row['Crop']}, which is a field"
            checker.faults.error(_place_in(checker, NEEDS, row["Crop"], "Crop"), found, "depths of water")
        if not any(needs):
            checker.faults.error(entry.place("Crop"), f"only blanks in Needs for {row['Crop']}", "a need, or no row")
        if row["Planting period"]:
            done = "Needs is used, and the planting date is not"
            checker.faults.warn(entry.place("Planting period"), f"both this and a row in Needs for {row['Crop']}", done)
    given = attributes(FIELDS, row)
    del given["type"], given["planting_period"], given["planting_day"]
    given |= {"ky": kind.ky if kind else 1.0, "is_perennial": bool(kind and kind.perennial)}
    field = Field(efficiency=given.pop("field_efficiency"), needs=tuple(needs), **given)
    if row["Crop"] and not is_faulty(field.etc):
        _warn_of_a_need_that_no_crop_has(checker, field, kind if typed is None else None, periods)
    return field


def check_decide_by(checker: Checker, entry: Entry, user: Crop | Field, periods: Periods) -> None:
    names = [period.name for period in periods]
    is_read = isinstance(user, Crop) or len(user.needs) == len(periods)
    first = first_period(user, periods) if is_read and user.decide_by else len(periods)
    if user.decide_by in names[first + 1 :]:
        what = "takes water" if isinstance(user, Crop) else "holds its land"
        expected = f"{names[first]} or earlier, when {user.name} first {what}"
        checker.faults.error(entry.place("Decide by"), described(user.decide_by), expected)
    elif user.decide_by and isinstance(user, Field) and user.is_perennial:
        checker.faults.warn(entry.place("Decide by"), f"this for {user.name}, a Perennial", "it keeps the plan's area")
