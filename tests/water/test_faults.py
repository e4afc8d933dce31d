"""Small inputs on which a plan can easily go wrong. Volumes are in million m³, and prices per m³."""

from dataclasses import replace

import numpy as np
import pytest

import pysolver
from pysolver.solving.running.work import Work
from pysolver.water.answers.check import violations
from pysolver.water.answers.decision import Decision
from pysolver.water.data.network import Network
from pysolver.water.data.sides import core_picks, crisp_side
from pysolver.water.fast.shortcuts import solve_fast
from tests.districts.small import dam, two_periods
from tests.helpers import CASES, folder_tables, read, solve, tiny, two_levels, write_folder

FAULTS = CASES / "faults"
M = 1e6


def plan_of(name, **settings):
    return pysolver.solve(pysolver.read(FAULTS / name, settings))


@pytest.mark.parametrize(
    ("day", "hectares", "benefit"), [(28, 2000, 1_001_000), (12, 2000, 1_001_000), (11, 1000, 501_000)]
)
def test_two_crops_that_share_a_month_but_no_day_share_no_land(day, hectares, benefit):
    """150 days from 15 July end on 11 December. A hectare earns 500 and 501."""
    tables = folder_tables(FAULTS / "double-crop")
    tables["Fields"][2][3] = day
    plan = solve(tables)
    assert (plan.areas["area"].sum(), plan.benefit[0]) == pytest.approx((hectares, benefit))


@pytest.mark.parametrize("no_limit", [999999, 1e9, 1e14])
def test_a_target_with_no_limit_makes_no_water(no_limit):
    tables = folder_tables(FAULTS / "big-target-makes-water")
    tables["Canals"][1][3] = no_limit
    with pytest.raises(pysolver.NoPlanError, match="1 million m³ is missing"):
        solve(tables)


@pytest.mark.parametrize("no_limit", [999999, 1e9, 1e14])
def test_a_target_with_no_limit_hides_no_shortage(no_limit):
    tables = folder_tables(FAULTS / "big-target-hides-shortage")
    tables["Canals"][1][3] = no_limit
    assert solve(tables).supply["supplied_bad"].tolist() == pytest.approx([3, 12])


def test_the_check_finds_water_that_is_not_there_whatever_the_scale():
    side = crisp_side(Network(pysolver.read(FAULTS / "big-target-makes-water")), core_picks("upper"))
    side = replace(side, calendar=replace(side.calendar, volume_scale=999999.0))
    ten = np.full((1, 1, 1), 10.0)
    nothing = np.zeros((1, 0))
    assert "balance" in violations(side, Decision(ten[0, 0], ten, nothing, nothing, 0 * ten, 0 * ten))


@pytest.mark.parametrize(
    ("name", "plan_range"),
    [
        # A well of 2 to 3 costs 0.3, and gives 2 or 3. The canal brings the rest of the 10, at 0.2.
        ("nesting-false-no-plan", (10 - 0.3 - 0.2 * 8, 10 - 0.3 - 0.2 * 7)),
        # With Creek dry, Main gives the town its minimum of 5, and the orchard is 5 short. With it wet, the town is.
        ("nesting-false-no-plan-two-rivers", (70 - 2 * 5 - 4 * 5, 70 - 2 * 5)),
    ],
)
def test_a_second_side_that_cannot_be_nested_is_solved_without(name, plan_range):
    plan = plan_of(name)
    assert plan.plan_range == pytest.approx([end * M for end in plan_range])
    assert any("without nesting" in text for text in plan.warnings)
    assert (plan.allocations["allocation_low"] <= plan.allocations["allocation_high"]).all()


def test_a_tie_at_a_level_of_probability_0_stops_no_plan():
    plan = plan_of("tie-no-plan")
    assert plan.status == "optimal"
    assert not any("nesting" in text for text in plan.warnings)


def test_a_plan_cut_short_by_the_time_limit_is_not_called_no_plan():
    plan = plan_of("time-limit-false-no-plan")
    assert (plan.status, "time limit" in plan.warnings[0]) == ("time limit", True)


@pytest.mark.parametrize("method", ["fuzzy", "interval"])
@pytest.mark.parametrize("name", ["Apple", "Pear"])
def test_of_promises_that_tie_those_are_taken_that_earn_most_in_the_bad_case(name, method):
    """Both crops earn 1 at best. At worst Bean earns 0.9, and the other 0.2."""
    tables = folder_tables(FAULTS / "tie-names")
    tables["Crops"][1][0] = tables["Canals"][1][1] = name
    assert solve(tables, Method=method).plan_range == pytest.approx((9 * M, 10 * M))


def releases(cli, folder):
    return {
        (row["river"], row["crop"]): row["allocation"] for row in cli("releases", folder, "--json").json["releases"]
    }


@pytest.mark.parametrize("name", ["Brook", "Stream"])
def test_no_dam_is_drained_while_a_river_flows_away(name, cli, tmp_path):
    """Maize takes 5 a month. Brook has it in June, and the lake's 5 then save July, and all of the 5 M."""
    tables = {
        table: [[name if cell == "Brook" else cell for cell in row] for row in rows]
        for table, rows in folder_tables(FAULTS / "replay-drains-dam").items()
    }
    folder = write_folder(tmp_path / "case", tables)
    assert [policy["benefit"] for policy in cli("replay", folder, "--json").json["policies"]] == [
        pytest.approx([5 * M])
    ] * 2
    assert releases(cli, folder) == pytest.approx({("Lake", "Maize"): 0, (name, "Maize"): 5})
    assert solve(tables).storage.query("river == 'Lake'")["storage"].tolist() == pytest.approx([5] * 4)


def test_bought_water_is_not_charged_to_the_canal(cli):
    """The canal carries 20 a year. Half of that is gone, and the rest is for two months."""
    assert releases(cli, FAULTS / "releases-zero-with-full-dam") == pytest.approx({("R", "Town"): 5})


def test_of_minimum_supplies_the_dearest_to_miss_is_met_first(cli):
    """Of 5, the town's 90% of 2 comes first."""
    expected = {("Lower", "Town"): 1.8, ("Upper", "Pasture"): (5 - 1.8 / 0.89) * 0.9}
    assert releases(cli, FAULTS / "minimum-cuts-town-first") == pytest.approx(expected)
    for policy in cli("replay", FAULTS / "minimum-cuts-town-first", "--json").json["policies"]:
        assert policy["crops"][0]["volume_reliability"] == pytest.approx(0.9)


@pytest.mark.parametrize("no_limit", [999999, 1e9])
@pytest.mark.parametrize("price", [14, 4])
def test_a_sliver_of_a_block_with_no_limit_cannot_be_bought(no_limit, price):
    """Beyond the dry level's 6, a promise earns 10 and loses 15. A sliver would lose 7. The block pays below 10."""
    tables = tiny(
        Canals=[["River", "Crop", "Target"], ["Nile", "Rice", f"[0, {no_limit:.0f}]"]],
        Alternatives=[["Crop", "Alternative", "Cost", "Volume"], ["Rice", "Sea", price, no_limit]],
        **two_levels(6, 6.5),
    )
    assert solve(tables, Method="robust").benefit[0] == pytest.approx(max(60, (10 - price) * no_limit))


def said(texts, *words):
    return any(all(word in text for word in words) for text in texts)


def test_an_environmental_flow_that_is_cut_short_is_a_warning(cli, tmp_path):
    """10 m³/s for 30 days is 25.92."""
    tables = folder_tables(FAULTS / "env-flow")
    assert said(
        solve(tables).warnings,
        "Environmental flow of R",
        "in Sep",
        "1.00 million m³ of 25.9 million m³",
        "natural flow",
    )
    months = [row[0] for row in tables["Periods"][1:]]
    record = [[year, month, 2 if month == "Sep" else 90] for year in (2001, 2002) for month in months]
    tables["Record"] = [["Year", "Period", "R"], *record[:16]]
    tables["Reservoirs"] = [[*row, more] for row, more in zip(tables["Reservoirs"], ("Storage now", 500), strict=True)]
    folder = write_folder(tmp_path / "case", tables)
    assert said(
        cli("replay", folder, "--json").json["warnings"], "cut short in September 2000, to 2.00 million m³ of 25.9"
    )
    assert said(cli("releases", folder, "--json").json["warnings"], "cut short now, to 2.00 million m³ of 25.9")
    assert "In September 2001, deliver" in cli("releases", folder).out


def test_a_note_says_what_the_timing_weight_adds():
    """September's 30 are missed: 365 − 2 × 30 is 305, and half of the loss counts as if all 365 were missed."""
    plan = plan_of("town-timing")
    assert plan.benefit[0] == pytest.approx((365 - 2 * (30 + 30 * 12) / 2) * M)
    assert said(plan.notes, "Timing weight adds 330 million", "Town", "Set Timing weight to 0")


def test_a_warning_says_why_the_timing_weight_withholds_water():
    """With July lost, a m³ in another month saves 0.5 and costs 0.6."""
    plan = plan_of("timing-weight-withholds")
    assert plan.schedule["allocation"].sum() == 0
    assert said(plan.warnings, "not given to Town, in Apr, May and Jun at", "Timing weight")


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ({"Reservoirs": dam(Final_storage=4)}, "Final storage of the reservoir on Nile"),
        ({"Reservoirs": [[*dam()[0], "Carry-over value"], [*dam()[1], 40]]}, "Carry-over value"),
        (
            {"Canals": [["River", "Crop", "Target", "Allocation cost"], ["Nile", "Rice", 10, 31]]},
            "Delivering water from Nile costs",
        ),
        (
            {"Canals": [["River", "Crop", "Target", "Capacity"], ["Nile", "Rice", 10, 2]]},
            "The canal from Nile is at its Capacity",
        ),
        ({"Reservoirs": dam()}, None),
    ],
)
def test_a_note_says_why_water_is_withheld(tables, words):
    notes = [text for text in solve(two_periods(**tables)).notes if "not given" in text]
    assert [words in text for text in notes] == [True] * bool(words)


def test_a_minimum_that_is_cut_to_last_the_year_is_not_called_impossible(cli):
    """21 in store are spread over three months that each need 9."""
    advice = cli("releases", FAULTS / "minimum-cannot-be-met-now", "--json").json
    assert advice["releases"][0]["allocation"] == pytest.approx(7)
    assert said(advice["warnings"], "Town", "held back for later")
    assert not said(advice["warnings"], "cannot be met now")


def test_a_minimum_with_no_water_cannot_be_met(cli):
    assert said(cli("releases", FAULTS / "minimum-cuts-town-first", "--json").json["warnings"], "met now for Pasture.")


def test_water_that_is_kept_for_the_final_storage_is_said_to_be(cli):
    advice = cli("releases", FAULTS / "final-storage-starves-town", "--json").json
    assert advice["releases"][0]["allocation"] == 0
    assert said(advice["warnings"], "Town", "held back for the Final storage")


def long_drought(capacity):
    """A town takes 100 in each of 300 periods from a river of 99, so the dam must start with 300."""
    periods = [f"M{number}" for number in range(300)]
    return tiny(
        Crops=[["Crop", "Benefit", "Shortage cost", "Minimum supply"], ["Rice", 1, 2, 1]],
        Canals=[["River", "Crop", "Target"], ["Nile", "Rice", 30_000]],
        Periods=[["Period", "Days"], *([period, 30] for period in periods)],
        Flows=[["River", "Level", *periods], ["Nile", "Sure", *[99] * 300]],
        Reservoirs=[["River", "Capacity", "Initial storage"], ["Nile", capacity, capacity]],
        Settings=[["Setting", "Value"], ["Format version", 3], ["Method", "robust"]],
    )


def test_what_the_solver_may_miss_does_not_add_up_over_the_periods():
    assert solve(long_drought(300)).benefit == pytest.approx((30_000, 30_000))
    with pytest.raises(pysolver.NoPlanError, match=r"cannot be met in the bad case.* 2 m³ is missing"):
        solve(long_drought(298))


def test_what_the_check_allows_does_not_add_up_over_the_periods():
    """Each period draws 0.01 less from the dam than it must, where the check allows about 0.3."""
    solved = solve_fast(read(long_drought(300)), Work()).lower
    from_nowhere = replace(solved.point, storage=solved.point.storage + 0.01 * np.arange(1, 301)[:, None])
    assert (violations(solved.side, solved.point), violations(solved.side, from_nowhere)) == ([], ["balance"])
