"""A plan that exists is found, by every command. The only refusal is a "No plan" that the plain model confirms."""

import pytest

import pysolver
from tests.benchmark.district_baseline import TiedBaseline
from tests.helpers import write_folder
from tests.rough.districts import typed_district

COMMANDS = ("solve", "analyse", "replay", "releases")


def assert_it_answers(cli, folder, command):
    result = cli(command, folder, "--json")
    if result.status:
        assert "No plan:" in result.err
        assert TiedBaseline(pysolver.read(folder)).solve() is None
    else:
        assert not [warning for warning in result.json["warnings"] if "a fault of pysolver's" in warning]


@pytest.mark.parametrize(
    ("number", "command"),
    [
        (33, "releases"),
        (51, "analyse"),
        (53, "analyse"),
        (54, "replay"),
        (79, "replay"),
        (86, "replay"),
        (127, "analyse"),
    ],
)
def test_districts_that_the_usual_way_of_solving_fails_on(cli, tmp_path, number, command):
    assert cli(command, write_folder(tmp_path, typed_district(number)), "--json").status == 0
