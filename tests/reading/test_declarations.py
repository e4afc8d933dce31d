"""What the rest of the code takes for granted about a column's declaration."""

import re
from dataclasses import MISSING, fields

import pytest

from pysolver.case import water
from pysolver.case.calendar import Period
from pysolver.case.rules import Intake
from pysolver.case.settings import FORMAT_VERSION
from pysolver.reading.format import schema
from pysolver.reading.format.schema import TABLES
from pysolver.reading.tables.layout import _expected_layout


@pytest.mark.parametrize("table", schema.TABLES.values(), ids=schema.TABLES)
def test_every_number_has_a_kind_of_unit_and_a_released_version(table):
    for column in filter(None, (*table.columns, table.open_columns)):
        assert (column.unit is not None) == column.is_numeric, column.name
        assert column.since <= FORMAT_VERSION


@pytest.mark.parametrize(
    ("table", "row"),
    [
        (schema.PERIODS, Period),
        (schema.CROPS, water.Crop),
        (schema.RIVERS, water.River),
        (schema.RESERVOIRS, water.Reservoir),
        (schema.CANALS, water.Canal),
        (schema.INTAKES, Intake),
    ],
)
def test_a_blank_gives_the_default_of_the_case_so_that_it_counts_as_not_in_use(table, row):
    columns = {column.attribute: column for column in table.columns}
    optional = [item for item in fields(row) if item.default is not MISSING and item.name in columns]
    assert optional
    for item in optional:
        column = columns[item.name]
        blank = (
            {"number": None, "interval": None, "fuzzy": None, "text": ()}.get(column.kind, "")
            if column.default == ""
            else column.default_in(1)
        )
        assert item.default == blank, item.name


@pytest.mark.parametrize("table", TABLES.values(), ids=lambda table: table.name)
def test_the_layout_that_is_expected_of_any_table_is_a_whole_phrase(table):
    assert re.fullmatch(r"one row for each \w[\w ]*, under the headers \w.*", _expected_layout(table))
