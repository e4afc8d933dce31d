"""What the declaration of a column or a table holds."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

from pysolver.case.settings import NOT_NEGATIVE, AllowedRange
from pysolver.case.units import Unit

Kind = Literal["name", "reference", "text", "change", "number", "interval", "fuzzy"]
ENDS = ("low", "high")
SPREADS = ("left spread", "right spread")


@dataclass(frozen=True)
class Column:
    """A column of an input table.

    An `interval` or `fuzzy` column is one cell, or is spread over `X low`, `X high` and, if fuzzy, two spreads.

    The `name` columns tell a row from the others. A `default` of "" allows a blank that stands for nothing.
    """

    name: str
    kind: Kind
    help: str
    unit: Unit | None = None
    limits: AllowedRange = NOT_NEGATIVE
    default: float | str | None = None
    refers_to: str = ""
    choices: tuple[str, ...] = ()
    since: int = 1  # the format version that brought it
    required_until: int = 0  # the last version in which it had no default
    earlier_default: tuple[int, float] | None = None  # the last version that had another default, and that default
    is_late: bool = False  # newer than its version, whose files may have a note that is named much like it
    is_usual: bool = False  # it may be blank, but most users need it
    picks_rows: bool = False  # a number that tells rows apart, as the names do
    share_of: str = ""  # of a quantity: the whole that a percentage is a share of. With none, that is refused
    blank: str = ""  # what a blank means, where the default does not say

    @cached_property
    def attribute(self) -> str:
        """Where a row of the case holds it."""
        is_own_name = self.kind == "name" and not self.refers_to
        return "name" if is_own_name else self.name.lower().replace(" ", "_").replace("-", "_")

    def default_in(self, version: int) -> float | str | None:
        return self.earlier_default[1] if self.earlier_default and version <= self.earlier_default[0] else self.default

    @cached_property
    def is_period(self) -> bool:
        return self.name == "Period" or self.refers_to == "Periods"

    @cached_property
    def required(self) -> bool:
        return self.default is None

    @cached_property
    def is_needed(self) -> bool:
        return self.required or self.is_usual or self.kind == "name"

    @cached_property
    def is_uncertain(self) -> bool:
        return self.kind in ("interval", "fuzzy")

    @cached_property
    def is_numeric(self) -> bool:
        return self.is_uncertain or self.kind == "number"

    @cached_property
    def parts(self) -> tuple[str, ...]:
        """The headers under which a draft keeps this column's values."""
        if not self.is_uncertain:
            return (self.name,)
        return tuple(f"{self.name} {part}" for part in ENDS + (SPREADS if self.kind == "fuzzy" else ()))

    @cached_property
    def blank_means(self) -> str:
        if isinstance(self.default, float):
            return "unlimited" if math.isinf(self.default) else f"{self.default:g}"
        return self.blank


@dataclass(frozen=True, eq=False)
class DeclaredTable:
    """An input table, with its columns.

    With `open_columns`, every other header is the user's own: a river or a variable.

    The column that `spreads` may be given once for each name of a key, with those names across the top.
    """

    name: str
    help: str
    columns: tuple[Column, ...]
    required: bool = True
    open_columns: Column | None = None
    spreads: str = ""
    since: int = 1
    required_until: int = 0

    @property
    def file_name(self) -> str:
        return f"{self.name.lower().replace(' ', '-')}.csv"

    @property
    def excel_name(self) -> str:
        return self.name.title().replace(" ", "")

    @property
    def keys(self) -> tuple[Column, ...]:
        return tuple(column for column in self.columns if column.kind == "name")

    @property
    def pickers(self) -> tuple[Column, ...]:
        """The columns that tell one row from another."""
        return tuple(column for column in self.columns if column.kind == "name" or column.picks_rows)

    @property
    def may_have_totals(self) -> bool:
        """Whether a last row called Total adds this table up.

        Elsewhere, a last row called Total is a row like any other.
        """
        return any(column and column.is_numeric for column in (*self.columns, self.open_columns))
