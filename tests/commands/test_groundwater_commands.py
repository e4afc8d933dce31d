"""Wells, aquifers and awards in the commands and on their sheets."""

import highspy
import pytest

import pysolver
from tests.benchmark.district_baseline import TiedBaseline
from tests.districts.drought import cuts
from tests.districts.groundwater import with_a_well
from tests.districts.rules import UNIT, canal, rows, rules
from tests.excel.cells import call, ranges
from tests.helpers import CASES, row_of, sheet_rows, under, write_folder
from tests.water.test_aquifers import DRAINS_INTO_THE_NILE, FIFTHS, HALF_EACH_PERIOD, with_record

FROZEN = CASES / "version-5"
# The Nile brings 6 and 1, and owes 2 and 2. So Rice gets 3 of it, pumps 3 and 3 at most, and buys the last 1.
TABLES = with_a_well(
    6,
    1,
    aquifer={"Storage_now": 20},
    Canals=rows(canal("Nile", "Rice"), canal("Ground", "Rice", None, Peak_flow=3)),
    Rules=rules(("Nile", "Award", 2, 2)),
    Alternatives=[["Crop", "Alternative", "Cost", "Volume", "Take-or-pay"], ["Rice", "Tanker", 4, 9, 0]],
    Scenarios=[["Scenario", "Table", "Where", "Field", "Change"], ["No wells", "Canals", "Ground", "Peak flow", 0]],
)
TABLES["Settings"] = [*TABLES["Settings"], ["Replay buys", "yes"]]
EARNED = 100 - 2 * 6 - 4


@pytest.fixture
def book(cli, tmp_path):
    def run(command, tables, *flags):
        result = cli(command, write_folder(tmp_path / "case", tables), "--output", tmp_path / "a.xlsx", *flags)
        assert result.status == 0, result.err
        return lambda sheet: [
            [cell for cell in row if cell != ""] or [""] for row in sheet_rows(tmp_path / "a.xlsx", sheet)
        ]

    return run


def test_the_frozen_version_5_district_opens_and_agrees_with_the_plain_model():
    case = pysolver.read(FROZEN / "district-groundwater")
    assert pysolver.read(FROZEN / "district-groundwater.xlsm") == case
    plain = TiedBaseline(case)
    bad_case = plain.side(plain.core_data(False), 1.0)["benefit"] * case.settings.volume_unit
    assert pysolver.solve(case).case_benefits[0] == pytest.approx(bad_case, rel=1e-5)


def test_an_export_reads_back_and_its_model_has_the_plans_optimum(cli, tmp_path):
    folder = write_folder(tmp_path / "case", TABLES)
    assert cli("export", folder, tmp_path / "out").status == 0
    assert pysolver.read(tmp_path / "out") == pysolver.read(folder)
    highs = highspy.Highs()
    highs.silent()
    highs.readModel(str(tmp_path / "out" / "lower.lp"))
    highs.run()
    assert highs.getObjectiveValue() == pytest.approx(EARNED, rel=1e-5)


def test_the_worksheet_functions_take_them():
    spill = call("WATER_PLAN", *ranges({name: table for name, table in TABLES.items() if name != "Scenarios"}))
    assert row_of(spill, "Plan range")[4] == pytest.approx(EARNED * UNIT)
    assert row_of(spill, "Allocation", "Ground", "Rice")[4] == pytest.approx(6)


def test_a_plan_shows_surface_water_wells_and_purchases_apart(book):
    sheet = book("solve", TABLES)
    sources = under(sheet("Report"), "How the demand")[3:]
    assert {row[0]: row[2] for row in sources} == pytest.approx(
        {"Surface water": 3, "Wells": 6, "Purchases": 1, "Unmet": 0}, abs=1e-6
    )
    assert under(sheet("Report"), "The award for the year")[3] == ["Nile", pytest.approx(4), 0]
    assert row_of(sheet("Report"), "Ground aquifer")[-1] == pytest.approx(14)
    assert under(sheet("Summary"), "What the wells deliver")[-1] == ["Total", pytest.approx(6)]
    gates = under(sheet("Schedule"), "Sure: what to set")
    assert row_of(gates, "paid so far")[-1] == row_of(gates, "award so far")[-1] == pytest.approx(4)
    assert not any("Ground" in str(row[0]) for row in gates)
    assert row_of(under(sheet("Schedule"), "Sure: what to pump"), "Rice from Ground")[2:] == pytest.approx([3, 3])


def test_network_draws_an_aquifer_with_its_wells_and_its_drainage(book):
    tables = with_a_well(9, 9, aquifer={"Drainage": HALF_EACH_PERIOD}, Periods=FIFTHS, Rivers=DRAINS_INTO_THE_NILE)
    network = book("solve", tables)("Network")
    assert row_of(network, "Aquifer of 40.00")[1] == pytest.approx(5)
    assert row_of(network, "▼ drains into Nile")[1] == pytest.approx(15)
    assert row_of(network, "Wells")[1] == 0


def test_a_well_that_cannot_run_is_not_said_to_be_needless(book):
    """Rice is cut to nothing, and its well has a Peak flow of 0."""
    canals = rows(canal("Nile", "Rice"), canal("Ground", "Rice", None, Peak_flow=0))
    tables = with_record(TABLES | {"Cuts": cuts(("Rice", "Sure", 0)), "Canals": canals}, (6,))
    month = book("releases", tables, "--set", "Replay buys=no")("This month")
    assert "No well runs in this period." in [row[0] for row in month]


def test_this_month_has_no_gate_for_an_aquifer_and_names_the_limit_of_a_well(book, cli, tmp_path):
    tables = with_record(TABLES | {"Cuts": cuts(("Rice", "Sure", 0))}, (6,))
    month = book("releases", tables, "--set", "Replay buys=no")("This month")
    assert [row[0] for row in under(month, "What to set")[2:]] == ["Rice from Nile", "Leave in Nile"]
    assert under(month, "What to pump")[2] == ["Rice from Ground", pytest.approx(3), pytest.approx(3)]
    assert under(month, "The award so far")[2] == ["Nile", *map(pytest.approx, (2, 6, 4))]
    advice = cli("releases", tmp_path / "case", "--json", "--set", "Replay buys=no").json
    assert (
        advice["cuts"][0]["because"]
        == "Rice is cut to 0% at the flow level Sure. The well in Ground is at its Peak flow."
    )


def test_a_comparison_shows_the_sources_and_each_years_level_and_outflow(book):
    comparison = book("compare", with_record(TABLES, (6, 1), (9, 9)), "--replay")("Comparison")
    assert row_of(comparison, "Wells")[1:3] == pytest.approx([3, 0])
    assert row_of(comparison, "Purchases")[1:3] == pytest.approx([0.5, 3.5])
    for heading, expected in {"Ground aquifer: storage": [14, 20, 14, 20], "Nile: outflow": [4, 4, 8, 8]}.items():
        start = max(at for at, row in enumerate(comparison) if str(row[0]).startswith(heading))
        years = [row[1:] for row in comparison[start:] if row[0] in ("2001", "2002")][:2]
        assert [*years[0], *years[1]] == pytest.approx(expected)


def test_a_sweep_varies_an_aquifers_cost(cli, tmp_path):
    """The aquifer is half empty, so the lift costs half of the Cost when empty. Above 4, buying is cheaper."""
    sweep = {"table": "Reservoirs", "field": "Cost when empty", "from": 0, "to": 6, "steps": 4}
    flags = [f"--set=Sweep {name}={value}" for name, value in sweep.items()]
    points = cli("sweep", write_folder(tmp_path / "case", TABLES), "--json", *flags).json["points"]
    assert [point["case_benefits"][0] / UNIT for point in points] == pytest.approx([84, 78, 72, 72])
