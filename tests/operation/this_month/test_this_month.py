"""This month's releases, from the flows so far and the storage now."""

import numpy as np
import pytest

import pysolver
from pysolver.operation.policies.re_plan import re_plan
from pysolver.operation.policies.seasons import at_midpoints
from pysolver.solving.running.work import Work
from pysolver.water.answers.decision import demand
from pysolver.water.methods.three_methods import solve_case
from tests.districts.small import DISTRICT, dam, example_without_today, two_periods
from tests.helpers import row_of, sheet_rows, under, write_folder
from tests.operation.replay.test_replay import lived, record
from tests.records.test_record_table import days

TWO_LEVELS = {
    "Levels": [["Level", "Probability"], ["Dry", 0.5], ["Wet", 0.5]],
    "Flows": [["River", "Level", "P1", "P2"], ["Nile", "Dry", 2, 0], ["Nile", "Wet", 8, 8]],
}


@pytest.fixture
def advised(cli, tmp_path):
    return lambda tables, *options: cli("releases", write_folder(tmp_path / "case", tables), "--json", *options)


def test_the_releases_their_rate_and_the_outlook(advised, tmp_path):
    """3 is nearer to Dry, so nothing more is expected, and the 3 + 1 at hand are halved. A wet P2 would meet its 5."""
    tables = two_periods(timing=0.5, Reservoirs=dam(Storage_now=1), Record=record((9, 9), (3,)), **TWO_LEVELS)
    answer = advised(tables, "--set", "Volume unit=864000", "--output", tmp_path / "a.xlsx").json
    assert (answer["year"], answer["period"], answer["level"]) == ("2002", "P1", "Dry")
    assert [(row["allocation"], row["rate"]) for row in answer["releases"]] == [pytest.approx((2, 2))]
    assert [(row["supplied"]["Rice"], row["storage"]["Nile"]) for row in answer["outlook"]] == [(4, 0), (7, 5)]
    assert row_of(under(sheet_rows(tmp_path / "a.xlsx", "This month"), "Demand met now"), "Rice")[1:4] == pytest.approx(
        [0.4, 0.4, 0.7]
    )


def test_storage_now_is_needed_and_counts_as_at_least_the_dead_storage(advised):
    def with_reading(reading):
        return advised(
            two_periods(Reservoirs=dam(Initial_storage=2, Dead_storage=2, Storage_now=reading), Record=record((3,)))
        )

    assert "reservoirs.csv!E2: found no Storage now for Nile" in with_reading(None).err
    assert "at most the Capacity" in with_reading(11).err
    answer = with_reading(1).json
    assert (answer["releases"][0]["allocation"], "below the Dead storage" in answer["warnings"][0]) == (3, True)


def test_a_month_that_has_only_begun_is_not_taken_for_the_one_before(advised):
    tables = two_periods(
        Periods=[["Period"], ["Jan"], ["Feb"]],
        Flows=[["River", "Level", "Jan", "Feb"], ["Nile", "Sure", 6, 6]],
        Record=[["Date", "Nile"], *([day, 1] for day in days("2001-01-01", "2001-02-09"))],
    )
    assert "a gap for Nile in February 2001" in advised(tables).err


def test_it_is_the_replays_re_plan_step(advised):
    """Through the example's first two years, for as long as each year's earlier promises have been met."""
    tables = example_without_today()
    outcome = solve_case(pysolver.read(DISTRICT), Work())
    network = outcome.upper.side.network
    (header, *rows) = tables["Record"]
    side = at_midpoints(network).with_promises(outcome.upper.point.promises)
    real = np.array([[float(row[header.index(river.name)]) for river in network.rivers] for row in rows[:24]])
    schedule, storage = (figures.reshape(24, -1) for figures in lived(re_plan, side, real.reshape(2, 12, -1)))
    is_met = np.isclose(network.per_crop(schedule).reshape(2, 12, -1), demand(side, side.promise_low)[0]).all(axis=2)
    months = [month for month in (3, 8, 10, 13, 18, 19, 21) if is_met[month // 12, : month % 12].all()]
    assert len(months) >= 5
    for month in months:
        dams = [[*row, storage[month - 1, network.river_number[row[0]]]] for row in tables["Reservoirs"][1:]]
        facts = {
            "Reservoirs": [[*tables["Reservoirs"][0], "Storage now"], *dams],
            "Record": [header, *rows[: month + 1]],
            "Settings": [row for row in tables["Settings"] if row[0] != "Policy"],
        }
        found = {(row["river"], row["crop"]): row["allocation"] for row in advised(tables | facts).json["releases"]}
        assert [found[canal.river, canal.crop] for canal in network.canals] == pytest.approx(schedule[month], abs=1e-7)
