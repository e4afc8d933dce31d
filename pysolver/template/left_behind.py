"""What a copy in today's template does not hold of the original, so that nothing is lost unseen."""

from collections.abc import Iterator
from typing import NamedTuple

from pysolver.case.settings import SETTINGS
from pysolver.errors import first_few
from pysolver.grids.book import BookSource
from pysolver.grids.cells import Cell, Source, Unusable, address
from pysolver.reading.format.own_sheets import GUIDES, is_ours
from pysolver.reading.format.schema import SETTINGS_TABLE, TABLES
from pysolver.reading.tables.draft import Draft
from pysolver.reading.tables.layout import TableLayout
from pysolver.reading.text.names import as_text, choose, tidy_cell
from pysolver.results.figures import TEXT
from pysolver.sheets.page import Page, Table
from pysolver.template.build import HINTS
from pysolver.template.input_sheets import HEADER_ROW
from pysolver.writing.example_remarks import REMARK_CELL, is_example_remark
from pysolver.writing.publish import is_marked

NOT_COPIED = "Not copied"
MOST_LISTED = 2_000
# What released templates said in their notes and remarks, where today's says something else.
EARLIER_WORDS = (
    "How the uncertain data become two crisp sub-models.",
    "η for prices on the lower side.",
    "η for prices on the upper side. Higher is more cautious.",
    "h for capacities on the lower side.",
    "h for capacities on the upper side. Higher is more cautious.",
    "Stop once the answer is proven within this share of the best.",
    "Levels from record: each level's share of the years, driest first.",
    "The most land that the fields may hold at once. Blank: unlimited.",
    "The unit of the values in Record. Blank: volume units.",
    "How many m³ a volume of 1 stands for. Prices stay per m³.",
    "The layout of these tables. Leave it as it is.",
    "1 for one season. 2 to use periods, dams and fields.",
    "1 for one season. 2 adds periods, dams and fields. 3 adds rights and rules.",
    "1 for one season. 2 adds periods, dams and fields. 3 adds rules, paddy and units.",
    "1 for one season. 2 adds periods, dams and fields. 3 adds rules, paddy and units. 4 adds droughts.",
    "This month: adaptive chooses areas when they are due, against five futures. re-plan keeps the plan's.",
    "From FAO-56 (Allen et al., 1998), Tables 11, 12 and 24. Stage lengths vary by region: check yours.",
    "The example's spread and confidences are illustrative, not from the paper.",
    "The example's spread and levels are illustrative, not from the paper.",
    "How to plan with the ranges: for the bad case, the good case, or a balance.",
    "Fuzzy method: possibility is hopeful, necessity is cautious.",
    "Fuzzy method: how belief fades over a spread.",
    "A blank spread is this share of the end that it hangs on.",
    "Confidence η in prices, upper side. Higher is more cautious.",
    "Confidence η in prices, lower side.",
    "Confidence h in capacities, upper side. Higher is more cautious.",
    "Confidence h in capacities, lower side.",
    "Fuzzy method: the least benefit that you would accept. Blank: computed.",
    "Fuzzy method: the benefit that would fully satisfy you. Blank: computed.",
    "0 plans for the average season, 1 for the worst seasons alone.",
    "The engine. cbc is an optional extra.",
    "For one whole solve. Then you get the best plan so far.",
    "Analyse: how many seasons the stress test draws.",
    "Analyse: the same seed draws the same seasons.",
    "This month, and options through history: adaptive and re-plan look ahead. standard does not.",
    "How the reservoirs are operated. adaptive and re-plan look ahead, and standard does not.",
    "1 for one season. 2 adds periods, dams and fields; 3 rules and units; 4 droughts; 5 aquifers and awards.",
)
OUR_WORDS = {*EARLIER_WORDS, *HINTS.values(), *(setting.help for setting in SETTINGS.values())}


class LeftBehind(NamedTuple):
    """With no cell, it is the whole sheet or file."""

    sheet: str
    cell: str
    content: str


def _is_the_templates(layout: TableLayout, row: int, column: int, cell: Cell) -> bool:
    """Whether a cell is the template's own title, help, remark or caption, above the header."""
    if layout.header_row != HEADER_ROW + 1 or layout.grid.at(1, 1) != layout.table.name:
        return False
    if (row, column) == REMARK_CELL:
        return cell in OUR_WORDS or is_example_remark(cell) or isinstance(cell, Unusable)
    return (row, column) in ((1, 1), (2, 1)) or (row == HEADER_ROW and column in layout.header.titles)


def _is_copied(layout: TableLayout, row: int, column: int, cell: Cell, rows: set[int]) -> bool:
    if row not in rows or column not in layout.header.titles:
        return False
    if column not in layout.notes.values() or row in layout.header.rows:
        return True
    return cell in OUR_WORDS if layout.table is SETTINGS_TABLE else not isinstance(cell, Unusable)


def _cells_beside(layouts: list[TableLayout]) -> Iterator[LeftBehind]:
    """List the cells that stand beside the tables of one sheet."""
    grid = layouts[0].grid
    own_rows = [{*layout.header.rows, *layout.rows} for layout in layouts]
    for row in sorted(grid.cells):
        for column in sorted(grid.cells[row]):
            cell = tidy_cell(grid.at(row, column))
            if cell is not None and not any(
                _is_copied(layout, row, column, cell, rows) or _is_the_templates(layout, row, column, cell)
                for layout, rows in zip(layouts, own_rows, strict=True)
            ):
                content = cell.description if isinstance(cell, Unusable) else as_text(cell)
                yield LeftBehind(grid.sheet, address(row, column), content)


def _is_made_anew(source: BookSource, sheet: str) -> bool:
    if not is_ours(sheet) or sheet.startswith("Previous"):
        return False
    return sheet in GUIDES or is_marked(source, sheet)


def left_behind(source: Source, draft: Draft) -> list[LeftBehind]:
    """List what a source holds that a copy made from its draft would lack."""
    by_sheet: dict[str, list[TableLayout]] = {}
    for layout in draft.layouts.values():
        by_sheet.setdefault(layout.grid.sheet, []).append(layout)
    found = [item for layouts in by_sheet.values() for item in _cells_beside(layouts)]
    if not isinstance(source, BookSource):
        read = {name for table in draft.layouts if (name := choose(table, source.names()))}
        return found + [LeftBehind(other.place[0], "", "the whole file") for other in source.others(read, is_ours)]
    for sheet in source.sheet_names():
        if sheet in by_sheet or _is_made_anew(source, sheet):
            found += [LeftBehind(sheet, cell, f"a comment: {text}") for cell, text in source.comments(sheet).items()]
        elif not choose(sheet, TABLES) or source.sheet(sheet).cells:
            found.append(LeftBehind(sheet, "", "the whole sheet"))
    return found + [LeftBehind(sheet, "", "the whole sheet") for sheet in source.chart_sheet_names()]


def in_a_sentence(items: list[LeftBehind]) -> str:
    places = first_few((f"{item.sheet}!{item.cell}" if item.cell else f"all of {item.sheet}" for item in items), 12)
    return f"These are not copied: {places}. The sheet {NOT_COPIED} lists them."


def left_behind_page(items: list[LeftBehind]) -> Page:
    rows = [list(item) for item in items[:MOST_LISTED]]
    if rest := items[MOST_LISTED:]:
        rows.append([first_few((item.sheet for item in rest), 100), "", f"{len(rest):,} more"])
    caption = "What the original holds and this copy does not. Copy what you need, and then delete this sheet."
    return Page(NOT_COPIED, caption, [Table(["Sheet", "Cell", "What it holds"], rows, [TEXT] * 3)])
