"""A copy of the package gains a part with a variable and a link, as docs/architecture.md walks through it.

A river's Standby is what a pump can add to it in a period. It runs only to keep a Required flow.
"""

import json
import shutil
import subprocess
import sys

import highspy
import pytest

from tests.helpers import ROOT, write_folder
from tests.operation.test_replay import record
from tests.rules.districts import UNIT, ruled, rules

THE_PART = '''"""A pump that stands by, to keep a Required flow."""

import numpy as np

from pysolver.water.declaring.links import Link, Order
from pysolver.water.declaring.tables import Variables
from pysolver.water.parts.rivers import BALANCE

PUMPED = Variables("pumped", in_answer=True, is_decided_now=True)


def declare(model):
    most = np.array([river.standby for river in model.network.rivers])
    model.variables(PUMPED, model.in_each_period(most > 0), high=most)
    model.add(BALANCE, PUMPED, -1.0)


def links(side, options):
    def score(decision):
        return -decision.others["pumped"].sum()

    if any(river.standby for river in side.network.rivers):
        yield Link("standby", Order.REQUIRED_FLOW, score, turn=1, missed=PUMPED)
'''
# Each: a file, some text in it, and what goes before that text.
THE_COLUMN = (
    "reading/format/schema.py",
    '        Column("Environmental flow",',
    '        Column("Standby", "number", "The most that is pumped in a period.", Unit.VOLUME, default=0, since=3),\n',
)
THE_DATA = ("case/water.py", "    environmental_flow: float", "    standby: float = 0.0\n")
THE_CHECK = (
    ("water/answers/decision.py", "side.flow + side.calendar.returning", 'decision.others["pumped"] + '),
    (
        "water/answers/check.py",
        '        "balance":',
        '        "standby": [decision.others["pumped"] - [river.standby for river in network.rivers]],\n',
    ),
)
COUNTING_LOADS = """
import sys
from pysolver.__main__ import main
from pysolver.operation.policies.step import LoadedLp
load = LoadedLp.__init__
LoadedLp.__init__ = lambda *given: print("loaded", file=sys.stderr) or load(*given)
sys.exit(main())
"""


@pytest.fixture(scope="module")
def copy(tmp_path_factory):
    folder = tmp_path_factory.mktemp("copy")
    package = shutil.copytree(ROOT / "pysolver", folder / "pysolver")
    (package / "water/parts/standby.py").write_text(THE_PART, encoding="utf-8")
    for name, before, new in (THE_COLUMN, THE_DATA, *THE_CHECK):
        source = (package / name).read_text(encoding="utf-8")
        assert source.count(before) == 1
        (package / name).write_text(source.replace(before, new + before), encoding="utf-8")
    return folder


@pytest.fixture
def run(copy, tmp_path):
    """The Nile brings 2 and then 8, and owes 5 in each period. So the pump gives its 2, and then nothing.

    Rice gets 0 and 3 of its 5 and 5, and earns 100 − 30 × 7. Without the link it would get 0 and 5.
    """

    def run_command(command, *options, years=((2, 8),)):
        tables = ruled(
            2,
            8,
            Rivers=[["River", "Standby"], ["Nile", 2]],
            Rules=rules(("Nile", "Required flow", 5, 5)),
            Record=record(*years),
        )
        arguments = [sys.executable, "-c", COUNTING_LOADS, command, write_folder(tmp_path / "case", tables), *options]
        done = subprocess.run(arguments, cwd=copy, check=False, capture_output=True, text=True)
        assert done.returncode == 0, done.stdout + done.stderr
        return done

    return run_command


@pytest.mark.parametrize("method", ["robust", "interval", "fuzzy"])
def test_solve_obeys_it(run, method):
    plan = json.loads(run("solve", "--json", f"--set=Method={method}").stdout)
    assert plan["plan_range"] == pytest.approx([-110 * UNIT] * 2)
    assert {(row["period"], round(row["volume"], 6)) for row in plan["missed"]} == {("P1", 1)}


def test_the_exported_model_has_the_plans_optimum(run, tmp_path):
    run("export", tmp_path / "out")
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.readModel(str(tmp_path / "out/lower.lp"))
    highs.run()
    assert highs.getObjectiveValue() == pytest.approx(-110, abs=1e-3)
    assert "link_standby" in (tmp_path / "out/lower.lp").read_text()


def test_each_policy_obeys_it_and_loads_no_more_lps_for_more_years(run):
    short, long = (run("replay", "--json", years=[(2, 8)] * count) for count in (10, 30))
    for policy in json.loads(long.stdout)["policies"]:
        assert policy["benefit"] == pytest.approx([-110 * UNIT] * 30)
    assert 0 < short.stderr.count("loaded") == long.stderr.count("loaded")


@pytest.mark.parametrize(("so_far", "released", "outflow"), [((2,), 0, 4), ((4,), 0, 5), ((2, 8), 3, 5)])
def test_this_month_obeys_it(run, so_far, released, outflow):
    advice = json.loads(run("releases", "--json", years=[(2, 8), so_far]).stdout)
    assert advice["releases"][0]["allocation"] == pytest.approx(released, abs=1e-6)
    assert advice["rivers"][0]["outflow"] == pytest.approx(outflow)
