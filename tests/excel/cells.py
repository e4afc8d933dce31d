"""Ranges as xlwings' Windows engine presents them, and calls through xlwings' own `call_udf`."""

import re
import sys
from decimal import Decimal
from itertools import product
from types import SimpleNamespace
from unittest import mock

from openpyxl.utils import get_column_letter, range_boundaries

from addin.real_decorators import decorated_udfs, xlwings_udfs
from pysolver.excel.safe_xlwings import xw as xlwings

MISSING = -2147352572
NOT_AVAILABLE = -2146826246
SPILL = -2146826243
ENGINE = SimpleNamespace(name="excel", type="desktop", prepare_xl_data_element=lambda value, options: value)
UDFS = decorated_udfs()


class Sheet:
    """Holds Value2. `formats` gives some cells a number format, by (row, column)."""

    book = SimpleNamespace(app=SimpleNamespace(engine=ENGINE, pid=1))

    def __init__(self, name, rows, formats=None):
        self.name = name
        self.formats = formats or {}
        self.cells = {(row, column): value for row, line in enumerate(rows, 1) for column, value in enumerate(line, 1)}
        self.whole = self.range((1, 1), (len(rows), max(map(len, rows))))

    def range(self, first, last=None):
        if isinstance(first, str):
            left, top, right, bottom = range_boundaries(first)
            first = (top, left)
            last = (bottom, right)
        return Range(self, first, last or first)


class Range:
    merge_cells = False
    max_cells_per_read = None

    def __init__(self, sheet, first, last):
        self.sheet, (self.row, self.column), self.api = sheet, first, self
        self.shape = (last[0] - first[0] + 1, last[1] - first[1] + 1)
        start, end = (f"${get_column_letter(column)}${row}" for row, column in (first, last))
        self.address = start if first == last else f"{start}:{end}"
        if self.shape[0] == 1_048_576:
            self.address = re.sub(r"\$\d+", "", self.address)

    @property
    def number_format(self):
        places = product(range(self.row, self.row + self.shape[0]), range(self.column, self.column + self.shape[1]))
        formats = {self.sheet.formats.get(place, "General") for place in places}
        return formats.pop() if len(formats) == 1 else None

    def _read(self, currency):
        def value(place):
            cell = self.sheet.cells.get(place)
            if currency and "$" in self.sheet.formats.get(place, ""):
                return Decimal(f"{cell:.4f}")
            return float(cell) if type(cell) is int and cell > -2e9 else None if cell == "" else cell

        rows = tuple(
            tuple(value((self.row + down, self.column + across)) for across in range(self.shape[1]))
            for down in range(self.shape[0])
        )
        return rows[0][0] if self.shape == (1, 1) else rows

    raw_value = property(lambda self: self._read(currency=True))
    Value2 = property(lambda self: self._read(currency=False))

    def end(self, direction):
        assert direction == "up"
        filled = [
            row for (row, column), value in self.sheet.cells.items() if column == self.column and value is not None
        ]
        return self.sheet.range((max(filled, default=1), self.column))


def ranges(tables):
    return [Sheet(name, rows).whole for name, rows in tables.items()]


def call(name, *arguments):
    """As the VBA wrapper calls it: every argument is passed, with a marker for those left out."""
    udfs = xlwings_udfs()
    declared = getattr(UDFS, name).__xlfunc__["args"]
    windows = SimpleNamespace(Range=lambda xl: xl, is_range_instance=lambda value: isinstance(value, Range))
    with (
        mock.patch.object(xlwings, "_xlwindows", windows, create=True),
        mock.patch.dict(xlwings.engines.engines_by_name, excel=xlwings.Engine(impl=ENGINE)),
        mock.patch.dict(udfs.udf_modules, {UDFS.__name__: {"module": UDFS, "filetime": None}}),
    ):
        sys.modules.setdefault("xlwings.com_server", SimpleNamespace(loop=None))
        padded = (*arguments, *[MISSING] * (len(declared) - len(arguments)))
        result = udfs.call_udf(UDFS.__name__, name, padded, None, Sheet("Caller", [[None]]).whole)
    return result[0][0] if len(result) == len(result[0]) == 1 else result
