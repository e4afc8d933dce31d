"""What is refused of an allocation rule, and what is questioned."""

import pytest

import pysolver
from tests.districts.allocation import by_rule, points
from tests.districts.drought import VERSION_4
from tests.districts.rules import canal, crop, rows
from tests.helpers import CASES, errors, read, write_folder


def with_points(*given, **tables):
    return by_rule([10, 10, 10], **tables) | {"Allocation rule": points(*given)}


def test_every_fault_is_named_by_its_cell_at_once():
    tables = with_points(
        *((1, 30, 0.5), (1, 0, 0.6), (1, 40, 1.5), (1, 50, None), (1, 0, 0.6), (2, 9, 1), (7, 9, 1)),
        settings=[("Exceedance", 0.3), ("Announce in", "P1; May")],
        Crops=rows(crop("Rice", Priority=1), crop("Oats", Priority=2)),
        Canals=rows(canal("Nile", "Rice"), canal("Nile", "Oats")),
        Priorities=[["Priority", "Announced"], [1, 40]],
    )
    expected = {
        "Allocation rule!C2": "at least the 60%",
        "Allocation rule!C4": "from 0 to 1",
        "Allocation rule!C5": "a blank",
        "Allocation rule!B6": "a second point",
        "Allocation rule!A7": "only one point",
        "Allocation rule!A8": "Crops or Fields: 1 or 2",
        "Priorities!B2": "from 0 to 1",
        "Settings!B6": "from 0.5 to 0.99",
        "Settings!B7": '"May"',
    }
    found = errors(tables)
    assert found.keys() == expected.keys()
    assert [place for place, text in expected.items() if text not in found[place]] == []


@pytest.mark.parametrize(("priority", "words"), [(None, "a blank"), ("#N/A", "#N/A"), ("one", '"one"')])
def test_a_point_whose_priority_cannot_be_read_is_the_only_fault(priority, words):
    found = errors(with_points((1, 0, 0), (priority, 30, 1)))
    assert list(found) == ["Allocation rule!A3"]
    assert words in found["Allocation rule!A3"]


def test_points_may_come_in_any_order():
    assert read(with_points((1, 30, "100%"), (1, -5, 0))).curves[0].points == ((-5, 0), (30, 1))


@pytest.mark.parametrize(("top", "is_doubted"), [(30_000, True), (0.03, True), (5, False), (200, False)])
def test_a_curve_that_is_far_out_of_scale_is_questioned(top, is_doubted):
    found = read(with_points((1, 0, 0), (1, top, 1))).warnings
    assert [(item.cell, "Check its unit" in item.expected) for item in found] == [("B3", True)] * is_doubted


def test_an_announced_share_that_cannot_count_is_warned_of():
    tables = by_rule([1, 1, 1], Priorities=[["Priority", "Announced"], [1, 0.5]])
    assert read(tables).warnings == ()
    assert "only if Policy" in str(read(tables, Policy="standard").warnings[0])
    assert "no such curve" in str(read(tables | {"Allocation rule": points()}).warnings[0])


def test_the_policy_with_no_rule_is_refused_by_its_cell(cli, tmp_path):
    result = cli("replay", write_folder(tmp_path / "case", with_points()))
    assert (result.status, "settings.csv!B5" in result.err) == (2, True)


def test_in_an_older_file_the_table_stays_the_users_own():
    case = read(by_rule([1, 1, 1], Settings=VERSION_4))
    assert case.curves == ()
    assert "set Format version to 5" in str(case.warnings[0])


def test_a_sheet_that_is_named_much_like_it_still_opens():
    tables = by_rule([1, 1, 1])
    tables["Allocation rules"] = tables.pop("Allocation rule")
    assert "name it Allocation rule" in str(read(tables).warnings[0])


@pytest.mark.parametrize("name", ["district-allocation", "district-allocation.xlsm"])
def test_the_frozen_version_5_rule_opens_whole(name, cli):
    path = CASES / "version-5" / name
    case = pysolver.read(path)
    assert [(curve.priority, curve.points) for curve in case.curves] == [
        (3, ((10, 0), (70, 1))),
        (5, ((70, 0), (100, 1))),
    ]
    assert (case.timetable.announcing, case.timetable.declaring, case.settings.exceedance) == ((5, 6, 7), (6,), 0.8)
    assert [field.entitled_area for field in case.fields[:3]] == [1200, None, 600]
    assert [row.announced for row in case.priorities] == [None, None, 0.8]
    assert [level.up_to for level in case.levels] == [60, 110, None]
    advice = cli("releases", path, "--as-of", "Mar 1981", "--json").json
    assert advice["available"]["to_come"] == pytest.approx(60 + 35 / 8)
