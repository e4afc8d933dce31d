"""What Report, Summary and Replay must say, or must not, if a board is to act on them."""

import pytest

from tests.drought.districts import droughty, dry_and_wet, rules_when
from tests.helpers import sheet_rows, write_folder
from tests.rules.districts import canal, crop, rows
from tests.water.districts import dam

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
    assert "1. Town 2. Farm 3. The Least storage of Nile The dam" in text_of("solve", tables, "Report")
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
    assert ("but its Storage now is 1.00." in report) == is_far
