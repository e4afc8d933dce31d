"""This month: what to plant, today's facts, and the reason for each cut."""

import pytest

from tests.districts.rules import SETTINGS, canal, crop, rows, ruled, rules
from tests.districts.small import dam, example_without_today, flows
from tests.helpers import row_of, sheet_rows, write_folder
from tests.operation.policies.test_adaptive import late_oats
from tests.operation.replay.test_replay import record

ADAPTIVE = ["--set", "Policy=adaptive"]
TEN_YEARS = [(1, flow) for flow in range(1, 11)]


@pytest.fixture
def advised(cli, tmp_path):
    return lambda tables, *more: cli("releases", write_folder(tmp_path / "case", tables), "--json", *more).json


def oats(answer):
    (area,) = answer["areas"]
    return area["decide_by"], area["state"], pytest.approx(area["area"])


def without_a_signal(tables):
    """No year follows another."""
    return tables | {"Record": [[2 * row[0] if at else row[0], *row[1:]] for at, row in enumerate(tables["Record"])]}


def test_an_area_is_due_now_later_or_planted(advised):
    """The futures are 1.5, 3.5, … 9.5, and a hectare pays while it is dry in under 60% of them."""
    now = without_a_signal(late_oats([*TEN_YEARS, (1,)]))
    assert oats(advised(now, *ADAPTIVE)) == ("P1", "now", [5.5, 5.5])
    later = without_a_signal(late_oats([*TEN_YEARS, (1,)], Decide_by="P2"))
    assert oats(advised(later, *ADAPTIVE)) == ("P2", "later", [1.5, 9.5])
    past = advised(late_oats([*TEN_YEARS, (1, 7)]), *ADAPTIVE)
    assert (oats(past), sum("no Planted for Oats" in text for text in past["warnings"])) == (
        ("P1", "planted", [5, 5]),
        1,
    )


@pytest.mark.parametrize("policy", ["adaptive", "re-plan"])
def test_what_was_planted_is_watered_even_beyond_the_plans_limits(policy, advised):
    answer = advised(late_oats([*TEN_YEARS, (1, 200)], Planted=120), "--set", f"Policy={policy}", "--set", "Land=100")
    assert (answer["policy"], oats(answer), answer["releases"][0]["allocation"]) == (
        policy,
        ("P1", "planted", [120] * 2),
        120,
    )
    assert any("20 ha more than Land" in text for text in answer["warnings"])


def test_a_forecast_sets_the_futures(advised):
    tables = late_oats([*TEN_YEARS, (1,)]) | {"Rivers": [["River", "Forecast"], ["Nile", "[20, 40]"]]}
    assert oats(advised(tables, *ADAPTIVE))[2] == [30, 30]
    assert any("a Forecast; it is not used" in text for text in advised(tables)["warnings"])


def test_with_too_short_a_record_it_is_re_plans_advice_and_says_so(advised):
    answer = advised(late_oats([*TEN_YEARS[:9], (1,)]), *ADAPTIVE)
    assert (answer["policy"], oats(answer)[2]) == ("re-plan", [5, 5])
    assert "has 9" in answer["warnings"][0]


def test_what_has_been_delivered_counts_against_the_capacity(advised):
    tables = ruled(9, 9, Canals=rows(canal("Nile", "Rice", Capacity=8, Delivered_so_far=6)), Record=record((9, 9)))
    answer = advised(tables)
    assert (answer["releases"][0]["allocation"], answer["cuts"]) == (
        2,
        [{"crop": "Rice", "short": 3, "reason": "canal", "because": "The canal from Nile is at its Capacity."}],
    )


def test_a_field_that_stands_as_the_year_begins_is_planted(advised):
    tables = late_oats([*TEN_YEARS, (1,)]) | {
        "Periods": [["Period", "Days"], ["P1", 180], ["P2", 180]],
        "Needs": [["Crop", "P1", "P2"], ["Oats", 0, 0.1]],
    }
    answer = advised(tables, *ADAPTIVE)
    assert (oats(answer), "year began earlier" in answer["notes"][0]) == (("P1", "planted", [5, 5]), True)


def both(**bean):
    return {
        "Crops": rows(crop("Rice"), crop("Bean", **bean)),
        "Canals": rows(canal("Nile", "Rice"), canal("Nile", "Bean")),
    }


EMPTY = dam(Storage_now=0)
CUTS = [
    ({"Record": record((2,))}, "no water"),
    ({"Canals": rows(canal("Nile", "Rice", Peak_flow=2))}, "canal"),
    (
        {
            "Canals": rows(canal("Nile", "Rice", Intake="Main")),
            "Intakes": rows({"Intake": "Main", "River": "Nile", "Peak_flow": 2}),
        },
        "canal",
    ),
    ({"Canals": rows(canal("Nile", "Rice", Allocation_cost=31))}, "cost"),
    ({"Reservoirs": EMPTY, "Crops": rows(crop("Rice", Timing_weight=0.5))}, "later"),
    (
        {
            "Reservoirs": dam(Storage_now=0, Final_storage=6),
            "Flows": flows(Nile=[6, 4]),
            "Crops": rows(crop("Rice", Timing_weight=0.5)),
        },
        "final storage",
    ),
    ({"Rules": rules(("Nile", "Required flow", 4, None))}, "rule"),
    ({"Rules": rules(("Nile", "Environmental flow", 4, None))}, "rule"),
    (
        {
            "Reservoirs": EMPTY,
            "Rules": rules(("Nile", "Required flow", None, 8)),
            "Flows": flows(Nile=[6, 4]),
            "Needs": [["Crop", "P1", "P2"], ["Rice", 1, 0]],
        },
        "rule",
    ),
    (both(loss=1, Priority=1), "senior"),
    (both(loss=99), "others"),
    (
        both(loss=1, Priority=1)
        | {"Reservoirs": EMPTY, "Needs": [["Crop", "P1", "P2"], ["Rice", 1, 0], ["Bean", 0, 1]]},
        "senior",
    ),
]


@pytest.mark.parametrize(("tables", "reason"), CUTS)
def test_each_cut_has_its_reason(tables, reason, advised):
    """Rice asks for 5 or 10 now, and 6 flow."""
    cuts = advised(ruled(**{"Record": record((6,)), "Settings": SETTINGS} | tables))["cuts"]
    assert [cut["reason"] for cut in cuts if cut["crop"] == "Rice"] == [reason]


def test_it_is_the_replays_step_and_leads_with_the_gates_and_what_to_plant(cli, tmp_path):
    """In April of the example's twelfth year, from the replay's own storage and areas."""
    tables = example_without_today()
    tables["Record"] = tables["Record"][: 1 + 12 * 12]
    lived = cli("replay", write_folder(tmp_path / "case", tables), "--json").json["adaptive"]
    areas = {field["crop"]: field["area"][-1] for field in lived["areas"]}
    storage = {dam["river"]: dam["storage"] for dam in lived["storage"]}
    header, *dams = tables["Reservoirs"]
    tables["Reservoirs"] = [[*header, "Storage now"], *([*row, storage[row[0]][-7]] for row in dams)]
    header, *fields = tables["Fields"]
    tables["Fields"] = [
        [*header, "Planted"],
        *([*row, None if row[0] == "Potato" else areas[row[0]]] for row in fields),
    ]
    tables["Record"] = tables["Record"][:-5]
    answer = cli("releases", write_folder(tmp_path / "case", tables), "--json", "--output", tmp_path / "a.xlsx").json
    assert [river["storage"] for river in answer["rivers"] if river["river"] in storage] == pytest.approx(
        [volumes[-6] for volumes in storage.values()]
    )
    sheet = sheet_rows(tmp_path / "a.xlsx", "This month")
    headings = [row[0] for row in sheet if str(row[0]).startswith(("What to", "Areas to"))]
    assert [heading.split()[2] for heading in headings] == ["set", "plant,"]
    assert row_of(sheet, "Potato")[1] == pytest.approx(areas["Potato"])
    assert row_of(sheet, "Period")[:6] == ["Period", "Driest", "Dry", "Middle", "Wet", "Wettest"]
