"""Whatever is typed in or next to a table is used, or named in a warning."""

import random
import re

import pytest
from openpyxl.utils import range_boundaries
from openpyxl.worksheet.table import Table

import pysolver
from tests.helpers import CASES, errors, folder_tables, read, tiny, write_book, write_folder

LAYOUTS = CASES / "layouts"
FLOWS = [["River", "Level", "Flow"], ["Nile", "Dry", "[3, 4]"], ["Nile", "Very high", "[8, 9]"]]
LEVELS = [["Level", "Probability"], ["Dry", 0.5], ["Very high", 0.5]]


def solved(name):
    return pysolver.solve(pysolver.read(LAYOUTS / name))


@pytest.mark.parametrize(
    ("name", "benefit"),
    [
        ("merged-header", 408.5),
        *((name, 425) for name in ("flows-matrix", "two-row-header", "units-row", "persian-slash")),
    ],
)
def test_layouts_that_engineers_make(name, benefit):
    plan = solved(f"{name}.xlsx")
    assert (plan.benefit[1], plan.warnings) == (pytest.approx(benefit), ())


@pytest.mark.parametrize(
    ("name", "warning"),
    [
        ("footnote", "Rivers!A4: found a footnote"),
        ("sheet-name", "Alternatives 2025: found .* looks like the Alternatives table"),
        ("row-after-blank", "Alternatives!A4:E4: found cells under Alternatives"),
        ("copied-sheet", "Flows!A1:C4: found .* second Flows table.* is used is Flows old!A1:C4"),
        ("unused-column", 'Canals!E1: found numbers under "Canal limit"'),
    ],
)
def test_what_is_not_used_is_named(name, warning):
    plan = solved(f"{name}.xlsx")
    assert (plan.benefit[1], len(plan.warnings)) == (pytest.approx(425), 1)
    assert re.match(warning, plan.warnings[0])


def test_a_point_that_may_group_thousands_is_named():
    assert [text[:8] for text in solved("thousands-points.xlsx").warnings] == ["Crops!B2", "Crops!C2"]


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("canals-matrix", "matrix, with crops across the top.*River . Crop . Target low . Target high"),
        ("transposed", "Crops turned on its side.*Crop . Benefit low"),
    ],
)
def test_a_layout_that_is_not_read_is_named_with_the_one_expected(name, words):
    (message,) = errors(LAYOUTS / f"{name}.xlsx").values()
    assert re.search(words, message)


def test_a_programs_columns():
    """Source at 2 beats Well at 5. With x at most 4, the cheapest 10 cost 4 × 2 + 6 × 3."""
    source = solved("variable-named-source")
    tableau = solved("lhs-column")
    assert (source.objective, tableau.objective) == ((20, 20), (26, 26))
    assert 'numbers under "LHS"' in tableau.warnings[0]


@pytest.mark.parametrize(
    "flows",
    [
        [["River", "Dry", "Very high"], ["Nile", "[3, 4]", "[8, 9]"]],
        [["River", "Dry low", "dry (high)", "Very high low (m3)", "Very high high"], ["Nile", 3, 4, 8, 9]],
        [["River", "Dry", "", "Very high", ""], [None, "min", "max", "min", "max"], ["Nile", 3, 4, 8, 9]],
        [["", "Dry", "", "Very high", ""], ["River", "low", "high", "low", "high"], ["Nile", 3, 4, 8, 9]],
        [
            ["", "", "Flow (m3)", ""],
            ["River", "Level", "Low", "High"],
            ["Nile", "Dry", 3, 4],
            ["Nile", "Very high", 8, 9],
        ],
        [FLOWS[0], ["Unit", "-", "[m³]"], *FLOWS[1:]],
    ],
)
def test_flows_in_other_shapes(tmp_path, flows):
    case = pysolver.read(write_book(tmp_path / "a.xlsx", tiny(Levels=LEVELS, Flows=flows)))
    assert (case, case.warnings) == (read(tiny(Levels=LEVELS, Flows=FLOWS)), ())


def test_a_river_whose_name_looks_like_a_footnote_is_kept():
    name = "Source: the spring"
    tables = tiny(Rivers=[["River"], ["Nile"], [name]], Flows=[*tiny()["Flows"], [name, "Sure", 1]])
    assert ([river.name for river in read(tables).rivers], read(tables).warnings) == (["Nile", name], ())


def is_named(findings, sheet, row, column):
    """A warning on a header names the column under it."""
    boxes = [range_boundaries(item.cell) for item in findings if item.sheet == sheet and item.cell]
    return any(left <= column <= right and (top <= row <= bottom or bottom == 3) for left, top, right, bottom in boxes)


def findings_of(path):
    try:
        return pysolver.read(path).warnings
    except pysolver.InputError as error:
        return error.findings


@pytest.mark.parametrize("seed", range(80))
def test_a_random_column_or_row_is_used_or_named(tmp_path, seed):
    rng = random.Random(seed)
    tables = folder_tables(CASES / "loucks")
    name = rng.choice(list(tables))
    height = len(tables[name])
    width = len(tables[name][0])
    value = rng.choice([7.5, "[1, 2]", "well", "=1/0", "12"])
    top = 3
    left = 2
    if rng.random() < 0.5:
        column = rng.choice([left - 1, left + width, left + width + 1])
        added = {(row, column): value for row in rng.sample(range(top + 1, top + height), rng.randint(1, height - 1))}
        header = {(top, column): rng.choice(["Limit", "Remaining", 2025])} if rng.random() < 0.6 else {}
    else:
        row = rng.choice([top - 1, top - 2, *range(top + height, top + height + 30)])
        added = {(row, left + rng.randrange(width)): 7.5 if row < top else value}
        header = {}

    def change(book):
        for title, rows in tables.items():
            book[title].insert_rows(1, top - 1)
            book[title].insert_cols(1, left - 1)
            if seed % 2:
                book[title].add_table(Table(displayName=title, ref=f"B3:{chr(65 + len(rows[0]))}{len(rows) + 2}"))
        for place, cell in (added | header).items():
            book[name].cell(*place, cell)

    findings = findings_of(write_book(tmp_path / "a.xlsx", tables, change))
    for row, column in added:
        is_new_name = row >= top + height and any(str(value) in item.found for item in findings)
        is_in_a_refused_row = any(item.sheet == name and item.cell[1:] == str(row) for item in findings)
        assert is_named(findings, name, row, column) or is_new_name or is_in_a_refused_row, (added, findings)


@pytest.mark.parametrize("write", [lambda path, tables: write_book(path.with_suffix(".xlsx"), tables), write_folder])
@pytest.mark.parametrize("seed", range(15))
def test_a_random_copy_of_a_table_is_named(tmp_path, seed, write):
    rng = random.Random(seed)
    tables = folder_tables(CASES / "loucks")
    copies = tables | {"Alternatives": [["Crop", "Alternative", "Cost", "Volume"], ["Municipal", "Well", 1, 1]]}
    kind = rng.choice([name for name in copies if name != "Rivers"])
    title = rng.choice([f"{kind} 2025", f"{kind} (2)", f"old_{kind}", "Sheet7", "داده"])
    findings = findings_of(write(tmp_path / "case", tables | {title: copies[kind], "Jottings": [["Rain", 3]]}))
    assert [item.sheet.removesuffix(".csv").lower() for item in findings if item.severity == "warning"] == [
        title.lower()
    ]


def test_a_table_saved_in_another_kind_of_file_is_named(tmp_path):
    (write_folder(tmp_path, tiny()) / "alternatives.csv.txt").write_text("Crop,Alternative")
    assert "save it as CSV" in str(pysolver.read(tmp_path).warnings[0])
