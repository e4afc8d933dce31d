"""What Report, Summary and Replay must say, or must not, if a board is to act on them."""

import re

import pytest

from tests.districts.drought import cuts, droughty, dry_and_wet, rules_when
from tests.districts.rules import canal, crop, rows
from tests.districts.small import dam, flows
from tests.helpers import sheet_rows, solve, write_folder
from tests.operation.replay.test_replay import record
from tests.sheets.test_sentences import A_YEAR

TOWN_AND_FARM = {
    "Crops": rows(crop("Town", Priority=1), crop("Farm", Priority=3)),
    "Canals": rows(canal("Nile", "Town"), canal("Nile", "Farm")),
}


@pytest.fixture
def text_of(cli, tmp_path):
    def run(command, tables, sheet, *flags):
        result = cli(command, write_folder(tmp_path / "case", tables), "--output", tmp_path / "a.xlsx", *flags)
        assert result.status == 0, result.err
        return " ".join(row[0] for row in sheet_rows(tmp_path / "a.xlsx", sheet) if isinstance(row[0], str))

    return run


def test_report_lists_only_the_order_that_holds_in_a_dry_year(text_of):
    reserve = rules_when(("Least storage", None, 2, None, 8), ("Least storage", "Dry", 4, None, 3))
    tables = droughty(**TOWN_AND_FARM, **dry_and_wet((1, 1), (9, 9)), Reservoirs=dam(), Rules=reserve)
    assert "1. Town 2. Farm 3. The Least storage of Nile The reservoir" in text_of("solve", tables, "Report")
    both = "2. The Least storage of Nile at flow level Wet 3. Farm 4. The Least storage of Nile at flow level Dry"
    assert both in text_of("solve", tables, "Summary")


def test_a_rule_whose_priority_changes_within_the_year_is_listed_with_its_periods(text_of):
    reserve = rules_when(("Least storage", None, 2, 5, 8), ("Least storage", "Dry", 4, None, 3))
    tables = droughty(**TOWN_AND_FARM, **dry_and_wet((1, 1), (9, 9)), Reservoirs=dam(), Rules=reserve)
    order = "2. The Least storage of Nile in P1 3. Farm 4. The Least storage of Nile in P2"
    assert order in text_of("solve", tables, "Report")


@pytest.mark.parametrize(("now", "is_far"), [(1, True), (7, False), (None, False)])
def test_report_says_where_it_starts_and_whether_today_is_far_from_that(text_of, now, is_far):
    report = text_of("solve", droughty(Reservoirs=dam(Initial_storage=8, Storage_now=now)), "Report")
    assert "Each year starts from the Initial storage." in report
    assert ("but its Storage now is 864,000 m³." in report) == is_far


@pytest.mark.parametrize(("flow", "is_ahead"), [(7, True), (4, False)])
def test_a_cut_that_leaves_a_senior_behind_a_junior_is_warned_of(text_of, flow, is_ahead):
    """The town is cut to 2.5 of its 5 in a period. The farm then gets 4.5 of 5, or only 1.5."""
    tables = droughty(flow, flow, **TOWN_AND_FARM, Cuts=cuts(("Town", "Sure", 0.5)), Record=record((flow, flow)))
    words = "Town with a smaller share of demand than Farm"
    assert any(words in warning for warning in solve(tables).warnings) == is_ahead
    assert (words in text_of("replay", tables, "Replay")) == is_ahead


def test_a_junior_is_told_that_the_senior_takes_the_river_though_it_could_pump():
    tables = droughty(
        Crops=TOWN_AND_FARM["Crops"][:1] + TOWN_AND_FARM["Crops"][2:],
        Fields=rows({"Crop": "Figs", "Area": 864, "Revenue": 1e6, "Priority": 1}),
        Needs=[["Crop", "P1", "P2"], ["Figs", 500, 500]],
        Rivers=[["River", "Transport cost"], ["Nile", 0], ["Wells", 0.01]],
        Canals=rows(canal("Nile", "Farm"), canal("Nile", "Figs", None), canal("Wells", "Figs", None)),
        Flows=flows(Nile=[5, 5], Wells=[9, 9]),
    )
    (note,) = [note for note in solve(tables).notes if "Farm" in note]
    assert ("the Priority of Figs" in note, "Figs can also draw on Wells" in note) == (True, True)


@pytest.mark.parametrize(("wet", "is_spent"), [(30, False), (5, True)])
def test_a_dam_that_ordinary_years_refill_is_not_called_spent(text_of, wet, is_spent):
    """A dry year takes 8 from the full dam. The other years spill 50, or nothing."""
    tables = droughty(
        Periods=A_YEAR,
        Reservoirs=dam(Initial_storage=10),
        Rules=rules_when(("Least storage", None, None, None, 10), ("Least storage", "Dry", None, None, 2)),
        **dry_and_wet((1, 1), (wet, wet), chance_of_dry=0.2),
    )
    summary = text_of("solve", tables, "Summary")
    assert ("cannot be repeated" in summary) == ("draws down" in text_of("solve", tables, "Report")) == is_spent
    assert ("raise its Least storage in P2 at flow level Dry, or" in summary) == is_spent


@pytest.mark.parametrize(("value", "is_spent"), [(None, True), (0.03, False)])
def test_replay_warns_where_re_plan_spends_the_carry_over_on_power(text_of, value, is_spent):
    """A m³ that falls 100 m gives 0.85 × 0.2725 kWh, which earns 0.0232 at 100 a MWh."""
    turbine = dam(Initial_storage=10, Head=100, Power_price=100, **{"Carry-over value": value})
    page = text_of("replay", droughty(5, 5, Reservoirs=turbine, Record=record((5, 5), (5, 5))), "Replay")
    assert ("spends the carry-over of Nile on power" in page) == ("above the 0.0232 " in page) == is_spent


@pytest.mark.parametrize("first_year", [(3, 3), (50, 50)])
def test_the_firm_yield_says_how_much_of_it_is_the_opening_storage(text_of, first_year):
    """A river of 6 a year yields 12 for three years, with 18 in store. After a flood the start no longer matters.

    A unit is 864,000 m³.
    """
    tables = droughty(Reservoirs=dam(Capacity=18, Initial_storage=18), Record=record(first_year, (3, 3), (3, 3)))
    page = text_of("replay", tables, "Replay")
    if first_year == (3, 3):
        assert re.search(
            r"firm yield is 10.4 million m³ .* Until then, 5.18 million m³ .* out of the Initial storage", page
        )
    else:
        assert ("firm yield is 13 million m³" in page, "Initial storage" in page) == (True, False)


def test_replay_says_at_once_what_its_best_policy_misses_and_hides_no_policys_warnings(text_of):
    """Twelve rivers are owed 9, and bring 1."""
    names = ["Nile", *(f"Brook {number}" for number in range(11))]
    tables = droughty(
        Rivers=[["River"], *([name] for name in names)],
        Flows=flows(**dict.fromkeys(names, (1, 1))),
        Rules=[["River", "Rule", "P1", "P2"], *([name, "Required flow", 9, 9] for name in names)],
        Record=[["Year", "Period", *names], *([2001, period, *[1] * 12] for period in ("P1", "P2"))],
    )
    page = text_of("replay", tables, "Replay")
    assert page.index("policy misses the Required flow of Nile in 1 of 1 years, by 13.8 million m³") < page.index(
        "Standard"
    )
    assert page.count("Under the standard policy the Required") == page.count("Under the re-plan policy the") == 12


def test_network_calls_its_volumes_the_middle_of_the_ranges_and_gives_the_records_mean(text_of):
    tables = droughty("[2, 10]", 1, Record=record((1, 1), (2, 2), (9, 0)))
    page = text_of("solve", tables, "Network")
    assert "at the middle of the typed ranges" in page
    assert re.search(
        r"rivers bring 6.05 million m³ .* from 2001 to 2003, they bring 4.32 million m³ in a mean year", page
    )


@pytest.mark.parametrize("faulty", [[["Year", "Period", "Nile"], [2001, "P9", 1]], [["Yaer"], [1]], [["Year", "Nil"]]])
def test_a_fault_in_the_record_never_stops_solve(cli, tmp_path, faulty):
    assert cli("solve", write_folder(tmp_path / "case", droughty(Record=faulty)), "--json").json["warnings"] == []
