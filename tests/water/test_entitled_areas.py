"""Cuts and equal shares are shares of what the Entitled area needs. 1,000 ha need 5 in each of two periods."""

import pytest

from tests.districts.allocation import fields
from tests.districts.drought import cuts
from tests.helpers import errors, solve

EQUAL = [["Priority", "Name", "Sharing"], [1, "Farms", "equal"]]


def areas(plan):
    return dict(zip(plan.areas["crop"], plan.areas["area"], strict=True))


@pytest.mark.parametrize("method", ["robust", "interval", "fuzzy"])
@pytest.mark.parametrize("minimum", [None, 1])
def test_a_cut_to_a_half_waters_half_the_entitled_area_in_full(method, minimum):
    rice = {"Crop": "Rice", "Area": "[0, 1000]", "Entitled_area": 1000, "Minimum_supply": minimum}
    plan = solve(fields(rice, Cuts=cuts(("Rice", "Sure", 0.5))), Method=method)
    assert areas(plan) == pytest.approx({"Rice": 500})
    assert plan.benefit == pytest.approx((500_000, 500_000))


def test_with_no_entitled_area_a_cut_is_a_share_of_what_is_planted():
    """Each hectare would then lose half of its 3,000, and earns only 1,000."""
    plan = solve(fields({"Crop": "Rice", "Area": "[0, 1000]"}, Cuts=cuts(("Rice", "Sure", 0.5))))
    assert areas(plan) == {"Rice": 0}


def test_with_no_cut_more_than_the_entitled_area_may_be_watered():
    rice = {"Crop": "Rice", "Area": "[0, 1200]", "Entitled_area": 1000}
    assert areas(solve(fields(rice, Priorities=EQUAL, Cuts=cuts(("Rice", "Sure", 1))))) == pytest.approx({"Rice": 1200})


def test_equal_shares_fallow_each_field_by_the_same_share_of_its_entitlement():
    """The river waters 1,200 of the 2,000 entitled hectares, so 60%."""
    rice = {"Crop": "Rice", "Area": "[0, 1500]", "Entitled_area": 1500, "Revenue": 9000}
    oats = {"Crop": "Oats", "Area": "[0, 800]", "Entitled_area": 500}
    plan = solve(fields(rice, oats, Priorities=EQUAL))
    assert areas(plan) == pytest.approx({"Rice": 900, "Oats": 300})
    assert plan.shares["announce"].tolist() == pytest.approx([0.6, 0.6])


def test_a_member_that_plants_less_than_its_share_is_not_called_behind():
    """Oats takes 0.5 of the 6, so Rice gets 5.5 of its 7.5."""
    rice = {"Crop": "Rice", "Area": 1500}
    oats = {"Crop": "Oats", "Area": 100, "Entitled_area": 500}
    plan = solve(fields(rice, oats, Priorities=EQUAL))
    assert plan.shares["announce"].tolist() == pytest.approx([5.5 / 7.5] * 2)
    assert not [text for text in plan.warnings if "does not always get" in text]


def test_an_entitled_area_of_zero_is_refused_and_a_range_needs_one_to_share_equally():
    found = errors(
        fields({"Crop": "Rice", "Area": 5, "Entitled_area": 0}, {"Crop": "Oats", "Area": "[1, 5]"}, Priorities=EQUAL)
    )
    assert "above 0 for Entitled area" in found["Fields!G2"]
    assert "type an Entitled area" in found["Fields!F3"]
