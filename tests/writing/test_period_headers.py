"""Headers that follow Periods, sentences with right-to-left names, and a look ahead that joins its far periods."""

import numpy as np
import pytest

import pysolver
from pysolver.grids.workbook_file import WorkbookFile
from pysolver.water.data import joined
from pysolver.water.data.calendar import Calendar
from pysolver.writing import period_headers
from pysolver.writing.workbook_file import FileWriter
from tests.case.test_calendars import GREGORIAN, THIRDS, district, year_from
from tests.helpers import sheet_rows, write_book, write_folder


def realigned(path, names):
    writer = FileWriter(WorkbookFile.open(path))
    found = period_headers.realignments(writer.source, 4, names)
    period_headers.realign(writer, found)
    writer.save(path)
    return period_headers.offer(found)


def test_figures_stay_with_their_periods_and_keep_their_meaning(tmp_path):
    def as_percent(book):
        book["Rules"]["D2"].number_format = "0%"

    tables = district(["Feb", "Mar", "Apr"])
    tables["Reservoirs"] = [["River", "Capacity", "Initial storage"], ["Nile", 10, 0]]
    tables["Rules"] = [["River", "Rule", "Jan", "Feb", "Mar", "Note"], ["Nile", "Most storage", 7, 0.6, 0.5, "mine"]]
    question = realigned(path := write_book(tmp_path / "a.xlsx", tables, as_percent), ["Feb", "Mar", "Apr"])
    assert ("Rules loses its figures for Jan" in question, "Flows" in question) == (True, False)
    assert sheet_rows(path, "Rules")[0] == ["River", "Rule", "Feb", "Mar", "Apr", "Note"]
    assert pysolver.read(path).rules[0].values == (6, 0.5, None)
    assert ["Nile", "Most storage", 7, 0.6, 0.5, "mine"] in sheet_rows(path, "Previous headers 1")


@pytest.mark.parametrize("headers", [["Feb", "Apr"], ["Feb", "Marh", "Apr"]])
def test_a_table_with_only_some_periods_or_with_a_slip_is_left_alone(headers, tmp_path):
    tables = district(["Feb", "Mar", "Apr"]) | {"Needs": [["Crop", *headers], ["Rice", *[1] * len(headers)]]}
    source = WorkbookFile.open(write_book(tmp_path / "a.xlsx", tables))
    assert period_headers.realignments(source, 4, ["Feb", "Mar", "Apr"]) == []


def test_a_sentence_runs_from_left_to_right_and_a_name_stays_as_typed(cli, tmp_path):
    tables = district(["Jan", "Feb"])
    tables["Canals"][1][2] = 999
    tables["Crops"][1][0] = tables["Canals"][1][1] = "چغندر قند"
    cli("solve", book := write_book(tmp_path / "a.xlsx", tables))
    first_cells = [row[0] for row in sheet_rows(book, "Summary")]
    assert "چغندر قند" in first_cells
    assert any(text.startswith("\u200e") and "چغندر قند\u200e by" in text for text in first_cells)


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.wide
def test_joining_far_periods_costs_a_replay_little(seed, cli, tmp_path, monkeypatch):
    """The replay checks each period that is carried out against every limit, so a false join would be refused."""
    rng = np.random.default_rng(seed)
    names = year_from(6, GREGORIAN, THIRDS)
    pattern = np.repeat(rng.uniform(0, 1, 12) ** 2, 3)
    tables = district(names)
    tables["Flows"][1][2:] = pattern.tolist()
    tables["Canals"] = [["River", "Crop", "Target"], ["Nile", "Rice", 1.3 * pattern.sum()]]
    tables["Crops"] = [
        ["Crop", "Benefit", "Shortage cost", "Timing weight", "Returns to", "Return share", "Return delay"]
    ]
    tables["Crops"] += [["Rice", 100, 30, 0.5, "Nile", 0.2, "0, 0.5, 0, 0, 0.5"]]
    tables["Reservoirs"] = [["River", "Capacity", "Initial storage"], ["Nile", rng.uniform(1, 5), 1]]
    tables["Rules"] = [["River", "Rule", *names[10:20]], ["Nile", "Least storage", *[0.5] * 10]]
    tables["Record"] = [["Year", "Period", "Nile"]]
    tables["Record"] += [[2001, name, flow] for name, flow in zip(names, pattern, strict=True)]
    folder = write_folder(tmp_path / "case", tables)
    with_runs = cli("replay", folder, "--json").json["policies"][1]["mean_benefit"]
    monkeypatch.setattr(joined, "RUNS_A_YEAR", len(names))
    assert with_runs == pytest.approx(cli("replay", folder, "--json").json["policies"][1]["mean_benefit"], rel=0.01)


def test_a_delay_is_spread_over_the_runs_that_it_reaches():
    """Of runs of 1, 2 and 3 periods, with a delay of 2: the first's all comes in the second, and so on."""
    calendar = type("Runs", (), {"lengths": np.array([1, 2, 3])})
    found = {lag: shares[:, 0].tolist() for lag, shares in Calendar.arrivals(calendar, np.array([2]))}
    assert found == {0: [0, 0, pytest.approx(1 / 3)], 1: [0, 1, 1]}
