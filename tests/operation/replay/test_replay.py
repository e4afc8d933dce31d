"""Standard and re-plan, on cases worked out here and on the example."""

import ast
import re
import subprocess
import sys

import numpy as np
import pytest

import pysolver
from pysolver.case.settings import SETTINGS
from pysolver.operation.policies.catalogue import POLICIES
from pysolver.operation.policies.living import live_through
from pysolver.operation.policies.re_plan import re_plan
from pysolver.operation.policies.seasons import at_midpoints, seasons_of
from pysolver.operation.policies.standard import standard
from pysolver.operation.replay.failures import service
from pysolver.solving.running.work import Work
from pysolver.water.data.network import Network
from tests.districts.small import DISTRICT, dam, flows, random_district, two_periods
from tests.helpers import AJABSHIR, ROOT, read, row_of, sheet_rows, tiny, write_folder

CROPS = ["Crop", "Benefit", "Shortage cost", "Minimum supply", "Timing weight"]


def record(*years):
    rows = [[year, f"P{t}", flow] for year, volumes in enumerate(years, 2001) for t, flow in enumerate(volumes, 1)]
    return [["Year", "Period", "Nile"], *rows]


def two_crops(rice, bean, targets=(10, 10)):
    canals = [["River", "Crop", "Target"], ["Nile", "Rice", targets[0]], ["Nile", "Bean", targets[1]]]
    return {"Crops": [CROPS, ["Rice", 0, *rice], ["Bean", 0, *bean]], "Canals": canals, "Flows": flows(Nile=[99, 99])}


@pytest.fixture
def replayed(cli, tmp_path):
    return lambda tables: cli("replay", write_folder(tmp_path / "case", tables), "--json").json


def met(policy):
    return pytest.approx([crop["volume_reliability"] for crop in policy["crops"]])


def held(case):
    network = Network(case)
    side = at_midpoints(network)
    return side.with_promises(side.promise_high / 2)


def with_no_level(operator, seasons, work=None):
    return live_through(operator, seasons, [[""] * len(year) for year in seasons.flow], work or Work())


def lived(policy, side, flows):
    """The schedule and the storage."""
    return with_no_level(policy(side), seasons_of(side.network, flows))[:2]


def test_standard_empties_the_dam_where_re_plan_spreads_the_shortage(replayed):
    """Of 6, standard gives 5 and 1, so M = 8; re-plan gives 3 and 3, so M = 4. Then 12 come, and 2 are left."""
    answer = replayed(two_periods(timing=0.5, Reservoirs=dam(), Record=record((6, 0), (12, 0))))
    standard, re_plan = answer["policies"]
    assert (answer["years"], standard["policy"], re_plan["policy"]) == (["2001", "2002"], "standard", "re-plan")
    assert standard["benefit"] == pytest.approx([100 - 30 * (4 + 8) / 2, 100])
    assert re_plan["benefit"] == pytest.approx([100 - 30 * 4, 100])
    assert standard["storage"] == [{"river": "Nile", "storage": pytest.approx([1, 0, 7, 2])}]
    assert [policy["crops"][0]["reliability"] for policy in (standard, re_plan)] == [0.75, 0.5]
    assert [policy["crops"][0]["vulnerability"] for policy in (standard, re_plan)] == pytest.approx([0.8, 0.4])


def test_storage_is_carried_across_a_gap(replayed):
    answer = replayed(two_periods(Reservoirs=dam(), Record=record((20, 5), ("Ice", 0), (0, 0))))
    assert (answer["years"], answer["policies"][0]["benefit"]) == (["2001", "2003"], [100, 100])
    assert "a gap in P1 of 2002" in answer["warnings"][0]


def test_users_who_tie_share_a_shortage_in_proportion(replayed):
    tables = two_periods(**two_crops((30, 0, 0), (30, 0, 0), (10, 30)), Record=record((8, 2)))
    assert [met(policy) for policy in replayed(tables)["policies"]] == [[0.25, 0.25]] * 2


def test_minimum_supplies_come_first_and_a_missed_one_is_counted(replayed):
    """Bean is owed 2 a period. It gets them out of 4, and all of the next period's 1."""
    answer = replayed(two_periods(**two_crops((30, 0, 0), (1, 0.4, 0)), Record=record((4, 1))))
    assert met(answer["policies"][0]) == [0.2, 0.3]
    assert "standard policy a minimum supply was missed for Bean in 1 of the periods." in answer["warnings"][0]


def test_final_storage_ranks_between_minimum_supplies_and_other_demand(replayed):
    """Of 7, Bean's minimum takes 4. Re-plan keeps the other 3 towards a Final storage of 5."""
    tables = two_periods(**two_crops((30, 0, 0), (1, 0.4, 0)), Reservoirs=dam(Final_storage=5), Record=record((7, 0)))
    re_plan = replayed(tables | {"Flows": flows(Nile=[9, 0])})["policies"][1]
    assert (met(re_plan), re_plan["storage"][0]["storage"]) == ([0, 0.4], pytest.approx([5, 3]))


def test_a_canal_uses_its_capacity_once_a_year_and_nothing_is_bought(replayed):
    canals = [["River", "Crop", "Target", "Capacity"], ["Nile", "Rice", 10, 7]]
    well = [["Crop", "Alternative", "Cost", "Volume"], ["Rice", "Well", 1, 9]]
    answer = replayed(two_periods(Canals=canals, Alternatives=well, Record=record((9, 9), (9, 9))))
    assert [policy["benefit"] for policy in answer["policies"]] == [pytest.approx([100 - 30 * 3] * 2)] * 2


def test_a_one_season_case_replays_year_by_year(replayed):
    answer = replayed(tiny(Record=[["Year", "Nile"], [1990, 4], [1991, 9]]))
    assert [policy["benefit"] for policy in answer["policies"]] == [pytest.approx([60 - 30 * 2, 60])] * 2


def test_hashimotos_figures():
    """The middle period has no demand. The runs are (1, 4), which crosses the year's end, and (2)."""
    found = service(np.array([[0, 0, 1], [4, 0, 0], [2, 0, 1e-7], [0, 0, 0]]), np.tile([4.0, 0, 2], (4, 1)))
    assert list(vars(found).values()) == pytest.approx([5 / 8, 1 / 4, 17 / 24, 2 / 3, (1 + 0.5) / 2])
    assert list(vars(service(np.zeros((2, 2)), np.ones((2, 2)))).values()) == [1, 1, 1, None, None]


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("policy", [standard, re_plan])
def test_later_flows_change_no_earlier_release(seed, policy):
    side = held(read(random_district(seed)))
    rng = np.random.default_rng(seed)
    real = rng.uniform(0, 2 * side.flow.mean(), (3, *side.flow.shape[1:]))
    other = real.copy()
    cut = len(real[0]) + rng.integers(len(real[0]))
    other.reshape(-1, real.shape[2])[cut:] *= 0.1
    first, second = (lived(policy, side, flows) for flows in (real, other))
    for one, two in zip(first, second, strict=True):
        assert np.array_equal(*(figures.reshape(-1, figures.shape[2])[:cut] for figures in (one, two)))
    assert not all(map(np.array_equal, first, second))


@pytest.mark.parametrize(
    ("method", "standard", "town", "re_plan"),
    [
        ("robust", (14_797_988, 1_070_679), 477, (15.1e6, 14.4e6)),
        ("interval", (7_915_744, -4_870_789), 424, (17.3e6, 11.9e6)),
    ],
)
@pytest.mark.wide
def test_the_example(method, standard, town, re_plan, cli):
    first, second = cli("replay", DISTRICT, "--json", "--set", f"Method={method}").json["policies"]
    assert (first["mean_benefit"], min(first["benefit"])) == pytest.approx(standard, rel=1e-5)
    assert first["crops"][-1]["reliability"] == pytest.approx(town / 480)
    assert (second["mean_benefit"], min(second["benefit"])) == pytest.approx(re_plan, rel=0.03)


def test_the_sheet_says_when_the_levels_came_from_the_same_years(cli, tmp_path):
    for last, is_said in (((6, 0), True), ((9, 0), False)):
        folder = write_folder(tmp_path / "case", two_periods(Reservoirs=dam(), Record=record((6, 0), last)))
        assert ("these same years" in cli("replay", folder, "--output", tmp_path / "a.xlsx").out) == is_said
    rows = sheet_rows(tmp_path / "a.xlsx", "Replay")
    assert row_of(rows, "Standard", "P2 of 2001")[2:6] == ["P2 of 2001", 1, 4, 0.8]
    assert pysolver.read(tmp_path / "a.xlsx") == pysolver.read(folder)


def test_a_case_of_one_season_hears_of_no_areas_and_no_endless_drought(cli):
    for command in ("replay", "releases"):
        page = cli(command, AJABSHIR).out
        assert not re.search(r"\bareas?\b|worst drought|m³/s|1,000 m³[ .,]", page.replace("(1,000 m³)", ""))


def test_settings_offers_just_the_policies_that_there_are():

    assert set(SETTINGS["policy"].choices) == set(POLICIES)


def test_no_file_but_its_own_and_settings_names_a_policy():
    for path in (ROOT / "pysolver").rglob("*.py"):
        texts = {node.value for node in ast.walk(ast.parse(path.read_text("utf-8"))) if isinstance(node, ast.Constant)}
        assert path.name == "settings.py" or texts & set(POLICIES) <= {path.stem.replace("_", gap) for gap in "- "}, (
            path
        )


def test_what_a_helper_process_imports_needs_no_pandas():
    modules = "replay.rehearsal", "replay.hindsight", "policies.catalogue"
    imports = "".join(f"import pysolver.operation.{module}; " for module in modules)
    probe = f"import sys; {imports}print('pandas' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", probe], text=True).strip() == "False"
