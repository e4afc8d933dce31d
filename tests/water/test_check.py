"""Each test of the check has a decision that breaks it, and nothing else.

The Nile brings 6 and 6 to a dam that holds 4. Rice is promised 10, and gets 5 and 5, so 1 and 1 flow on.
"""

from dataclasses import replace

import numpy as np
import pytest

from pysolver.water.answers.check import violations
from pysolver.water.answers.decision import Decision
from pysolver.water.data.network import Network
from pysolver.water.data.sides import core_picks, crisp_side
from tests.districts.drought import VERSION_4
from tests.districts.rules import canal, crop, rows, ruled, rules
from tests.districts.small import dam, flows
from tests.helpers import read


def wells(*names):
    return {"Alternatives": rows(*({"Crop": "Rice", "Alternative": name, "Cost": 1, "Volume": 1} for name in names))}


def through_an_intake(**limit):
    intakes = rows({"Intake": "Head", "River": "Nile", **limit})
    return {"Intakes": intakes, "Canals": rows(canal("Nile", "Rice", Intake="Head"))}


TWO_CANALS = {
    "Rivers": [["River"], ["Nile"], ["Blue"]],
    "Flows": flows(Nile=[6, 6], Blue=[6, 6]),
    "Reservoirs": dam()[:1],
    "Canals": rows(canal("Nile", "Rice", 5), canal("Blue", "Rice", 5)),
}
A_FIELD = (
    {
        "Crops": rows(crop("Rice"))[:1],
        "Fields": rows({"Crop": "Rice", "Area": "[0, 100]", "Revenue": 9, "Cost": 1}),
        "Needs": [["Crop", "P1", "P2"], ["Rice", 100, 100]],
    }
    | through_an_intake(Land=50)
    | {"Canals": rows(canal("Nile", "Rice", None, Intake="Head"))}
)
# Each: the family, the tables that differ, what differs in the decision, and what differs in the side.
BROKEN = {
    "a promise too high": ("promise", {}, {"promises": [11]}, {}),
    "a promise too low": ("promise", {}, {"promises": [9], "schedule": [4, 4]}, {}),
    "over one canal's target": (
        "promise",
        TWO_CANALS,
        {"promises": [5, 5], "schedule": [4, 0, 4, 0], "storage": [0] * 4},
        {},
    ),
    "more than is asked": ("demand", {}, {"schedule": [6, 4]}, {}),
    "a negative delivery": (
        "demand",
        wells("A"),
        {"schedule": [-1, 5], "topped_up": [1, 0], "bought": [1], "used": [1]},
        {},
    ),
    "a negative top-up": ("demand", {}, {"schedule": [5, 4], "topped_up": [-1, 1]}, {}),
    "a top-up from nowhere": ("purchases", {}, {"schedule": [5, 4], "topped_up": [0, 1]}, {}),
    "more than a well has": (
        "supply",
        wells("A"),
        {"schedule": [5, 3], "topped_up": [0, 2], "bought": [1], "used": [2]},
        {},
    ),
    "a negative use": ("supply", wells("A", "B"), {"bought": [1, 1], "used": [1, -1]}, {}),
    "half a block": ("payment", wells("A"), {"bought": [0.5], "used": [0]}, {}),
    "a block that is closed": ("payment", wells("A"), {"bought": [1], "used": [0]}, {"bought_high": 0}),
    "a block that is owed": ("payment", wells("A"), {"bought": [0], "used": [0]}, {"bought_low": 1}),
    "below the minimum": ("minimum", {"Crops": rows(crop("Rice", Minimum_supply=0.8))}, {"schedule": [3, 5]}, {}),
    "a canal's capacity": ("canal", {"Canals": rows(canal("Nile", "Rice", Capacity=9))}, {}, {}),
    "a canal that loses all": ("canal", {}, {}, {"efficiency": 0}),
    "a canal's peak": ("peak flow", {"Canals": rows(canal("Nile", "Rice", Peak_flow=4))}, {}, {}),
    "water from nowhere": ("balance", {}, {"storage": [6, 6]}, {}),
    "a lake of negative area": (
        "evaporation",
        {"Periods": [["Period", "Days", "Evaporation"], ["P1", 10, 9], ["P2", 10, 9]]},
        {},
        {"fixed_evaporation": -1},
    ),
    "an intake's capacity": ("intake", through_an_intake(Capacity=9), {}, {}),
    "an intake's peak": ("intake", through_an_intake(Peak_flow=4), {}, {}),
    "below dead storage": ("storage", {}, {"storage": [0.5, 1.2]}, {}),
    "above most storage": ("storage", {"Rules": rules(("Nile", "Most storage", 3, None))}, {}, {}),
    "below final storage": ("final storage", {"Reservoirs": dam(Initial_storage=4, Final_storage=5)}, {}, {}),
    "too little in the river": ("environment", {"Rivers": [["River", "Environmental flow"], ["Nile", 2]]}, {}, {}),
    "below the other side's canal": ("nesting", {}, {}, {"allocation_low": 11}),
    "below the other side's field": ("nesting", {}, {}, {"field_low": 11}),
    "above the other side's field": ("nesting", {}, {}, {"field_high": 9}),
    "beyond a cut": (
        "cut",
        {"Settings": VERSION_4, "Cuts": [["Who", "When", "Supply"], ["Rice", "Sure", 0.9]]},
        {},
        {},
    ),
    "too much land": ("land", A_FIELD, {"promises": [0, 60], "schedule": [0, 0]}, {}),
}


def found(tables, of_decision, of_side):
    case = read(ruled(6, 6, **{"Reservoirs": dam(Initial_storage=4, Dead_storage=1)} | tables))
    side = crisp_side(Network(case), core_picks("upper"))
    side = replace(side, **{name: np.full_like(getattr(side, name), value) for name, value in of_side.items()})
    given = {"promises": [10], "schedule": [5, 5], "bought": [], "used": [], "topped_up": [0, 0], "storage": [4, 4]}
    shapes = {"promises": (-1,), "bought": (1, -1), "used": (1, -1)}
    arrays = {
        name: np.array(values, dtype=float).reshape(shapes.get(name, (1, 2, -1)))
        for name, values in (given | of_decision).items()
    }
    return violations(side, Decision(**arrays))


def test_the_decision_that_they_start_from_breaks_nothing():
    assert found({}, {}, {}) == []


@pytest.mark.parametrize("name", BROKEN)
def test_one_fault_is_found_alone(name):
    family, *changes = BROKEN[name]
    assert found(*changes) == [family]
