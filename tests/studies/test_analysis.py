"""Water values, the value of information and the stress test."""

import random
import re
from dataclasses import replace

import pytest

import pysolver
from pysolver.solving.running.work import Work
from pysolver.studies.analysis import analyse
from pysolver.studies.stress import drawn_side, manage_seasons
from pysolver.water.methods.three_methods import solve_case
from tests.benchmark.baseline import Baseline
from tests.benchmark.cases import synthetic_tables
from tests.helpers import (
    AJABSHIR,
    CASES,
    MILLION,
    random_tables,
    read,
    row_of,
    sheet_rows,
    tiny,
    two_levels,
    write_folder,
)

CANAL = ["River", "Crop", "Target"]


def analysed(tables, draws=1, **settings):
    return analyse(read(tables, Stress_draws=draws, **settings), Work()).to_dict()


def test_the_recorded_values_of_information(cli, template):
    ajabshir, loucks = (
        cli("analyse", case, "--json", "--set", "Stress draws=1").json for case in (AJABSHIR, CASES / "loucks")
    )
    assert ajabshir["expected_benefit"] == pytest.approx(2438.672 * MILLION, rel=1e-6)
    assert (ajabshir["evpi"], ajabshir["vss"]) == (pytest.approx(1.331 * MILLION, rel=1e-3), 0)
    assert (loucks["evpi"], loucks["vss"]) == (pytest.approx(35), 0)
    assert cli("analyse", template, "--set", "Stress draws=5").status == 0
    assert row_of(sheet_rows(template, "Analysis"), "EVPI: a perfect forecast")[1] == ajabshir["evpi"]


def test_planning_for_the_mean_flow_can_cost():
    """Flows 4 or 8. The best target is 4, for 40. The mean flow's target of 6 earns 60 − 30. Foresight earns 60."""
    answer = analysed(tiny(**two_levels(4, 8)))
    assert (answer["vss"], answer["evpi"]) == pytest.approx((10, 20))


def test_an_infeasible_mean_flow_plan_is_said_to_be():
    crops = [["Crop", "Benefit", "Shortage cost", "Minimum supply"], ["Rice", 10, 30, 1]]
    answer = analysed(tiny(Crops=crops, **two_levels(4, 8)))
    assert (answer["vss"], answer["evpi"]) == (None, pytest.approx(20))
    assert "mean flow cannot be kept" in answer["warnings"][0]


@pytest.mark.parametrize("solver", ["highs", "cbc"])
def test_water_values_at_a_kink_and_of_a_canal(solver):
    """Dry: a m³ saves 30, of which half arrives. Wet: the flow just fills the canal, so neither alone is worth more.

    Very wet: the canal is the limit. The values are per m³, whatever the volume unit.
    """
    tables = tiny(
        Rivers=[["River", "Efficiency"], ["Nile", 0.5]],
        Canals=[[*CANAL, "Capacity"], ["Nile", "Rice", 10, 6]],
        Crops=[["Crop", "Benefit", "Shortage cost"], ["Rice", 10, "[30, 40]"]],
        Levels=[["Level", "Probability"], ["Dry", 0.2], ["Wet", 0.8], ["Very wet", 0]],
        Flows=[["River", "Level", "Flow"], ["Nile", "Dry", 4], ["Nile", "Wet", 12], ["Nile", "Very wet", 20]],
    )
    answer = analysed(tables, Method="interval", Solver=solver, Volume_unit=1000)
    assert [row["value"] for row in answer["water_values"]] == [pytest.approx([15, 20], rel=1e-4), [0, 0], [0, 0]]
    assert [(row["crop"], row["level"]) for row in answer["bottlenecks"]] == [("Rice", "Very wet"), (None, "Dry")]
    assert answer["bottlenecks"][0]["value"] == pytest.approx([30, 40], rel=1e-4)


@pytest.mark.parametrize("solver", ["highs", "cbc"])
@pytest.mark.parametrize("seed", range(6))
def test_water_values_agree_with_the_plain_model_at_slightly_more_flow(seed, solver):
    """Metered alternatives only, so that the plain model has no purchases to hold."""
    tables = random_tables(seed)
    for row in tables["Alternatives"][1:]:
        row[-1] = 0
    case = read(tables, Method="interval", Solver=solver, Stress_draws=1)
    targets = {(row.river, row.crop): row.target for row in pysolver.solve(case).targets.itertuples()}
    values = {(row["river"], row["level"]): row["value"] for row in analyse(case, Work()).to_dict()["water_values"]}

    def benefit(flows, upper):
        plain = Baseline(replace(case, flows=flows))
        return plain.side(plain.core_data(upper), float(not upper), targets=targets)["benefit"]

    for row in case.flows:
        more = replace(row, flow=pysolver.Fuzzy(row.flow.low + 1e-3, row.flow.high + 1e-3))
        flows = [more if other is row else other for other in case.flows]
        probability = next(level.probability for level in case.levels if level.name == row.level)
        gains = sorted(
            (benefit(flows, upper) - benefit(case.flows, upper)) / 1e-3 / probability for upper in (False, True)
        )
        assert values[row.river, row.level] == pytest.approx(gains, abs=0.05)


@pytest.mark.parametrize("seed", range(10))
def test_a_draw_used_at_every_level_earns_within_the_plan_range(seed):
    outcome = solve_case(read(random_tables(seed)), Work())
    for draw in range(4):
        side = drawn_side(outcome.upper.side.network, random.Random(draw)).with_promises(outcome.upper.point.promises)
        expected = side.probability @ [season.benefit for season in manage_seasons(side, Work())]
        assert outcome.case_benefits[0] - 1e-6 <= expected <= outcome.case_benefits[1] + 1e-6


@pytest.mark.wide
def test_the_stress_test_matches_a_uniform_flow():
    """The flow is uniform on [4, 8]. Fuzzy promises 6: short half the time, by 1 on average and 2 at worst.

    Robust promises 4 and never fails. Interval has no plan, as its 8 cannot be kept.
    """
    crops = [["Crop", "Benefit", "Shortage cost", "Minimum supply"], ["Rice", 10, 30, 1]]
    answer = analysed(tiny(Crops=crops, Flows=[["River", "Level", "Flow"], ["Nile", "Sure", "[4, 8]"]]), draws=400)
    fuzzy, robust = answer["stress"]["methods"]
    rice = fuzzy["crops"][0]
    assert (rice["chance_unmet"], rice["mean_unmet_when_short"], rice["worst_unmet"]) == pytest.approx(
        (0.5, 1, 2), rel=0.15
    )
    assert fuzzy["minimum_supply_failures"] == round(rice["chance_unmet"] * 400)
    assert (fuzzy["mean"], fuzzy["percentiles"]["25"], fuzzy["percentiles"]["95"]) == pytest.approx(
        (45, 30, 60), rel=0.2
    )
    assert (robust["mean"], robust["crops"][0]["chance_unmet"]) == pytest.approx((40, 0))
    assert "interval method is left out" in answer["warnings"][-1]


def test_levels_are_drawn_by_probability_and_the_seed_alone_decides():
    case = read(tiny(**two_levels(4, 8, 0.25)), Stress_draws=300)
    one, two = (analyse(case, Work(cores=cores)).to_dict()["stress"] for cores in (1, 3))
    assert one == two
    assert one["methods"][0]["crops"][0]["chance_unmet"] == pytest.approx(0.25, abs=0.07)
    assert analysed(tiny(**two_levels(4, 8, 0.25)), draws=300, Stress_seed=2)["stress"]["methods"] != one["methods"]


@pytest.mark.parametrize("names", [("A", "B"), ("B", "A")])
def test_vss_takes_the_best_of_the_tied_plans(names):
    """For the mean flow of 6 the two crops tie. When only 4 come, failing 2 costs 30 with one and 90 with the other.

    So the mean flow's better plan earns 60 − 30, against 40 for a promise of 4.
    """
    tables = tiny(
        Crops=[["Crop", "Benefit", "Shortage cost"], [names[0], 10, 30], [names[1], 10, 90]],
        Canals=[CANAL, *(["Nile", name, "[0, 10]"] for name in names)],
        **two_levels(4, 8),
    )
    assert analysed(tables)["vss"] == pytest.approx(10)


def test_vss_of_the_synthetic_case_is_the_lesser_of_its_two_recorded_values():
    assert analysed(synthetic_tables(2, 4, 3, 925))["vss"] <= 409_124


def test_a_tenth_more_water_can_save_a_whole_block():
    """1 short of 11 calls for the block at 25. A drop more changes nothing; a tenth more saves it all."""
    tables = tiny(
        Canals=[CANAL, ["Nile", "Rice", 11]],
        Flows=[["River", "Level", "Flow"], ["Nile", "Sure", 10]],
        Alternatives=[["Crop", "Alternative", "Cost", "Volume"], ["Rice", "Well", 12.5, 2]],
    )
    (row,) = analysed(tables)["water_values"]
    assert (row["cases"], row["tenth_more"]) == ([0, 0], pytest.approx([25, 25]))


def test_each_bottleneck_stands_once_on_the_sheet(cli, tmp_path):
    """The river is short at both levels, and each m³ saves 30."""
    folder = write_folder(tmp_path / "in", tiny(Canals=[CANAL, ["Nile", "Rice", 10]], **two_levels(4, 8)))
    cli("analyse", folder, "--set", "Stress draws=1", "--output", tmp_path / "a.xlsx")
    rows = sheet_rows(tmp_path / "a.xlsx", "Analysis")
    start = rows.index(row_of(rows, "Where"))
    assert ([cell for cell in rows[start + 1] if cell != ""][2:], rows[start + 2][0]) == (pytest.approx([30, 30]), "")


def test_analysis_opens_with_no_finding_of_zero(cli, tmp_path):
    """With water to spare, no more water and no forecast is worth anything, and the three methods agree."""
    folder = write_folder(tmp_path, tiny(**two_levels(20, 30)))
    opening, _, rest = cli("analyse", folder, "--set", "Stress draws=3").out.partition("The value of more river water")
    assert opening.splitlines()[2].startswith("In 9 of 10 simulated seasons, the plan earns 100.")
    assert not re.search(r"\b0\b|nothing", opening)
    assert "Robust" not in rest
