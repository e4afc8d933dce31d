"""A plan that exists is found, by every command. The only refusal is a "No plan" that the plain model confirms."""

import pytest

import pysolver
from tests.benchmark.district_baseline import TiedBaseline
from tests.districts.rough import typed_district, typed_drought
from tests.districts.rules import canal, crop, rows, ruled
from tests.helpers import solve, write_folder
from tests.operation.replay.test_replay import record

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
@pytest.mark.wide
def test_districts_that_the_usual_way_of_solving_fails_on(cli, tmp_path, number, command):
    assert cli(command, write_folder(tmp_path, typed_district(number)), "--json").status == 0


@pytest.mark.parametrize("seed", [0, 1, *range(6, 26)])
@pytest.mark.wide
def test_every_command_answers(seed, cli, tmp_path):
    folder = write_folder(tmp_path, typed_district(seed))
    for command in COMMANDS:
        assert_it_answers(cli, folder, command)


def test_more_delivered_than_a_target_that_is_still_open_gets_advice_and_a_warning(cli, tmp_path):
    canals = rows(canal("Nile", "Rice", "[0, 4]", Delivered_so_far=4.1))
    tables = ruled(Canals=canals, Record=record(*[(9, 9)] * 10, (9,)))
    answer = cli("releases", write_folder(tmp_path, tables), "--json", "--set", "Policy=adaptive").json
    assert answer["releases"][0]["allocation"] == 0
    assert any("more than the canal's Target" in warning for warning in answer["warnings"])


def test_a_long_chain_of_priorities_with_purchases_has_a_plan():
    """Thirty users ask for 10 each of a river of 100. A block of 10 pays for one who would get none."""
    names = [f"User {number}" for number in range(30)]
    tables = ruled(
        50,
        50,
        Crops=rows(*(crop(name, Priority=1880 + number) for number, name in enumerate(names))),
        Canals=rows(*(canal("Nile", name) for name in names)),
        Alternatives=rows(*({"Crop": name, "Alternative": "Well", "Cost": 20, "Volume": 10} for name in names)),
    )
    assert solve(tables).supply["purchase_bad"].tolist() == pytest.approx([0] * 10 + [10] * 20)


@pytest.mark.parametrize("seed", [1, *range(6, 12)])
@pytest.mark.wide
def test_every_command_answers_in_a_drought(seed, cli, tmp_path):
    folder = write_folder(tmp_path, typed_drought(seed))
    for command in COMMANDS:
        assert_it_answers(cli, folder, command)
