"""What is handed on: Report, the gates, money that can be read, and pages that cut nothing."""

import random
import re

import openpyxl
import pytest

from pysolver.results.figures import TEXT, money_format, shown
from pysolver.sheets.by_period import storage_chart
from pysolver.sheets.page import Chart, Heading, Page, Sentence, Table
from pysolver.writing.paper import LANDSCAPE, PORTRAIT
from pysolver.writing.placing import lay_out
from pysolver.writing.sheet_xml import chart_package
from pysolver.writing.widths import fitted_to_paper
from tests.helpers import CASES, edit_book, row_of, sheet_rows, tiny, write_book

SECONDS = 10 * 86_400


def valley(**tables):
    """Dry brings 8. Of that 2 are owed, Town takes its 4, and the two farms share 2 of the 12 that they ask for."""
    return (
        tiny(
            Periods=[["Period"], ["Jun I"], ["Jun II"]],
            Crops=[
                ["Crop", "Benefit", "Shortage cost", "Priority"],
                ["Town", 9, 30, 1],
                ["Rice", 3, 9, 3],
                ["Bean", 1, 2, 3],
            ],
            Intakes=[["Intake", "River"], ["Headworks", "Nile"]],
            Canals=[["River", "Crop", "Target", "Intake"], ["Nile", "Town", 4, None]]
            + [["Nile", crop, 6, "Headworks"] for crop in ("Rice", "Bean")],
            Reservoirs=[["River", "Capacity", "Initial storage"], ["Nile", 20, 5]],
            Rules=[
                ["River", "Rule", "When", "Priority", "Unit", "Jun I", "Jun II"],
                ["Nile", "Required flow", None, 2, "MCM", 2, 2],
                ["Nile", "Required flow", "Dry", None, "MCM", 1, 1],
                ["Nile", "Least storage", None, 2, None, None, 5],
            ],
            Priorities=[["Priority", "Name", "Sharing"], [1, "Drinking water", None], [3, "Farms", "equal"]],
            Levels=[["Level", "Probability"], ["Dry", 0.25], ["Wet", 0.75]],
            Flows=[["River", "Level", "Jun I", "Jun II"], ["Nile", "Dry", 4, 4], ["Nile", "Wet", 10, 10]],
            Record=[["Year", "Period", "Nile", "Level"], [2016, "Jun I", 4, "Dry"]],
            Settings=[
                ["Setting", "Value"],
                ["Format version", 4],
                ["Volume unit", "MCM"],
                ["District", "Aswan"],
                ["Plan year", "2026-27"],
            ],
        )
        | tables
    )


@pytest.fixture
def solved(cli, tmp_path):
    def solve(tables, command="solve"):
        result = cli(command, book := write_book(tmp_path / "a.xlsx", tables))
        assert result.status == 0, result.err
        return book

    return solve


def text_of(rows):
    return " ".join(str(cell) for row in rows for cell in row if cell != "")


def test_report_gives_the_shares_the_dam_what_is_owed_and_the_rules(solved):
    rows = sheet_rows(book := solved(valley()), "Report")
    assert (rows[3][0], rows[-1][0][:11]) == ("Aswan: water plan for 2026-27", "Approved by")
    assert row_of(rows, "Drinking water")[1:5] == pytest.approx([1, 4, 1, 4])
    assert row_of(rows, "Farms, in equal shares")[1:5] == pytest.approx([2 / 12, 2, 1, 12])
    assert row_of(rows, "Nile")[1:6] == pytest.approx([5, 0.25, 5, 0.25, 5])
    assert row_of(rows[::-1], "Nile")[1:5] == pytest.approx([2, 0, 4, 0])
    text = text_of(rows[3:])
    assert "The required flow in Nile is 1.16 m³/s all year (2 MCM in a year). The usual rule is 2.31 m³/s" in text
    assert "Signed for Aswan: water plan for 2026-27" in text
    assert "keeps at least 5 MCM at the end of Jun II" in text
    assert not re.search(r"(?i)solver|\bETc\b|λ|\bcrop|bad case|good case|\bbuy", text)
    sheets = openpyxl.load_workbook(book)
    assert sheets["Report"].print_area.startswith("'Report'!$A$4:")
    assert sheets.sheetnames.index("Report") < sheets.sheetnames.index("Summary")


def test_report_leads_with_the_bad_case_and_names_what_the_good_would_change(solved):
    flows = [
        ["River", "Level", "Jun I", "Jun II"],
        ["Nile", "Dry", "[4, 7]", "[4, 7]"],
        ["Nile", "Wet", "[10, 12]", 10],
    ]
    text = text_of(sheet_rows(solved(valley(Flows=flows)), "Report"))
    assert ("These figures are for the bad case" in text, "these shares change: Farms 67% at Dry." in text) == (
        True,
        True,
    )


def test_report_says_where_a_wetter_level_gives_less(solved):
    """If Wet owes 16 of its 20, Town takes the rest, and the farms get nothing against their 2 at Dry."""
    tables = valley()
    assert "wetter" not in text_of(sheet_rows(solved(tables), "Report"))
    tables["Rules"].append(["Nile", "Required flow", "Wet", None, "MCM", 8, 8])
    assert "The share is lower for Farms at Wet than at Dry." in text_of(sheet_rows(solved(tables), "Report"))


def test_report_fits_two_pages_for_twenty_users(solved):
    tables = valley()
    names = [f"Irrigation society number {number}" for number in range(17)]
    tables["Crops"] += [[name, 1, 2, 4 + at % 4] for at, name in enumerate(names)]
    tables["Canals"] += [["Nile", name, 1, None] for name in names]
    sheet = openpyxl.load_workbook(solved(tables))["Report"]
    assert (len(sheet.row_breaks.brk) <= 1, sheet.page_setup.scale >= 73) == (True, True)


def test_a_saved_workbook_gains_report_in_front_and_keeps_its_own(cli, tmp_path):
    cli("solve", CASES / "version-3" / "district-rules.xlsm", "--output", book := tmp_path / "a.xlsm")
    sheets = openpyxl.load_workbook(book)
    assert sheets.sheetnames[sheets.sheetnames.index("Summary") - 1] == "Report"
    assert [bool(sheets[name].print_title_rows) for name in ("Storage", "Targets", "Checks")] == [False, True, True]

    def make_it_mine(workbook):
        workbook["Report"]["A3"] = "Minutes of the board"

    edit_book(book, make_it_mine)
    assert cli("solve", book).status == 0
    assert sheet_rows(book, "Report")[2][0] == "Minutes of the board"
    assert sheet_rows(book, "Report (pysolver)")[3][0].endswith("water plan for ________")


def test_schedule_leads_with_each_gate_as_a_rate_and_a_volume(solved):
    rows = [row[:5] for row in sheet_rows(solved(valley()), "Schedule")]
    first = [row[0] for row in rows].index("Gate")
    assert rows[first - 1][0] == "Dry: what to set at each gate, measured at the river, in both cases"
    rate = pytest.approx(1e6 / SECONDS)
    assert rows[first + 1 : first + 3] == [
        ["Headworks", "m³/s", rate, rate, ""],
        pytest.approx(["", "volume", 1, 1, 2]),
    ]
    assert [row[0] or row[1] for row in rows[first + 3 : first + 9]] == [
        *("Town from Nile", "volume"),
        *("Release to Nile", "volume", "owed", "paid"),
    ]


def test_each_levels_page_of_gates_names_the_district_the_year_and_the_unit(solved):
    rows = sheet_rows(book := solved(valley()), "Schedule")
    first, second, *_ = (page.id for page in openpyxl.load_workbook(book)["Schedule"].row_breaks.brk)
    for page, level in ((rows[:first], "Dry"), (rows[first:second], "Wet")):
        assert all(words in text_of(page) for words in ("Aswan", "2026-27", "in MCM", f"{level}: what to set"))


def test_this_months_first_page_has_the_gates_and_what_is_owed(solved):
    tables = valley(Reservoirs=[["River", "Capacity", "Initial storage", "Storage now"], ["Nile", 20, 5, 5]])
    book = solved(tables, "releases")
    first_page = sheet_rows(book, "This month")[: openpyxl.load_workbook(book)["This month"].row_breaks.brk[0].id]
    assert row_of(first_page, "Release to Nile")[1:6] == pytest.approx([1e6 / SECONDS, 1, 1e6 / SECONDS, 1, 1])
    assert all(words in text_of(first_page) for words in ("Aswan", "In Jun I 2016", "Announce 16.7% to Farms"))
    assert "Every column keeps the rules and cuts of Dry." in text_of(sheet_rows(book, "This month"))


def test_summary_shows_only_what_applies(solved):
    text = text_of(sheet_rows(solved(valley(Settings=[*valley()["Settings"], ["Method", "robust"]])), "Summary")[4:])
    assert not re.search(r"bought|purchases|\ngood case|Good case|own intervals|\b[Cc]rops?\b", text)


@pytest.mark.parametrize(
    ("money", "text"),
    [(950.5, "950.5"), (250_000, "250.0 k"), (2.7396e9, "2,739.6 M"), (11_178_867e6, "11,179 bn")],
)
def test_money_is_shown_in_what_suits_it(money, text):
    assert shown(money, money_format([money])) == text


@pytest.mark.parametrize("seed", range(30))
def test_no_chart_or_short_table_is_cut_and_no_heading_ends_a_page(seed):
    rng = random.Random(seed)
    blocks = []
    for number in range(rng.randint(2, 12)):
        width = rng.randint(2, 14)
        chart = Chart(rng.choice(["line", "long line"]), "Chart", "m³", 1)
        rows = [[f"row of {number}", *[1.0] * (width - 1)] for _ in range(rng.randint(1, 25))]
        table = Table([f"row of {number}"] * width, rows, [TEXT] + ["0"] * (width - 1), rng.choice([None, chart]))
        blocks += [*[Sentence("word " * rng.randint(1, 60))] * rng.randint(0, 2), Heading("Heading"), table]
    canvas = lay_out(Page("Page", "", blocks))
    assert min(11 * canvas.paper.zoom, (10 if canvas.charts else 11) * canvas.paper_in_excel.zoom) >= 800
    for paper in (canvas.paper, canvas.paper_in_excel):
        for row in paper.breaks:
            above, below = (str(canvas.cells.get((at, 1), "")) for at in (row - 1, row))
            assert above != "Heading"
            assert not (above.startswith("row of") and above == below)
            assert not any(chart.row <= row < chart.row + chart.height / 15 for chart in canvas.charts)
        last = max([canvas.extent[0], *(chart.row + chart.height // 15 for chart in canvas.charts)])
        for first, end in zip([1, *paper.breaks], [*paper.breaks, last + 1], strict=True):
            points = sum(canvas.heights.get(row, 15) for row in range(first, end - 1))
            assert points * paper.zoom / 100 <= (LANDSCAPE if paper.is_landscape else PORTRAIT)[1]


def test_importing_five_rivers_keeps_no_copy_until_one_is_replaced(cli, tmp_path):
    cli("new", book := tmp_path / "a.xlsx", "--district", "--empty")
    (gauge := tmp_path / "gauge.csv").write_text("Date,Flow (m3)\n2020-01,2\n2020-02,3\n")
    for river in ("Nile", "Tana", "Athi", "Mara", "Omo"):
        assert cli("record", book, gauge, "--river", river, "--yes").status == 0
    gauge.write_text("Date,Flow (m3)\n2020-01,4\n2020-02,3\n")
    cli("record", book, gauge, "--river", "Omo", "--yes")
    assert [name for name in openpyxl.load_workbook(book).sheetnames if "Previous" in name] == ["Previous record 1"]


@pytest.mark.parametrize("words", range(15, 35))
def test_no_sentence_leaves_one_word_on_its_last_line(words):
    text = " ".join(f"word{number}" for number in range(words))
    canvas = lay_out(Page("Page", "", [Sentence(text)]))
    lines = [value for (row, _), value in sorted(canvas.cells.items()) if row > 4]
    assert " ".join(lines) == text
    assert len(lines[-1].split()) > 2


def test_a_flow_level_stands_above_its_columns_with_no_merged_cells(solved):
    rows = sheet_rows(book := solved(valley()), "Report")
    at = rows.index(row_of(rows, "User"))
    assert [row[:5] for row in rows[at - 1 : at + 1]] == [
        ["", "Dry", "", "Wet", ""],
        ["User", "Share", "Volume", "Share", "Volume"],
    ]
    sheet = openpyxl.load_workbook(book)["Report"]
    assert {sheet.cell(at, column).alignment.horizontal for column in range(2, 6)} == {"centerContinuous"}
    assert not sheet.merged_cells.ranges


def test_a_table_too_wide_for_readable_type_is_cut_between_its_groups_and_loses_nothing():
    levels = [f"Level {number}" for number in range(12)]
    figures = [1000.0 + number for number in range(24)]
    above = ["", *(level for level in levels for _ in range(2))]
    table = Table(["Crop", *["Lower", "Upper"] * 12], [["Rice", *figures]], [TEXT, *["#,##0.00"] * 24], above=above)
    canvas = lay_out(Page("Page", "", [table]))
    rows = [[canvas.cells.get((row, at), "") for at in range(1, 26)] for row in range(5, canvas.extent[0] + 1)]
    assert [cell for row in rows if row[0] == "Rice" for cell in row[1:] if cell] == figures
    assert {row[1] for row in rows if row[0] == "Crop"} == {"Lower"}
    assert 7 * sum(width + 0.71 for width in canvas.widths) * canvas.paper.zoom / 100 <= LANDSCAPE[0]


@pytest.mark.parametrize(("figures", "least"), [((2143.0, 2147.0), ["0"]), ((-3.0, 5.0), [])])
def test_an_axis_starts_at_zero_unless_a_figure_is_below_it(figures, least):
    rows = [[f"Point {at}", figure] for at, figure in enumerate(figures)]
    table = Table(["Point", "Benefit"], rows, [TEXT, "0"], Chart("line", "Benefit", "Rial", 1))
    chart = chart_package(lay_out(Page("Page", "", [table]))).stream("xl/charts/chart1.xml").read().decode()
    assert re.findall(r'<c:min val="([^"]*)"', chart) == least


def test_each_part_of_a_cut_table_says_what_its_rows_are():
    rows = [["Main canal", "m³/s", *[12345.678] * 20], ["", "volume", *[98765.432] * 20]]
    table = Table(["Gate", "", *map(str, range(20))], rows, ["#,##0.000"] * 2, by_row=True)
    parts, _ = fitted_to_paper([table])
    assert len(parts) > 1
    assert all([row[1] for row in part.rows] == ["m³/s", "volume"] for part in parts)


def test_a_long_record_is_drawn_by_the_lowest_storage_of_each_year():
    years = [str(1901 + year) for year in range(50)]
    rows = [[f"{month} {year}", 100.0 - month + number] for number, year in enumerate(years) for month in range(12)]
    chart, table = storage_chart("Nile", Table(["Period", "Standard"], rows, ["General", "0"]), years, "m³")
    assert table.rows == [[year, 89 + number] for number, year in enumerate(years)]
    assert "lowest storage" in chart.title
