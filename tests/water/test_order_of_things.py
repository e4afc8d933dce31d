"""Each link has a case in which it and the next cannot both be had. The answer changes if they swap places."""

import pytest

from pysolver.operation.policies.re_plan import re_plan
from pysolver.operation.policies.seasons import at_midpoints, levels_of
from pysolver.solving.running.work import Work
from pysolver.water.data.network import Network
from pysolver.water.data.sides import case_side
from pysolver.water.declaring.links import Order
from pysolver.water.fast.shortcuts import FastAttempt
from pysolver.water.methods.chain import settled
from pysolver.water.model import order
from tests.districts.drought import VERSION_4, random_drought
from tests.districts.groundwater import VERSION_5, random_groundwater
from tests.districts.rules import canal, crop, random_rules, rows, ruled, rules
from tests.districts.small import dam, flows
from tests.helpers import read
from tests.operation.replay.test_replay import with_no_level

TWO_DAMS = {
    "Rivers": [["River", "Flows into"], ["Nile", "Delta"], ["Delta", None]],
    "Flows": flows(Nile=[4, 0], Delta=[0, 0]),
    "Reservoirs": [["River", "Capacity", "Initial storage", "Final storage"], ["Nile", 10, 0, 0], ["Delta", 10, 0, 3]],
    "Rules": rules(("Nile", "Least storage", 4, 4)),
}
RIVALS = {"Canals": rows(canal("Nile", "Rice"), canal("Nile", "Bean"))}
SENIOR_RICE = RIVALS | {"Crops": rows(crop("Rice", loss=20, Priority=1), crop("Bean", loss=30, Priority=2))}
EQUALS = RIVALS | {
    "Crops": rows(crop("Rice", loss=20, Priority=1), crop("Bean", loss=30, Priority=1)),
    "Priorities": [["Priority", "Sharing"], [1, "equal"]],
    "Settings": VERSION_4,
}
# The Nile brings 4 in the first period, and nothing in the second.
# Each: the tables, and what Rice gets in all and the Nile's dam ends with, in this order and with the two swapped.
CONFLICTS = {
    (Order.MINIMUM_SUPPLY, Order.REQUIRED_FLOW): (
        {"Crops": rows(crop("Rice", Minimum_supply=0.3)), "Rules": rules(("Nile", "Required flow", 3, None))},
        (3, 0),
        (1, 0),
    ),
    (Order.REQUIRED_FLOW, Order.AWARD): (
        {
            "Rivers": TWO_DAMS["Rivers"],
            "Flows": TWO_DAMS["Flows"],
            "Canals": rows(canal("Delta", "Rice")),
            "Rules": rules(("Nile", "Required flow", None, 3), ("Nile", "Award", 4, None)),
            "Needs": [["Crop", "P1", "P2"], ["Rice", 1, 0]],
            "Settings": VERSION_5,
        },
        (1, 0),
        (4, 0),
    ),
    (Order.AWARD, Order.FINAL_STORAGE): (
        {"Reservoirs": dam(Final_storage=3), "Rules": rules(("Nile", "Award", 3, None)), "Settings": VERSION_5},
        (0, 1),
        (0, 3),
    ),
    (Order.FINAL_STORAGE, Order.LEAST_STORAGE): (TWO_DAMS, (0, 1), (0, 4)),
    (Order.LEAST_STORAGE, Order.EQUAL_SHARES): (
        EQUALS | {"Rules": rules(("Nile", "Least storage", 3, 3))},
        (0.5, 3),
        (2, 0),
    ),
    (Order.EQUAL_SHARES, Order.PRIORITY): (
        EQUALS | {"Crops": [*EQUALS["Crops"], ["Oats", 1, 1, 2]]},
        (2, 0),
        (0, 0),
    ),
    (Order.PRIORITY, Order.BENEFIT): (SENIOR_RICE, (4, 0), (0, 0)),
}


def under_re_plan(tables):
    network = Network(read(ruled(4, 0, **{"Reservoirs": dam()} | tables)))
    side = at_midpoints(network)
    course = with_no_level(re_plan(side), levels_of(side))
    rice = network.per_crop(course.schedule)[..., network.crop_number["Rice"]]
    return rice.sum(), course.storage[0, -1, network.river_number["Nile"]]


@pytest.mark.parametrize("pair", CONFLICTS, ids=lambda pair: pair[0].name)
def test_a_link_comes_before_the_next(pair, monkeypatch):
    tables, in_order, swapped = CONFLICTS[pair]
    assert under_re_plan(tables) == pytest.approx(in_order, abs=1e-6)
    other = dict(zip(pair, reversed(pair), strict=True))
    monkeypatch.setattr(order, "position_of", lambda link: (other.get(link.place, link.place), link.priority))
    assert under_re_plan(tables) == pytest.approx(swapped, abs=1e-6)


def test_no_link_is_left_out_of_those():
    assert list(CONFLICTS) == list(zip(list(Order)[:-1], list(Order)[1:], strict=True))


@pytest.mark.parametrize("seed", range(24))
@pytest.mark.parametrize("tables", [random_rules, random_drought, random_groundwater])
def test_each_links_score_is_what_the_solver_reached(tables, seed):
    """The score is worked out with no solver, and export holds each link to it."""
    case = read(tables(seed))
    side = case_side(Network(case), "upper")
    if not (result := settled(side, FastAttempt.starting_now(case.settings, Work()))):
        pytest.skip("no plan")
    problem, chain, found = result
    values = found.lp.values()
    for link in order.order_of_things(side):
        reached = found.reached(chain)[link.name]
        assert link.score(problem.decision(values)) == pytest.approx(reached, rel=1e-6, abs=1e-4), link.name
