"""What-if: a change edits a draft as a hand would, and the edited draft goes through every check again."""

import itertools
import math
import operator
import re
from collections.abc import Iterable, Sequence
from dataclasses import replace

from pysolver.case.calendar import WHOLE_SEASON
from pysolver.case.settings import NOT_NEGATIVE, SETTINGS, AllowedRange, Settings
from pysolver.errors import InputError, refusal
from pysolver.reading.checks.checker import key_of
from pysolver.reading.faults import Faults
from pysolver.reading.format.columns import Column, DeclaredTable
from pysolver.reading.format.schema import (
    CHANGEABLE,
    FLOWS,
    PERIODS,
    PRIORITIES,
    RAINFALL,
    RECORD,
    RESERVOIRS,
    RIVERS,
    RULE_POINTS,
    RULES,
    SETTINGS_TABLE,
    STAGES,
    TABLES,
)
from pysolver.reading.tables.draft import Draft, Entry, Label, Percentage, Value, is_faulty
from pysolver.reading.tables.headers import headers_of, match_header
from pysolver.reading.tables.rows import setting_label, setting_named, setting_value
from pysolver.reading.tables.versions import to_use_it
from pysolver.reading.text.months import period_key
from pysolver.reading.text.names import choose, described, name_key, one_of, split_unit, suggestion
from pysolver.reading.text.numbers import Notation, UnreadableError, parse_number, parse_uncertain
from pysolver.reading.text.units import says_nothing, words_of

SEPARATOR = "[,;،]"
OF_CAPACITY = re.compile(r"(.+%) of (?:the )?capacity", re.IGNORECASE)


def _fault(change: Entry, header: str, expected: str) -> InputError:
    return refusal(*change.place(header), described(change.text(header) or None), expected)


def _factor(change: Entry, limits: AllowedRange) -> float | None:
    """What to multiply by, if the change is a percentage."""
    text = change.text("Change")
    if not text.endswith("%"):
        return None
    share = parse_number(text, Notation())
    if limits.high == 1 and text[0] not in "+-":
        raise UnreadableError(
            f"{share:g} to set this share, or '+{text} (with the apostrophe) to raise it by that much"
        )
    return 1 + share


def _scaled(value: float, factor: float) -> float:
    scaled = float(f"{value * factor:.15g}")  # As typed by hand: 12 × 0.8 is 9.6, not 9.600000000000001.
    return Percentage(scaled) if isinstance(value, Percentage) else scaled


def _change_setting(draft: Draft, change: Entry) -> Draft:
    """Apply a scenario's change to a setting."""
    try:
        attribute = setting_named(change.text("Field"))
    except UnreadableError as error:
        raise _fault(change, "Field", str(error)) from None
    if change.text("Where"):
        raise _fault(change, "Where", "a blank: Field names the setting")
    setting = SETTINGS[attribute]
    factor = _factor(change, SETTINGS[attribute].limits)
    current = draft.settings.get(attribute, (None,))[0]
    current = getattr(Settings(), attribute) if current is None else current
    if factor is None:
        value = setting_value(setting, change.text("Change"), Notation())
    elif isinstance(current, float | int):
        value = _scaled(current, factor)
    else:
        raise UnreadableError(f"a value: {setting.name} holds no number to take a percentage of")
    labels = draft.setting_labels | (
        setting_label(change.text("Field"), change.place("Field")) if factor is None else {}
    )
    return replace(draft, settings=draft.settings | {attribute: (value, change.place("Change"))}, setting_labels=labels)


def _names_wanted(table: DeclaredTable, entries: list[Entry], change: Entry) -> dict[str, set[str]]:
    """Read a change's Where as the names that it asks for in each column. "When=" asks for a blank."""
    where = change.text("Where")
    keys = [column.name for column in table.pickers]
    key_in = {column.name: key_of(column) for column in table.pickers}
    present = {key: {key_in[key](entry.label(key)) for entry in entries} for key in keys}
    is_one_name = where and any(key_in[key](where) in names for key, names in present.items())
    wanted: dict[str, set[str]] = {}
    for part in [where] if is_one_name else filter(str.strip, re.split(SEPARATOR, where)):
        header, is_named, rest = part.partition("=")
        named = choose(header, keys) if is_named else None
        name = rest if named else part
        columns = [key for key in ([named] if named else keys) if key_in[key](name) in present[key]]
        if len(columns) > 1:
            raise _fault(change, "Where", " or ".join(f"{key}={part.strip()}" for key in columns))
        if not columns:
            hint = suggestion(name, {entry.label(key) for entry in entries for key in keys})
            raise _fault(change, "Where", f"names that match a row of {table.name}{hint}")
        wanted.setdefault(columns[0], set()).add(key_in[columns[0]](name))
    return wanted


def _matches(table: DeclaredTable, entry: Entry, wanted: dict[str, set[str]]) -> bool:
    """Names in different columns must all match; of several names in one column, any may."""
    asked = (column for column in table.pickers if column.name in wanted)
    return all(key_of(column)(entry.label(column.name)) in wanted[column.name] for column in asked)


def _chosen_rows(table: DeclaredTable, entries: list[Entry], change: Entry) -> list[bool]:
    """Mark the rows that a change's Where picks."""
    wanted = _names_wanted(table, entries, change)
    if not any(chosen := [_matches(table, entry, wanted) for entry in entries]):
        raise _fault(change, "Where", f"names that match a row of {table.name}")
    return chosen


def _new_figure(change: Entry, column: Column) -> float:
    """A new value for one cell. That of a storage may be a share of the dam's Capacity."""
    if column.share_of == "the Capacity" and (share := OF_CAPACITY.fullmatch(change.text("Change"))):
        return Percentage(parse_number(share[1], Notation()))
    return parse_number(change.text("Change"), Notation())


def _refuse_a_doubtful_percentage(change: Entry, table: DeclaredTable) -> None:
    """A stage is mostly typed as a percentage, so one with no sign could be its new Storage, or a rise."""
    if table is STAGES and (text := change.text("Change")).endswith("%") and text[0] not in "+-":
        raise UnreadableError(
            f'"{text} of Capacity" to set it, or \'+{text} (with the apostrophe) to raise it by that much'
        )


def _amount(change: Entry, column: Column, parts: tuple[str, ...]) -> float | dict[str, Value]:
    """A factor, or the new values."""
    if (factor := _factor(change, column.limits)) is not None:
        return factor
    if OF_CAPACITY.fullmatch(change.text("Change")):
        return {parts[0]: _new_figure(change, column)}
    numbers = parse_uncertain(change.text("Change"), Notation())
    if len(numbers) > len(parts):
        raise UnreadableError("one number" if len(parts) == 1 else "a number or [low, high]")
    return dict(zip(parts, numbers * 2 if len(numbers) == 1 else numbers, strict=False))


def _scaled_values(entry: Entry, column: Column, parts: tuple[str, ...], factor: float) -> dict[str, Value]:
    old = {part: entry.number(part) for part in parts}
    if all(entry.number(part) is None for part in column.parts[:2]) and column.default not in (0, math.inf, ""):
        # A blank stands for its default, exactly and with no spread.
        default = column.default if isinstance(column.default, float) else 0.0
        old = dict(zip(column.parts, (default, default, 0.0, 0.0), strict=False))
        return {part: _scaled(value or 0.0, factor if part in parts else 1.0) for part, value in old.items()}
    scaled = [_scaled(value, factor) for value in old.values() if value is not None]
    if len(parts) > 1 and len({entry.labels.get(part, "-")[0] for part in parts[:2]}) == 1:
        scaled[:2] = sorted(scaled[:2])  # Ends that were typed in reverse are reported where they were typed.
    return dict(zip((part for part in parts if old[part] is not None), scaled, strict=True))


def _relabelled(entry: Entry, change: Entry, parts: Sequence[str], column: Column, version: int) -> dict[str, Label]:
    """A new value is in the unit that Field names in brackets, or else in that of the column's first header."""
    named = words_of(split_unit(change.text("Field"))[1])
    is_named = version >= 3 and not says_nothing(named, column.unit)
    label = Label(named, change.place("Field")) if is_named else entry.labels.get(parts[0]) if parts else None
    others = {part: label for part, label in entry.labels.items() if part not in parts}
    return others | (dict.fromkeys(parts, label) if label else {})


def _change_periods(draft: Draft, table: DeclaredTable, change: Entry) -> Draft:
    """Apply a change to a table that has a column for each period. Field is one period, or a word for them all."""
    assert table.open_columns
    entries = draft.tables.get(table.name, [])
    field = change.text("Field")
    names = list(entries[0].open if entries else ())
    for_all = {RAINFALL: "Rain", STAGES: "Storage"}.get(table, table.name[:-1])
    headers = [name for name in names if period_key(name) == period_key(field)] or [
        name for name in names if period_key(split_unit(name)[0]) == period_key(field)
    ]
    if not headers and not choose(field, (table.name, for_all)):
        raise _fault(change, "Field", f"a period of {table.name}, or {for_all} for all of them")
    factor = _factor(change, NOT_NEGATIVE)
    edited = []
    for entry, chosen in zip(entries, _chosen_rows(table, entries, change), strict=True):
        old = {name: value for name, value in entry.open.items() if chosen and name in (headers or entry.open)}
        new: dict[str, Value] = {
            name: _new_figure(change, table.open_columns)
            if factor is None
            else _scaled(value if isinstance(value, float) else 0.0, factor)
            for name, value in old.items()
            if value is not None or (factor is None and headers)
        }
        places = entry.places | dict.fromkeys(new, change.place("Change"))
        edited.append(replace(entry, open=entry.open | new, places=places))
    if table in (RULES, RAINFALL, STAGES) and all(map(operator.eq, edited, entries)):
        raise UnreadableError(f"a value for one period: the {for_all.lower()} is blank there, so this changes nothing")
    return replace(draft, tables=draft.tables | {table.name: edited})


def _change_rows(draft: Draft, table: DeclaredTable, change: Entry) -> Draft:
    """Apply a scenario's change to the rows that it picks."""
    if table is RECORD:
        return _change_record(draft, change)
    version = max(draft.version, 2)  # Version 1 takes a change to a column of version 2.
    if table.since > version:
        raise _fault(change, "Table", f"a table of format version {draft.version}. {to_use_it(table.since)}")
    _refuse_a_doubtful_percentage(change, table)
    header = match_header(table, change.text("Field"))
    if table is STAGES and header == "Storage":
        return _change_stages(draft, change)
    if table.open_columns and not (table is RULES and header == "Priority"):
        return _change_periods(draft, table, change)
    if table is RULE_POINTS:
        return _change_figures(draft, table, _with_priorities_by_number(draft, change))
    if header == "Sharing":
        return _change_sharing(draft, table, change)
    if table is FLOWS and header == "Flow" and change.text("Change").endswith("%"):
        return _change_all_flows(draft, change)
    if table is RESERVOIRS and header == "Capacity":
        return _resize_dams(draft, change)
    return _change_figures(draft, table, change)


def _with_priorities_by_number(draft: Draft, change: Entry) -> Entry:
    """Let Where pick a curve by its Priority's Name."""
    rows = draft.tables.get(PRIORITIES.name, [])
    numbers = {name_key(row.text("Name")): f"Priority={row.label('Priority')}" for row in rows if row.text("Name")}
    parts = (numbers.get(name_key(part), part) for part in re.split(SEPARATOR, change.text("Where")))
    return replace(change, values=change.values | {"Where": ";".join(parts)})


def _resize_dams(draft: Draft, change: Entry) -> Draft:
    entries = draft.tables.get(RESERVOIRS.name, [])
    chosen = itertools.compress(entries, _chosen_rows(RESERVOIRS, entries, change))
    resized = {entry.text("River"): change.place("Field") for entry in chosen}
    return replace(_change_figures(draft, RESERVOIRS, change), resized_dams=draft.resized_dams | resized)


def _change_sharing(draft: Draft, table: DeclaredTable, change: Entry) -> Draft:
    entries = draft.tables.get(table.name, [])
    sharing = change.text("Change")
    edited = [
        replace(
            entry, values=entry.values | {"Sharing": sharing}, places=entry.places | {"Sharing": change.place("Change")}
        )
        if chosen
        else entry
        for entry, chosen in zip(entries, _chosen_rows(table, entries, change), strict=True)
    ]
    return replace(draft, tables=draft.tables | {table.name: edited})


def _change_stages(draft: Draft, change: Entry) -> Draft:
    """Change the Storage of stages, whether each has one or a figure for each period."""
    entries = draft.tables.get(STAGES.name, [])
    for entry in itertools.compress(entries, _chosen_rows(STAGES, entries, change)):
        alone = replace(change, values=change.values | {"Where": entry.text("Stage")})
        draft = (_change_periods if entry.number("Storage") is None else _change_figures)(draft, STAGES, alone)
    return draft


def _period_names(draft: Draft) -> list[str]:
    return [entry.text("Period") for entry in draft.tables.get(PERIODS.name, [])] or [WHOLE_SEASON.name]


def _times(
    factors: dict[tuple[str, str], float], keys: Iterable[tuple[str, str]], change: Entry
) -> dict[tuple[str, str], float]:
    """Multiply the factors of some rivers and periods by that of a change."""
    if (factor := _factor(change, NOT_NEGATIVE)) is None:
        raise UnreadableError("a percentage, such as -20%")
    if factor < 0:
        raise UnreadableError("-100% or more")
    return factors | {key: factors.get(key, 1.0) * factor for key in keys}


def _change_record(draft: Draft, change: Entry) -> Draft:
    """Change the flow of one river or of all, or the rain, in every year of Record."""
    if not (entries := draft.tables.get(RECORD.name)):
        raise _fault(change, "Table", "a table that has rows: there is no Record")
    if not (what := choose(change.text("Field"), ("Flow", "Rain"))):
        raise _fault(change, "Field", "Flow or Rain")
    gauged = [row.text("River") for row in draft.tables.get(RIVERS.name, []) if row.number("Own flow") is None]
    if what == "Rain" and change.text("Where"):
        raise _fault(change, "Where", "a blank: the rain is that of the whole district")
    if what == "Rain" and not any(choose(split_unit(header)[0], ["Rain"]) for header in entries[0].open):
        raise _fault(change, "Field", "Flow, since Record has no Rain. Change the Rain of Periods")
    rows = [Entry({"River": river}, {}) for river in gauged]
    rivers = [""] if what == "Rain" else list(itertools.compress(gauged, _chosen_rows(RIVERS, rows, change)))
    keys = itertools.product(rivers, _period_names(draft))
    return replace(draft, record_factors=_times(draft.record_factors, keys, change))


def _change_all_flows(draft: Draft, change: Entry) -> Draft:
    """Change Flows by a percentage. Unless Where names a level, that changes Record and each Own flow too."""
    rivers = draft.tables.get(RIVERS.name, [])
    periods = _period_names(draft)
    every = {
        (river.text("River"), period): Entry({"River": river.text("River"), "Period": period}, {})
        for river in rivers
        for period in periods
    }
    has_own = {river.text("River") for river in rivers if river.number("Own flow") is not None}
    fixed = [entry for (river, _), entry in every.items() if river in has_own]
    entries = [*draft.tables.get(FLOWS.name, []), *fixed]
    wanted = _names_wanted(FLOWS, entries, change)
    keys = [key for key, entry in every.items() if _matches(FLOWS, entry, wanted)]
    with_fixed = replace(draft, tables=draft.tables | {FLOWS.name: entries})
    if any(_chosen_rows(FLOWS, entries, change)[: len(entries) - len(fixed)]):
        edited = _change_figures(with_fixed, FLOWS, change).tables[FLOWS.name][: len(entries) - len(fixed)]
        draft = replace(draft, tables=draft.tables | {FLOWS.name: edited})
    if not keys:
        return draft
    own, recorded = (_times(factors, keys, change) for factors in (draft.own_flow_factors, draft.record_factors))
    return replace(draft, own_flow_factors=own, record_factors=recorded)


def _change_figures(draft: Draft, table: DeclaredTable, change: Entry) -> Draft:
    """Apply a change to one numeric column."""
    version = max(draft.version, 2)
    fields = [header for header, column in headers_of(table).items() if column.is_numeric]
    header = match_header(table, change.text("Field"))
    if header is None or header not in fields:
        raise _fault(change, "Field", f"a numeric column of {table.name}{suggestion(change.text('Field'), fields)}")
    column = headers_of(table)[header]
    entries = draft.tables.get(table.name, [])
    if column.since > version:
        raise _fault(change, "Field", f"a column of format version {draft.version}. {to_use_it(column.since)}")
    column = replace(column, default=column.default_in(version))
    parts = column.parts if header == column.name else (header,)
    rows = _chosen_rows(table, entries, change)
    amount = _amount(change, column, parts)
    edits = [
        {} if not chosen else amount if isinstance(amount, dict) else _scaled_values(entry, column, parts, amount)
        for entry, chosen in zip(entries, rows, strict=True)
    ]
    if not any(edits):
        raise UnreadableError(f"a value: {header} is blank in these rows, so a percentage changes nothing")
    edited = [
        replace(entry, values=entry.values | edit, places=entry.places | dict.fromkeys(edit, change.place("Change")))
        for entry, edit in zip(entries, edits, strict=True)
    ]
    if isinstance(amount, dict):
        edited = [
            replace(entry, labels=_relabelled(entry, change, list(edit), column, draft.version))
            for entry, edit in zip(edited, edits, strict=True)
        ]
    return replace(draft, tables=draft.tables | {table.name: edited})


def changed(draft: Draft, changes: Sequence[Entry]) -> Draft:
    """Apply some changes to a draft.

    Each change is a row with a Table, Where, Field and Change. Their faults join the draft's.
    """
    faults = Faults(draft.findings)
    for change in changes:
        name = choose(change.text("Table"), CHANGEABLE)
        if any(map(is_faulty, change.values.values())) or name in draft.broken:
            continue
        try:
            if name is None:
                raise _fault(change, "Table", one_of(change.text("Table"), CHANGEABLE))
            table = TABLES[name]
            draft = _change_setting(draft, change) if table is SETTINGS_TABLE else _change_rows(draft, table, change)
        except UnreadableError as error:
            faults.extend(_fault(change, "Change", str(error)).findings)
        except InputError as error:
            faults.extend(error.findings)
    return replace(draft, findings=faults.findings)
