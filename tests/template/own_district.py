"""The tutorial's path through the ribbon, for any stand-in Excel. Water is ample, so the answer needs no solver."""

import pytest

from tests.helpers import row_of
from tests.records.test_climate import station

YEARS = range(2001, 2011)
AREA = 400
MARGIN = 1500 - 600


def gauge_text():
    """Each month of 2001 brings 11 million m³, of 2002 12 million, and so on."""
    return "Date,Flow\n" + "".join(f"{y}-{month:02}-01,{y - 1990}\n" for y in YEARS for month in range(1, 13))


def walk(click, enter, rows, gauge):
    """`click` takes a button and the answers to its questions, and gives the messages. `enter` types along a row."""
    gauge.write_text(gauge_text())
    assert click("Check")[0].startswith("Next is step 2, on Periods.")
    enter("Settings", "B", 6, "million m3")
    names = [row[0] for row in rows("Settings")]
    enter("Settings", "B", names.index("District") + 1, "Tana")
    enter("Settings", "B", names.index("Plan year") + 1, 2027)
    assert click("Climate", str(station(gauge.parent)[0]))[1] == "The climate is imported."
    assert row_of(rows("Periods"), "Oct")[1:3] == pytest.approx([310, 100], rel=1e-4)
    assert click("Check")[0].startswith("Next is step 3, on Fields.")
    enter("Fields", "A", 6, "Barley", "Barley", "Mar", 15, 0, AREA, 1500, 1500, 600, 600, 0.6)
    assert click("Solve")[0].startswith("Next is step 4, on Rivers.")
    assert "Tana is added to Rivers" in click("Record", str(gauge), "Tana", "MCM")[0]
    assert "Athi is added to Rivers" in click("Record", str(gauge), "Athi", "MCM")[0]
    assert [row[0] for row in rows("Rivers")[5:]] == ["Tana", "Athi"]
    assert click("Check")[0].startswith("Next is step 5, on Levels.")
    assert click("Levels")[0].startswith("Fill Levels and Flows with Low 20%, Normal 60%, High 20%?")
    assert row_of(rows("Flows"), "Tana", "Low")[2] == "[11, 12]"
    enter("Reservoirs", "A", 6, "Tana", 30, 10)
    assert "every field draws on every river" in click("Check")[0]
    assert sum("Barley" in row for row in rows("Network")) == 2
    assert click("Solve") == []
    assert row_of(rows("Summary"), "Plan range")[1] == pytest.approx(AREA * MARGIN)
    report = [row[0] for row in rows("Report")]
    assert ("Tana: water plan for 2027" in report, report[-1].startswith("Approved by")) == (True, True)
    assert row_of(rows("Report"), "Barley")[1:3] == pytest.approx([AREA, 1])
    own_flows = [row[row.index("its own flow") - 2] for row in rows("Network") if "its own flow" in row]
    assert own_flows == pytest.approx([12 * 15.5] * 2)
    click("Check")
    assert any("its own flow" in row for row in rows("Network"))


def walk_on_to_a_rule(click, enter, rows):
    """The last three steps on Start. With ample water the best rule announces 100%, and loses nothing."""
    for header, value in {"Priority": 2, "Entitled area": AREA}.items():
        enter("Fields", chr(ord("A") + rows("Fields")[4].index(header)), 6, value)
    enter("Priorities", "A", 6, 2, "Cereals", "equal")
    enter("Settings", "B", [row[0] for row in rows("Settings")].index("Announce in") + 1, "Mar; Apr")
    assert click("FindRule") == []
    assert "Rule 1 is adopted" in click("AdoptRule", "1")[-1]
    assert click("Solve") == []
    report = " ".join(str(row[0]) for row in rows("Report"))
    assert ("Tana: allocation rule for 2027" in report, "Approved by" in report) == (True, True)
    assert click("Replay") == []
    assert row_of(rows("Replay"), "Allocation rule")[1] == pytest.approx(AREA * MARGIN)
