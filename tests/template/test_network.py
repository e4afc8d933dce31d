"""The Network sheet, read back from its cells as an engineer would read the picture."""

import random

import openpyxl
import pytest
from openpyxl.workbook.protection import WorkbookProtection

from tests.districts.rules import crop, rows, ruled
from tests.districts.small import dam, flows, two_periods
from tests.helpers import edit_book, write_book, write_folder

WATER = "FF2E75B6"
DAM = "FF1F3864"


@pytest.fixture
def drawn(cli, tmp_path):
    def draw(tables):
        result = cli("solve", write_folder(tmp_path / "case", tables), "--output", tmp_path / "a.xlsx")
        assert result.status == 0, result.err
        return openpyxl.load_workbook(tmp_path / "a.xlsx")["Network"]

    return draw


def lines(sheet):
    return [[value for value in row if value is not None] for row in sheet.iter_rows(min_row=7, values_only=True)]


def test_the_volumes_of_a_dam_a_user_and_its_returns(drawn):
    """Of 16 that come, Rice takes 10 and gives 3 back below. The dam keeps the other 6, which have a value."""
    tables = ruled(
        Crops=rows(crop("Rice", Returns_to="Delta", Return_share=0.3)),
        Rivers=[["River", "Flows into"], ["Delta", None], ["Nile", "Delta"]],
        Reservoirs=dam(Capacity=20, **{"Carry-over value": 1}),
        Flows=flows(Nile=[16, 0], Delta=[1, 1]),
    )
    found = [line for line in lines(drawn(tables)) if len(line) > 1]
    assert [line[0] for line in found] == [
        *("Nile", "Reservoir of 20.00", "Canals", "▼ flows into Delta"),
        *("Delta", "◄ returns and seepage", "▼ leaves the district"),
    ]
    assert [line[1] for line in found] == pytest.approx([16, 6, 10, 0, 2, 3, 5], abs=1e-6)
    assert found[2][3:] == ["Rice", pytest.approx(10), "returns to Delta"]


@pytest.mark.parametrize("seed", range(3))
def test_following_the_blue_cells_down_leads_to_the_river_that_it_flows_into(drawn, seed):
    rng = random.Random(seed)
    names = ["Nile", *(f"R{number}" for number in range(29))]
    below = {name: rng.choice([None, *names[at + 1 :]] if at < 29 else [None]) for at, name in enumerate(names)}
    rivers = [["River", "Flows into"], *map(list, below.items())]
    sheet = drawn(two_periods(Rivers=rivers, Flows=flows(**dict.fromkeys(names, (1, 1)))))
    blue = {
        (cell.row, cell.column) for row in sheet.iter_rows() for cell in row if cell.fill.fgColor.rgb in (WATER, DAM)
    }
    name_at = {cell.row: cell.value for row in sheet.iter_rows() for cell in row if cell.value in names}
    lane = {row: max(column for at, column in blue if at == row) for row in name_at}

    def next_river(row):
        column = lane[row]
        while (row + 1, column) in blue or (row, column - 1) in blue:
            row, column = (row + 1, column) if (row + 1, column) in blue else (row, column - 1)
            if lane.get(row) == column:
                return name_at[row]
        return None

    assert {name: next_river(row) for row, name in name_at.items()} == below
    assert max(lane.values()) <= 9


def test_a_protected_workbook_that_has_no_network_is_solved_without_one(cli, tmp_path):
    def as_released_and_protected(book):
        book.remove(book["Network"])
        book.security = WorkbookProtection(lockStructure=True)

    path = write_book(tmp_path / "a.xlsx", two_periods())
    cli("solve", path)
    edit_book(path, as_released_and_protected)
    assert (cli("solve", path).status, "Network" in openpyxl.load_workbook(path)) == (0, False)
