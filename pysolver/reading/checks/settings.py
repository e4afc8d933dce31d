"""From a draft's settings to checked ones."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from pysolver.case.settings import AUTOMATIC_GAPS, ORDERED_SETTINGS, SETTINGS, Settings
from pysolver.case.units import VOLUMES, Unit
from pysolver.reading.checks.units import Converter
from pysolver.reading.faults import Faults, Place
from pysolver.reading.tables.draft import Draft, is_faulty
from pysolver.reading.tables.rows import setting_label, setting_named, setting_value
from pysolver.reading.tables.versions import to_use_it
from pysolver.reading.text.names import as_text, described, one_of, tidy
from pysolver.reading.text.numbers import Notation, UnreadableError

OVERRIDE = "--set"


def with_overrides(draft: Draft, overrides: Mapping[str, float | str | None]) -> Draft:
    """Apply settings from the command line or from Python. A blank restores the default."""
    faults = Faults(draft.findings)
    settings = dict(draft.settings)
    labels = dict(draft.setting_labels)
    for name, given in overrides.items():
        place = Place(OVERRIDE, name)
        cell = "" if given is None else tidy(given) if isinstance(given, str) else float(given)
        try:
            attribute = setting_named(name)
            settings[attribute] = None if cell == "" else setting_value(SETTINGS[attribute], cell, Notation()), place
            labels |= setting_label(name, place)
        except UnreadableError as error:
            faults.error(place, f'"{name}={as_text(cell)}"', str(error))
    changed = replace(draft, settings=settings, setting_labels=labels)
    if changed.version != draft.version:
        expected = f"the version that the tables were read as, {draft.version}. Change it in Settings"
        faults.error(settings["format_version"][1], "another Format version", expected)
    return replace(changed, findings=faults.findings)


def _units_chosen(draft: Draft, faults: Faults) -> dict[str, Any]:
    chosen: dict[str, Any] = {
        attribute: value
        for attribute, (value, _) in draft.settings.items()
        if SETTINGS[attribute].names_a_unit and value is not None and not is_faulty(value)
    }
    volume = chosen.get("volume_unit")
    label = draft.setting_labels.get("volume_unit")
    if isinstance(volume, str):
        return chosen | {"volume_unit": float(VOLUMES[volume].size), "volume_name": volume}
    if volume is not None and label:
        chosen["volume_unit"] = Converter(Settings(), faults)(volume, Unit.VOLUME, label)
    return chosen


def checked_settings(draft: Draft, faults: Faults) -> Settings:
    """Check the settings, each by itself and then together."""
    values = _units_chosen(draft, faults)
    if not (size := values.get("volume_unit", 1.0)) > 0:
        if not is_faulty(size):
            faults.error(draft.settings["volume_unit"][1], described(size), "a number above 0 for Volume unit")
        del values["volume_unit"]
    convert = Converter(Settings(**values), faults)
    for attribute, (typed, place) in draft.settings.items():
        setting = SETTINGS[attribute]
        if typed is None or setting.names_a_unit:
            continue
        value = convert(typed, setting.unit, draft.setting_labels.get(attribute)) if isinstance(typed, float) else typed
        if is_faulty(value):
            continue
        if isinstance(value, float) and not setting.limits.admits(value):
            faults.error(place, described(typed), f"{setting.limits} for {setting.name}")
        elif attribute == "year_starts" and draft.version < setting.since:
            faults.error(
                place, f"{setting.name}, in format version {draft.version}", f"a blank. {to_use_it(setting.since)}"
            )
        elif attribute == "method" and value not in draft.methods:
            faults.error(place, described(value), one_of(str(value), draft.methods))
        else:
            values[attribute] = int(value) if setting.limits.whole else value
    defaults = Settings()
    for low, high in ORDERED_SETTINGS:
        ends = [values.get(name, getattr(defaults, name)) for name in (low, high)]
        if None not in ends and ends[0] > ends[1]:
            found = f"{SETTINGS[low].name} {as_text(ends[0])} above {SETTINGS[high].name} {as_text(ends[1])}"
            faults.warn(draft.settings[low if low in values else high][1], found, "the two are swapped")
            values[high], values[low] = ends
    return Settings(**values)


def with_automatic_gap(settings: Settings, draft: Draft, whole_numbers: int) -> Settings:
    if draft.settings.get("gap", (None,))[0] is not None:
        return settings
    return replace(settings, gap=next(gap for most, gap in AUTOMATIC_GAPS.items() if whole_numbers <= most))
