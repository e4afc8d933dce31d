"""The benchmark reaches into the package by name, so a move can break it long before anyone runs it."""

import json
import pkgutil

import pytest

from tests.benchmark.switched import SWITCHES
from tests.benchmark.timing import PHASES, measure, timed
from tests.helpers import CASES


def test_every_switch_names_something_that_exists():
    places = [place.replace(":", ".").rpartition(".") for switch in SWITCHES.values() for place in switch]
    assert [name for owner, _, name in places if name not in vars(pkgutil.resolve_name(owner))] == []


@pytest.mark.wide
def test_a_solve_is_measured_by_its_phases():
    found = measure("product", CASES / "loucks")
    assert all(found[phase] > 0 for phase in PHASES)
    assert json.loads(timed("-m", "tests.benchmark.shares", "solve", CASES / "loucks")[1])["models built"] > 0
