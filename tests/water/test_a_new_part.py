"""A copy of the package gains a part with a stock and a cost, as docs/architecture.md walks through it.

The Nile brings 2 and then 8. Rice wants 5 and 5, earns 100, and loses 30 for each unit short. The aquifer holds 4, and
pumping costs 2. So a first year pumps 3 and earns 94, a second pumps the last 1 and earns 38, and a third earns 10.
"""

import json
import shutil
import subprocess
import sys
from pathlib import Path

import highspy
import pytest

from tests.districts.rules import UNIT, ruled
from tests.helpers import ROOT, sheet_rows, write_folder
from tests.operation.replay.test_replay import record

THE_PART = Path(__file__).with_name("aquifer.py").read_text(encoding="utf-8")
# Each: a file, some text in it, and what goes before that text.
THE_COLUMNS = (
    "reading/format/schema.py",
    '        Column("Environmental flow",',
    """\
        Column("Groundwater", "number", "What the aquifer holds at first.", Unit.VOLUME, default=0, since=3),
        Column("Pumping cost", "number", "The cost of pumping.", Unit.PRICE, default=0, since=3),
        Column("Groundwater now", "number", "Today's reading.", Unit.VOLUME, default="", since=3),
""",
)
THE_DATA = (
    "case/water.py",
    "    environmental_flow: float",
    "    groundwater: float = 0.0\n    pumping_cost: float = 0.0\n    groundwater_now: float | None = None\n",
)
COUNTING_LOADS = """
import sys
from pysolver.__main__ import main
from pysolver.operation.policies.loaded_lp import LoadedLp
load = LoadedLp.__init__
LoadedLp.__init__ = lambda *given: print("loaded", file=sys.stderr) or load(*given)
sys.exit(main())
"""


def with_the_part(folder, part):
    package = shutil.copytree(ROOT / "pysolver", folder / "pysolver")
    (package / "water/parts/fossil_water.py").write_text(part, encoding="utf-8")
    for name, before, new in (THE_COLUMNS, THE_DATA):
        source = (package / name).read_text(encoding="utf-8")
        assert source.count(before) == 1
        (package / name).write_text(source.replace(before, new + before), encoding="utf-8")
    return folder


@pytest.fixture(scope="module")
def copy(tmp_path_factory):
    return with_the_part(tmp_path_factory.mktemp("copy"), THE_PART)


@pytest.fixture
def run(copy, tmp_path):
    def run_command(command, *options, years=((2, 8),), now="", status=0, package=copy):
        rivers = [["River", "Groundwater", "Pumping cost", "Groundwater now"], ["Nile", 4, 2, now]]
        case = write_folder(tmp_path / "case", ruled(2, 8, Rivers=rivers, Record=record(*years)))
        arguments = [sys.executable, "-c", COUNTING_LOADS, command, case, *options]
        done = subprocess.run(arguments, cwd=package, check=False, capture_output=True, text=True)
        assert bool(done.returncode) == bool(status), done.stdout + done.stderr
        return done

    return run_command


def shown(path, sheet, label):
    return next(
        [cell for cell in row[1:] if cell not in ("", None)] for row in sheet_rows(path, sheet) if row[0] == label
    )


@pytest.mark.parametrize("method", ["robust", "interval", "fuzzy"])
def test_solve_counts_its_water_and_its_cost(run, method):
    plan = json.loads(run("solve", "--json", f"--set=Method={method}").stdout)
    assert plan["plan_range"] == pytest.approx([94 * UNIT] * 2)


def test_a_cost_that_only_the_solver_counts_is_refused(run, tmp_path):
    forgetful = with_the_part(
        tmp_path / "other", THE_PART.replace("def money(", "def unused(").replace("-money", "-unused")
    )
    refused = run("solve", "--json", status=1, package=forgetful)
    assert "its benefit is 100 by the equations, and 94 by the solver" in refused.stdout + refused.stderr


def test_the_exported_model_has_the_plans_optimum(run, tmp_path):
    run("export", tmp_path / "out")
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.readModel(str(tmp_path / "out/lower.lp"))
    highs.run()
    assert highs.getObjectiveValue() == pytest.approx(94, abs=1e-3)


def test_each_policy_draws_it_down_and_loads_no_more_lps_for_more_years(run):
    short, long = (run("replay", "--json", years=[(2, 8)] * count) for count in (10, 30))
    replay = json.loads(long.stdout)
    earned = [94 * UNIT, 38 * UNIT] + [10 * UNIT] * 28
    for policy in (*replay["policies"], replay["adaptive"]):
        assert policy["benefit"] == pytest.approx(earned)
    assert replay["hindsight"] == pytest.approx(sum(earned) / 30)
    assert replay["firm_share"] == pytest.approx((2 + 4 / 30) / 5)
    assert 0 < short.stderr.count("loaded") == long.stderr.count("loaded")


@pytest.mark.parametrize(("now", "released"), [(4, 5), (1, 3), (0, 2)])
def test_this_month_starts_from_the_reading(run, now, released):
    advice = json.loads(run("releases", "--json", years=[(2, 8), (2,)], now=now).stdout)
    assert advice["releases"][0]["allocation"] == pytest.approx(released, abs=1e-6)


def test_this_month_asks_for_the_reading(run):
    refused = run("releases", years=[(2, 8), (2,)], status=1)
    assert "D2: found no Groundwater now for Nile" in refused.stdout + refused.stderr


def test_a_past_period_starts_from_what_the_replay_had_left(run):
    second = record((2, 8), (2, 8))[3][0]
    advice = json.loads(run("releases", "--json", f"--set=As of=P1 of {second}", years=[(2, 8)] * 3, now=4).stdout)
    assert advice["releases"][0]["allocation"] == pytest.approx(3)
    assert any("Groundwater now" in note for note in advice["notes"])


@pytest.mark.parametrize(
    ("command", "sheet", "years", "pumped"),
    [
        ("solve", "Report", [(2, 8)], [3]),
        ("replay", "Replay", [(2, 8)] * 2, [2, 2]),
        ("releases", "This month", [(2,)], [1]),
    ],
)
def test_the_sheets_show_its_rows(run, tmp_path, command, sheet, years, pumped):
    book = tmp_path / "results.xlsx"
    run(command, "--output", book, years=years, now=1)
    assert shown(book, sheet, "Pumped from the aquifers") == pytest.approx(pumped)
    assert shown(book, sheet, "Cost of pumping") == pytest.approx([2 * volume * UNIT for volume in pumped])


def test_the_manual_shows_this_very_part():
    manual = (ROOT / "docs/architecture.md").read_text(encoding="utf-8")
    assert THE_PART.partition("BALANCE\n\n")[2] in manual
