"""This month and As of, under an allocation rule."""

import random

import pytest

from tests.districts.allocation import RULE_CASE, by_rule, column, random_rule
from tests.districts.rules import canal, rows
from tests.districts.small import dam
from tests.helpers import row_of, sheet_rows, write_folder


@pytest.fixture
def run(cli, tmp_path):
    return lambda command, tables, *flags: cli(command, write_folder(tmp_path / "case", tables), "--json", *flags)


def announced(advice):
    return [share["announce"] for share in advice["shares"]]


def test_the_lines_of_the_recorded_case(cli):
    advice = cli("releases", RULE_CASE, "--as-of", "Mar 1981", "--json").json
    lines = {"storage": 37.956, "inflow": 12.8, "to_come": 73.541, "taken": 0, "owed": 3.5, "total": 120.797}
    assert advice["available"] == pytest.approx(lines, abs=1e-3)
    assert announced(advice) == [None, 1, 1]
    between = cli("releases", RULE_CASE, "--as-of", "Aug 1989", "--json").json
    assert (between["available"], announced(between)) == (None, [None, 1, 0.5])
    assert {cut["crop"]: cut["reason"] for cut in between["cuts"]} == {"Maize": "announced"}


def test_the_sheet_leads_with_the_announcement_and_its_arithmetic(cli, tmp_path):
    assert cli("releases", RULE_CASE, "--as-of", "Apr 1989", "--output", tmp_path / "out.xlsx").status == 0
    sheet = sheet_rows(tmp_path / "out.xlsx", "This month")
    text = " ".join(str(row[0]) for row in sheet[4:9])
    assert text.strip().startswith(
        "The allocation announced in April 1989 is 100% for Orchards and 41% for Field crops."
    )
    assert "rises from 21% to 41%" in text
    entitlement = 22 * 0.92 + 18
    assert row_of(sheet, "Field crops")[1:4] == pytest.approx([0.41, entitlement, 0.41 * entitlement])
    first = sheet.index(row_of(sheet, "Storage above Dead storage"))
    for at in (1, 2, 3):
        storage, inflow, to_come, taken, owed, total, _, share = (row[at] for row in sheet[first : first + 8])
        assert total == pytest.approx(storage + inflow + to_come + taken - owed)
        assert share == min(100, int((total - 30) / 45 * 100)) / 100
    assert sheet[first + 5][1] == pytest.approx(48.897, abs=1e-3)


def in_p2(storage=10, settings=(), **tables):
    """P1 brought 15, so the rule announced 50% and delivered 5. P2 brings 3, and no more is forecast."""
    return by_rule([(15, 0, 0), 3], settings=settings, Reservoirs=dam(Capacity=100, Storage_now=storage), **tables)


def test_blanks_are_what_the_rule_would_have_done(run):
    advice = run("releases", in_p2()).json
    assert (advice["available"]["taken"], announced(advice)) == (pytest.approx(5), [0.6])
    assert advice["releases"][0]["allocation"] == pytest.approx((18 - 5) / 2)
    assert "Where Announced (on Priorities) or Delivered so far (on Canals) is blank" in advice["notes"][0]


@pytest.mark.parametrize(("standing", "share"), [(0.3, 0.5), (0.6, 0.6), (0.61, 0.5)])
def test_what_is_typed_takes_their_place(run, standing, share):
    typed = {"Priorities": [["Priority", "Announced"], [1, standing]]}
    advice = run("releases", in_p2(Canals=rows(canal("Nile", "Rice", 30, Delivered_so_far=2)), **typed)).json
    assert (advice["available"]["total"], announced(advice), advice["notes"]) == (pytest.approx(15), [share], [])
    assert advice["releases"][0]["allocation"] == pytest.approx((30 * share - 2) / 2)


def test_delivered_so_far_is_reduced_by_what_came_before_the_first_announcement(run):
    """The record opens at 100%, so P1 would have had 10."""
    tables = by_rule(
        [20, 0, 0],
        settings=[("Announce in", "P2; P3")],
        Reservoirs=dam(Capacity=100, Storage_now=4),
        Canals=rows(canal("Nile", "Rice", 30, Delivered_so_far=13)),
    )
    assert run("releases", tables).json["available"]["taken"] == pytest.approx(3)


def test_a_forecast_on_rivers_needs_no_whole_years(run):
    tables = by_rule(Reservoirs=dam(Capacity=100, Storage_now=2), Record=[["Year", "Period", "Nile"], [2001, "P1", 4]])
    assert "no forecast for P1 of 2001" in run("releases", tables).err
    advice = run("releases", tables | {"Rivers": [["River", "Forecast low", "Forecast high"], ["Nile", 9, 20]]}).json
    assert (advice["available"]["to_come"], announced(advice)) == (pytest.approx(9), [0.5])


def test_the_outlook_follows_the_rule(run):
    """P2 gets 6.5 and leaves 6.5. P3's 10 then make 28 available, so 93% of 30, of which 10 are asked for."""
    (prospect,) = run("releases", in_p2()).json["outlook"]
    assert (prospect["supplied"], prospect["storage"]) == ({"Rice": pytest.approx(16.5)}, {"Nile": pytest.approx(6.5)})


def test_an_announcement_that_cannot_be_honoured_is_warned_of(run):
    tables = by_rule([(1, 29, 29)], Reservoirs=dam(Capacity=100, Storage_now=0))
    assert "cannot be honoured now for Rice" in run("releases", tables).json["warnings"][0]


def test_earlier_announcements_are_made_from_the_observed_storage(run):
    """With 1 in the dam after P1, and not Replay's 20, P2 lowers the share to (1 + 10) ÷ 30. P3 keeps that."""
    tables = by_rule([30, 0, 0], settings=[("Announce in", "P1; P2")])
    tables["Record"] = [[*row, seen] for row, seen in zip(tables["Record"], ["Nile storage", 1, 1, 0], strict=True)]
    assert announced(run("releases", tables, "--as-of", "P3 2001").json) == [0.36]


@pytest.mark.parametrize("seed", range(12))
def test_as_of_equals_replay(run, seed):
    tables = random_rule(seed)
    if (replay := run("replay", tables)).status == 3:
        pytest.skip("this district has no plan")
    lived = replay.json["allocation_rule"]
    periods = column(tables["Periods"], "Period")
    for at in random.Random(seed).sample(range(6 * len(periods)), 3):
        year, period = replay.json["years"][at // len(periods)], periods[at % len(periods)]
        then = run("releases", tables, "--as-of", f"{period} {year}").json
        closing = {river["river"]: river["storage"] for river in then["rivers"]}
        for stored in lived["storage"]:
            assert closing[stored["river"]] == pytest.approx(stored["storage"][at], abs=1e-6)
        told = [row for row in lived["announcements"] if (row["year"], row["period"]) == (year, period)]
        assert bool(told) == bool(then["available"])
        shares = {share["priority"]: share["announce"] for share in then["shares"]}
        for row in told:
            assert (then["available"]["total"], shares[row["priority"]]) == pytest.approx(
                (row["available"], row["share"])
            )
