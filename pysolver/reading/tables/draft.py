"""The input between its cells and a case: rows in the units that were typed, which remember their cells.

Scenarios edit a draft, and `export` and `new --from` write one out again.
"""

import math
from dataclasses import dataclass, field
from typing import NamedTuple

from pysolver.case.settings import FORMAT_VERSION, PROGRAM_METHODS, WATER_METHODS
from pysolver.errors import Finding
from pysolver.reading.faults import Place
from pysolver.reading.tables.layout import TableLayout
from pysolver.reading.text.names import as_text

Value = float | str | None
FAULTY = math.nan
"""Stands for a cell whose fault is already reported, so that the checks that follow say nothing more about it."""


def is_faulty(value: object) -> bool:
    return isinstance(value, float) and math.isnan(value)


class Percentage(float):
    """A quantity that was typed as a share of some whole, such as a storage of 60%. Its value is the share."""

    def __str__(self) -> str:
        return f"{self * 100:.12g}%"


class Label(NamedTuple):
    """The unit in a header's or a setting's brackets."""

    text: str
    place: Place


@dataclass(frozen=True)
class Entry:
    """One row. Our columns are keyed by `Column.parts`; `open` holds a Record's rivers or a Program's variables."""

    values: dict[str, Value]
    places: dict[str, Place]
    open: dict[str, Value] = field(default_factory=dict)
    notes: dict[str, Value] = field(default_factory=dict)
    labels: dict[str, Label] = field(default_factory=dict)  # by our header, where it outranks the unit in Settings

    def text(self, header: str) -> str:
        value = self.values.get(header)
        return value if isinstance(value, str) else ""

    def label(self, header: str) -> str:
        """A name, or a number as it would be typed. Empty for a blank or a faulty cell."""
        value = self.values.get(header)
        return (
            "" if value is None or is_faulty(value) else str(value) if isinstance(value, Percentage) else as_text(value)
        )

    def number(self, header: str) -> float | None:
        value = self.values.get(header)
        return value if isinstance(value, float) else None

    def place(self, header: str) -> Place:
        """The value's cell, or the row's first cell where the table has no such column."""
        return self.places.get(header) or next(iter(self.places.values()))


@dataclass(frozen=True)
class Draft:
    """The input as it was typed, with the place of every cell, before the tables are checked together.

    A table whose headers are faulty is in `broken`, not in `tables`. Settings are keyed by their attribute.
    """

    tables: dict[str, list[Entry]]
    settings: dict[str, tuple[Value, Place]] = field(default_factory=dict)
    layouts: dict[str, TableLayout] = field(default_factory=dict)
    broken: frozenset[str] = frozenset()
    findings: tuple[Finding, ...] = ()
    setting_labels: dict[str, Label] = field(default_factory=dict)
    own_flow_factors: dict[tuple[str, str], float] = field(default_factory=dict)  # a scenario's, by river and period
    record_factors: dict[tuple[str, str], float] = field(default_factory=dict)  # likewise; the rain has no river
    resized_dams: dict[str, Place] = field(default_factory=dict)  # by river: where a what-if changed its Capacity
    record_alone: "Draft | None" = None  # Record, read apart, so that a fault in it stops nothing

    @property
    def is_program(self) -> bool:
        return "Program" in self.tables or "Program" in self.broken

    @property
    def version(self) -> int:
        stated = self.settings.get("format_version", (1,))[0]
        return next((version for version in range(1, FORMAT_VERSION + 1) if version == stated), 1)

    @property
    def is_district(self) -> bool:
        """Whether its format has a district's tables."""
        return self.version > 1 and not self.is_program

    @property
    def typed_policy(self) -> Value:
        return self.settings.get("policy", ("",))[0]

    @property
    def methods(self) -> tuple[str, ...]:
        return PROGRAM_METHODS if self.is_program else WATER_METHODS

    def place(self, table: str) -> Place:
        layout = self.layouts.get(table)
        return layout.place(layout.header_row, layout.box.left) if layout else Place(table)
