"""A newly read column, joined with the Record that is there into the rows of a new one."""

from dataclasses import replace

import numpy as np

from pysolver.case.settings import Settings
from pysolver.reading.format.schema import RECORD
from pysolver.reading.tables.draft import Draft, Entry, Value
from pysolver.reading.text.months import period_key
from pysolver.records.dates import ending_year
from pysolver.records.observed import storage_header
from pysolver.records.published import FORECAST_HEADERS
from pysolver.records.record import Record
from pysolver.records.table import RAIN


def _published(record: Record) -> dict[tuple[int | str, int], dict[str, Value]]:
    """The declared levels and the forecasts as cells, by year and period."""
    keys = [ending_year(label) or label for label in record.years]
    cells: dict[tuple[int | str, int], dict[str, Value]] = {}
    for key, levels in zip(keys, record.levels or (), strict=False):
        cells |= {(key, period): {"Level": level} for period, level in enumerate(levels) if level}
    for (year, period), ends in record.forecasts.items():
        cells.setdefault((keys[year], period), {}).update(zip(FORECAST_HEADERS, ends, strict=True))
    return cells


def merged_entries(new: Record, old: Record | None, draft: Draft, settings: Settings) -> list[Entry]:
    """The river's old column goes as a whole, so that two sources are never spliced unseen."""
    if old and old.rain is not None:
        rain = settings.units.depth.of(old.rain[..., None])
        old = replace(old, rivers=[*old.rivers, RAIN], volumes=np.concatenate([old.volumes, rain], axis=2))
    if old and old.storage:
        volumes = np.concatenate([old.volumes, np.stack(list(old.storage.values()), axis=2)], axis=2)
        old = replace(old, rivers=[*old.rivers, *map(storage_header, old.storage)], volumes=volumes)
    rivers = list(dict.fromkeys([*(old.rivers if old else ()), *new.rivers]))
    rows: dict[tuple[int | str, int], dict[str, Value]] = {}
    labels: dict[int | str, str] = {}
    for record in filter(None, (old, new)):
        for year, period, river in np.argwhere(~np.isnan(record.volumes)).tolist():
            if record is new or record.rivers[river] not in new.rivers:
                labels.setdefault(key := ending_year(record.years[year]) or record.years[year], record.years[year])
                row = rows.setdefault((key, period), dict.fromkeys(rivers))
                row[record.rivers[river]] = float(f"{record.volumes[year, period, river]:.12g}")
    earlier = draft.tables.get(RECORD.name, [])
    notes = {
        (entry.text("Year"), period_key(entry.text("Period"))): entry.notes for entry in earlier if entry.text("Year")
    }
    blank = dict.fromkeys(next(iter(notes.values()), {}))
    published = _published(old) if old else {}
    for key, period in published:
        labels.setdefault(key, str(key))
        rows.setdefault((key, period), dict.fromkeys(rivers))
    order = {key: (1, key) if isinstance(key, int) else (0, at) for at, key in enumerate(labels)}
    entries = []
    for key, period in sorted(rows, key=lambda at: (order[at[0]], at[1])):
        label = labels[key]
        name = new.periods[period].name if len(new.periods) > 1 else ""
        kept = notes.get((label, period_key(name)), blank)
        values: dict[str, Value] = {"Year": label, "Period": name or None, "Level": None}
        entries.append(Entry(values | published.get((key, period), {}), {}, rows[key, period], kept))
    return entries
