"""Options through history: outcomes, the firm yield, what was observed, and This month as of a past period."""

import datetime
import random

import numpy as np
import pytest

from tests.helpers import sheet_rows, tiny, write_book, write_folder

MONTHS = ["Jan", "Feb", "Mar"]


def dam_case(flows, capacity=10, start=10, version=4, **tables):
    """Rice asks for 2 in each of three periods. `flows` has a list for each year, from 2001."""
    return (
        tiny(
            Periods=[["Period", "Days"], *([month, 30] for month in MONTHS)],
            Canals=[["River", "Crop", "Target"], ["Nile", "Rice", 6]],
            Flows=[["River", "Level", *MONTHS], ["Nile", "Sure", 2, 2, 2]],
            Reservoirs=[["River", "Capacity", "Initial storage"], ["Nile", capacity, start]],
            Record=[["Year", "Period", "Nile"]]
            + [
                [year, month, flow]
                for year, own in enumerate(flows, 2001)
                for month, flow in zip(MONTHS, own, strict=False)
            ],
            Settings=[
                ["Setting", "Value"],
                ["Format version", version],
                ["Method", "interval"],
                ["Policy", "standard"],
            ],
        )
        | tables
    )


def scenarios(*rows):
    return {"Scenarios": [["Scenario", "Table", "Where", "Field", "Change"], *rows]}


@pytest.fixture
def run(cli, tmp_path):
    def command(name, tables, *flags):
        return cli(name, write_folder(tmp_path / f"case{len(list(tmp_path.iterdir()))}", tables), *flags)

    return command


def sequent_peak(flows, demand):
    deficit = 0.0
    peak = 0.0
    for flow in flows:
        deficit = max(0.0, deficit + demand - flow)
        peak = max(peak, deficit)
    return peak


@pytest.mark.parametrize("seed", range(12))
def test_a_dam_of_the_sequent_peak_yields_just_that_demand(seed, run):
    rng = random.Random(seed)
    flows = [[rng.choice([0, 1, 1, rng.uniform(0, 9)]) for _ in MONTHS] for _ in range(8)]
    demand = rng.uniform(1.1, 3)
    size = sequent_peak([flow for year in flows for flow in year], demand)
    assert run("replay", dam_case(flows, size, size), "--json").json["firm_share"] == pytest.approx(demand / 2)


DROUGHT = [[9, 9, 9], [0, 0, 1], [1, 9, 9]]


def test_the_firm_yield_names_its_drought_and_drops_cuts_and_reserves(run):
    """A full dam of 10 and 2 of flow last four periods."""
    rules = [["River", "Rule", *MONTHS], ["Nile", "Least storage", 8, 8, 8]]
    tables = dam_case(DROUGHT, Rules=rules, Cuts=[["Who", "When", "Supply"], ["Rice", "Sure", 0.5]])
    text = " ".join(run("replay", tables).out.split())
    assert "The firm yield is 9.00 m³ a year, or 150%" in text
    assert "set by the drought of January 2002 to January 2003 on Nile." in text


def test_the_firm_yield_leaves_the_environmental_flow_in_the_river(run):
    """1 m³/s is more than any of the flows, so they all pass. The dam's 10 must serve nine periods of 2."""
    rules = [["River", "Rule", *MONTHS], ["Nile", "Environmental flow", 1, 1, 1]]
    assert run("replay", dam_case(DROUGHT, Rules=rules), "--json").json["firm_share"] == pytest.approx(10 / 18)


def test_the_firm_yield_drops_the_final_storage(run):
    """The drought runs over a year's end, where a Final storage of 8 would leave 3 for three periods."""
    dam = [["River", "Capacity", "Initial storage", "Final storage"], ["Nile", 10, 10, 8]]
    assert run("replay", dam_case(DROUGHT, Reservoirs=dam), "--json").json["firm_share"] == pytest.approx(12 / 8)


@pytest.mark.parametrize(
    ("tables", "share", "cause"),
    [
        (
            {"Canals": [["River", "Crop", "Target", "Capacity"], ["Nile", "Rice", 6, 3]]},
            0.5,
            "by the Capacity of the canal",
        ),
        ({"Rules": [["River", "Rule", "Unit", "Feb"], ["Nile", "Required flow", "m3", 4]]}, 1, "Required flow of Nile"),
        (
            {"Rules": [["River", "Rule", "Unit", "Feb"], ["Nile", "Required flow", "m3", 15]]},
            0,
            "Required flow of Nile",
        ),
    ],
)
def test_a_canal_or_a_required_flow_sets_the_firm_yield(tables, share, cause, run):
    tables = dam_case(DROUGHT, **tables)
    assert run("replay", tables, "--json").json["firm_share"] == pytest.approx(share, abs=1e-6)
    assert cause in " ".join(run("replay", tables).out.split())


def test_a_plan_says_what_each_river_gives_and_keeps(run):
    """Of 10 in store and 6 of flow, 6 are taken. The rest has no value, and stays."""
    expected = {"level": "Sure", "river": "Nile", "taken": 6, "outflow": 0, "storage_change": 0}
    found = run("solve", dam_case(DROUGHT), "--json").json["outcomes"]
    assert found == [pytest.approx(expected | {"case": case}) for case in ("worst", "best")]


@pytest.mark.parametrize("policy", ["standard", "re-plan", "adaptive"])
@pytest.mark.wide
def test_a_scenario_through_history_is_the_same_edit_made_by_hand(policy, run):
    rng = random.Random(1)
    flows = [[rng.uniform(0, 4) for _ in MONTHS] for _ in range(11)]
    rows = ["Dry", "Flows", "Feb", "Flow", "-50%"], ["Dry", "Record", "Nile", "Flow", "-20%"]
    tables = dam_case(flows, **scenarios(*rows, ["Dry", "Reservoirs", None, "Capacity", 12]))
    by_hand = dam_case([[0.8 * a, 0.4 * b, 0.8 * c] for a, b, c in flows], 12)
    by_hand["Flows"][1][3] = 1
    replayed = run("replay", by_hand, "--json").json
    expected = next(found for found in (*replayed["policies"], replayed["adaptive"]) if found["policy"] == policy)
    found = run("compare", tables, "--replay", "--json", "--set", f"Policy={policy}").json["scenarios"][1]["replay"]
    assert (found["policy"], found["firm_share"]) == (policy, pytest.approx(replayed["firm_share"]))
    assert found["storage"][0]["storage"] == pytest.approx(expected["storage"][0]["storage"], abs=1e-6)
    assert found["delivered"][0]["volume"] == pytest.approx(expected["delivered"][0]["volume"], abs=1e-6)
    assert run("replay", tables, "--scenario", "dry", "--json").json["hindsight"] == pytest.approx(
        replayed["hindsight"]
    )


def test_a_percentage_at_one_level_leaves_the_record_alone(run):
    tables = dam_case(DROUGHT, **scenarios(["Dry", "Flows", "Sure", "Flow", "-50%"]))
    base, dry = run("compare", tables, "--replay", "--json").json["scenarios"]
    assert dry["replay"]["storage"] == base["replay"]["storage"]


def test_comparison_says_who_earns_most_and_who_loses(cli, tmp_path):
    """Lined, the canal takes 6 for 6 and no longer 12, so nothing seeps to the well that Town lives on."""
    tables = dam_case([[3, 3, 3]] * 2, 0, 0, **scenarios(["Lined", "Intakes", None, "Efficiency", 1]))
    tables |= {
        "Crops": [["Crop", "Benefit", "Shortage cost"], ["Rice", 10, 30], ["Town", 1, 2]],
        "Rivers": [["River", "Own flow"], ["Nile", None], ["Well", 0]],
        "Intakes": [["Intake", "River", "Efficiency", "Seeps to"], ["Main", "Nile", 0.5, "Well"]],
        "Canals": [["River", "Crop", "Target", "Intake"], ["Nile", "Rice", 6, "Main"], ["Well", "Town", 3, None]],
    }
    cli("compare", book := write_book(tmp_path / "a.xlsx", tables), "--replay")
    rows = sheet_rows(book, "Comparison")
    text = " ".join(str(row[0]) for row in rows[5:8])
    assert "Lined earns most: 57 a year, or 39 more than Base" in text
    assert (
        "falls by 6 for Town. Outflow from Well falls by 1.50 m³ a year. Return flow to Well falls by 4.50 m³" in text
    )
    seepage = rows[[row[0] for row in rows].index("Returns and seepage (m³)") + 1]
    assert seepage[:4] == ["Well", pytest.approx(4.5), 0, pytest.approx(-4.5)]


def test_comparison_shows_a_missed_rule_in_its_table_and_not_again_as_a_warning(cli, tmp_path):
    """With no dam, 1 comes of the 2 that are owed in each of the three periods."""
    rules = [["River", "Rule", "Unit", *MONTHS], ["Nile", "Required flow", "m3", 2, 2, 2]]
    book = write_book(tmp_path / "a.xlsx", dam_case([[1, 1, 1]] * 2, 0, 0, Rules=rules))
    assert "was missed in 6 of 6 periods" in cli("compare", book, "--replay").err
    rows = {row[0]: row[1] for row in sheet_rows(book, "Comparison")}
    assert rows["Required flow of Nile"] == pytest.approx(3)
    assert not any("was missed" in str(label) for label in rows)


def test_a_scenario_with_no_plan_leaves_the_others(run):
    tables = dam_case(
        DROUGHT, 0, 0, **scenarios(["All", "Crops", None, "Minimum supply", 1], ["All", "Flows", None, "Flow", 0])
    )
    base, strict = run("compare", tables, "--replay", "--json").json["scenarios"]
    assert (bool(base["replay"]), strict["status"], strict["replay"]) == (True, "no plan", None)


def test_a_sweep_of_capacity_draws_storage_against_yield(run):
    """From empty, the first year fills the dam. It then lasts the two dry periods, or the four with 2 of flow."""
    sweep = {"table": "Reservoirs", "field": "Capacity", "from": 2, "to": 10, "steps": 2}
    flags = [word for name, value in sweep.items() for word in ("--set", f"Sweep {name}={value}")]
    points = run("sweep", dam_case(DROUGHT, start=0), "--replay", "--json", *flags).json["points"]
    assert [2 * point["replay"]["firm_share"] for point in points] == pytest.approx([1, 3])


def with_storage(tables, *readings):
    header, *rows = tables["Record"]
    return tables | {
        "Record": [[*header, "Nile storage"], *([*row, seen] for row, seen in zip(rows, readings, strict=True))]
    }


def test_the_distance_from_what_was_observed_passes_over_gaps(run):
    """The standard policy holds 10, 10, 10, 8, 6, 5, 4, 10 and 10."""
    found = run("replay", with_storage(dam_case(DROUGHT), 10.5, None, 10, 7, "n/a", 5, 4, 10, -999), "--json").json
    assert (len(found["years"]), found["policies"][0]["storage_error"]) == (3, [{"river": "Nile", "mean": 1.5 / 6}])


def test_import_takes_the_storage_of_each_periods_last_day_and_keeps_the_flows(cli, tmp_path):
    folder = write_folder(tmp_path / "case", dam_case(DROUGHT))
    first = datetime.date(2001, 1, 1)
    lines = (f"{first + datetime.timedelta(day)},{day / 10}" for day in range(89))
    (gauge := tmp_path / "book.csv").write_text("\n".join(["Date,Storage (m3)", *lines]))
    assert cli("record", folder, gauge, "--storage", "--yes").status == 0
    gauge.write_text("Date,Flow (m3)\n2001-01,4\n2001-02,5\n")
    assert cli("record", folder, gauge, "--yes").status == 0
    assert (folder / "record.csv").read_text("utf-8-sig").split()[-2:] == ["'2001,Jan,4,3", "'2001,Feb,5,5.8"]
    gauge.write_text("Date,Storage (m3)\n2001-01,4\n2001-02,5000\n2001-03,4000\n")
    assert "book.csv!B3: found a storage of 5000 m³, far above" in cli("record", folder, gauge, "--storage").err


@pytest.mark.parametrize("policy", ["standard", "re-plan", "adaptive"])
@pytest.mark.parametrize("seed", range(2))
@pytest.mark.wide
def test_as_of_is_this_month_on_a_record_that_was_cut_there(policy, seed, run):
    rng = random.Random(seed)
    flags = ("--json", "--set", f"Policy={policy}")
    flows = [[rng.uniform(0, 4) for _ in MONTHS] for _ in range(12)]
    whole = dam_case(flows[: None if seed else -1] + [flows[-1][:2]] * (not seed))
    whole["Reservoirs"] = [["River", "Capacity", "Initial storage", "Storage now"], ["Nile", 10, 10, 9.9]]
    then = run("releases", whole, "--as-of", "Feb 2012", *flags).json
    replayed = run("replay", dam_case(flows), "--json").json
    if seed or policy != "adaptive":
        history = next(found for found in (*replayed["policies"], replayed["adaptive"]) if found["policy"] == policy)
        assert then["rivers"][0]["storage_now"] == pytest.approx(history["storage"][0]["storage"][-3])
    cut = dam_case([*flows[:-1], flows[-1][:2]])
    cut["Reservoirs"] = [whole["Reservoirs"][0], ["Nile", 10, 10, then["rivers"][0]["storage_now"]]]
    now = run("releases", cut, *flags).json
    assert then["notes"][:2] == [
        f"It starts from the storage that Replay has under the {policy} policy for Nile.",
        "These inputs describe today, so they are not used: Storage now.",
    ]
    assert then | {"notes": []} == now | {"notes": []}


@pytest.mark.parametrize("text", ["Jan 2002", "January 2002", "Jan-02", "2002-01-15", "Jan of 2002"])
def test_as_of_starts_from_what_was_observed_at_most_the_capacity(text, run):
    tables = with_storage(dam_case(DROUGHT), 1, 1, 10.5, *[1] * 6)
    found = run("releases", tables, "--as-of", text, "--json").json
    assert (found["year"], found["period"], found["rivers"][0]["storage_now"]) == ("2002", "Jan", 10)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (("releases", dam_case(DROUGHT), "--as-of", "Jan 1977"), '--as-of: found "Jan 1977"; expected for As of, one'),
        (("replay", with_storage(dam_case(DROUGHT), 1, 100, *[1] * 7)), "record.csv!D3: found a storage of 100"),
        (("replay", with_storage(dam_case(DROUGHT, version=3), *[1] * 9)), "set Format version to 4"),
        (("replay", dam_case(DROUGHT), "--scenario", "Dry"), '--scenario: found "Dry"'),
        (("compare", dam_case([], **scenarios(["A", "Record", None, "Flow", "-5%"]))), "scenarios.csv!B2"),
        (("compare", dam_case(DROUGHT, **scenarios(["A", "Record", None, "Rain", "-5%"]))), "Record has no Rain"),
        (("compare", dam_case(DROUGHT, **scenarios(["A", "Record", "Nil", "Flow", "-5%"]))), 'did you mean "Nile"'),
        (("compare", dam_case(DROUGHT, **scenarios(["A", "Record", None, "Flow", 5]))), "a percentage"),
    ],
)
def test_bad_input_is_refused_by_cell_or_flag(arguments, words, run):
    result = run(*arguments)
    assert (result.status, words in result.err) == (2, True), result.err


def test_plain_compare_says_that_it_does_not_use_a_change_to_record(run):
    assert (
        "try it through history"
        in run("compare", dam_case(DROUGHT, **scenarios(["A", "Record", None, "Flow", "-5%"]))).err
    )


@pytest.mark.parametrize("seed", range(10))
def test_each_years_table_closes_its_balance(seed, cli, tmp_path):
    """With no returns, what enters a river is its flow on record and the outflow of the one above."""
    rng = random.Random(seed)
    flows = np.array([[[rng.choice([0, rng.uniform(0, 6)]) for _ in "ab"] for _ in MONTHS] for _ in range(4)])
    returns = rng.choice([0, 0.3])
    tables = dam_case([]) | {
        "Periods": [["Period", "Evaporation"], *([month, rng.uniform(-20, 200)] for month in MONTHS)],
        "Crops": [["Crop", "Benefit", "Shortage cost", "Returns to", "Return share", "Return delay"]],
        "Rivers": [["River", "Flows into", "Efficiency"], ["Nile", "Delta", 0.8], ["Delta", None, 1]],
        "Reservoirs": [["River", "Capacity", "Initial storage", "Surface area"], ["Nile", 8, 3, 0.001]],
        "Flows": [["River", "Level", *MONTHS], ["Nile", "Sure", 2, 2, 2], ["Delta", "Sure", 1, 1, 1]],
        "Record": [["Year", "Period", "Nile", "Delta"]],
    }
    tables["Crops"].append(["Rice", 10, 30, "Delta", returns, "0.5, 0.5"])
    tables["Record"] += [[2001 + year, month, *flows[year, t]] for year in range(4) for t, month in enumerate(MONTHS)]
    cli("replay", book := write_book(tmp_path / "a.xlsx", tables))
    rows = sheet_rows(book, "Replay")
    top = [row[:2] for row in rows].index(["Policy", "Year"])
    for first in (top + 1, top + 5):
        got = {
            header: np.array([row[at] for row in rows[first : first + 4]])
            for at, header in enumerate(rows[top])
            if header
        }
        lost = got["Nile\nwithdrawn"] + got["Nile\nevaporated"] + got["Nile\noutflow"]
        assert np.diff(got["Nile\nstorage"], prepend=3) == pytest.approx(flows[..., 0].sum(axis=1) - lost, abs=1e-6)
        assert got["Rice\ndelivered"] == pytest.approx(0.8 * got["Nile\nwithdrawn"])
        came_back = got["Delta\noutflow"] - got["Nile\noutflow"] - flows[..., 1].sum(axis=1)
        assert -1e-6 <= returns * got["Rice\ndelivered"].sum() - came_back.sum() <= returns * 0.5 * 2.1 + 1e-6
