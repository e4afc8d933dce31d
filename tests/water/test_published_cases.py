"""The answers recorded in tests/cases/README.md, from the CSV folder and from a workbook."""

import pytest

from tests.helpers import AJABSHIR, CASES, MILLION

# Setting: benefit, plan range, satisfaction, aspiration. Money in million Rial.
ANSWERS = {
    "Method=interval": ((2134.026, 2735.119), (2145.193, 2735.119), None, None),
    "Method=robust": ((2145.434, 2729.525), (2145.434, 2734.711), None, None),
    "Method=fuzzy": ((2739.604, 2771.856), (2144.307, 2733.728), (0.0751, 0.7611), (2736.076, 2783.090)),
    "Measure=necessity": ((2025.304, 2053.816), (2141.711, 2725.825), (0.1376, 0.6558), (2017.732, 2072.755)),
}
WITH_EXACT_CAPACITIES = ANSWERS | {
    "Method=fuzzy": ((2739.258, 2770.724), (2144.290, 2733.703), (0.0771, 0.7593), (2735.700, 2781.829)),
    "Measure=necessity": ((2029.437, 2056.917), (2143.846, 2732.305), (0.1386, 0.6415), (2021.863, 2076.510)),
}


def money(pair):
    return pair and pytest.approx([end * MILLION for end in pair], rel=1e-5)


@pytest.mark.parametrize("setting", ANSWERS)
@pytest.mark.parametrize(("route", "solver"), [("folder", "highs"), ("workbook", "highs"), ("folder", "cbc")])
def test_ajabshir(cli, setting, route, solver):
    source = AJABSHIR if route == "folder" else CASES / "version-1" / "water.xlsm"
    answer = cli("solve", source, "--json", "--set", setting, "--set", f"Solver={solver}").json
    benefit, plan_range, satisfaction, aspiration = ANSWERS[setting]
    assert answer["status"] == "optimal"
    assert answer["gap"] <= 1e-6
    assert answer["benefit"] == money(benefit)
    assert answer["plan_range"] == money(plan_range)
    assert answer["aspiration"] == money(aspiration)
    assert answer["satisfaction"] == (satisfaction and pytest.approx(satisfaction, abs=1e-3))


@pytest.mark.parametrize("setting", WITH_EXACT_CAPACITIES)
def test_the_example_in_the_template(cli, template, setting):
    answer = cli("solve", template, "--json", "--set", setting).json
    benefit, plan_range, satisfaction, aspiration = WITH_EXACT_CAPACITIES[setting]
    assert [answer[key] for key in ("benefit", "plan_range", "aspiration")] == [
        money(pair) for pair in (benefit, plan_range, aspiration)
    ]
    assert answer["satisfaction"] == (satisfaction and pytest.approx(satisfaction, abs=1e-3))


def test_ajabshir_says_what_is_odd_about_it(cli):
    answer = cli("solve", AJABSHIR, "--json").json
    (warning,) = answer["warnings"]
    assert "alternatives.csv!C19" in warning
    assert "Walnut" in warning
    assert "wholly above" in answer["notes"][0]
    assert "For Wheat, Barley, Potato, Onion, Walnut and Almond, a shortage" in answer["notes"][1]


@pytest.mark.parametrize("method", ["fuzzy", "interval", "robust"])
@pytest.mark.parametrize("route", ["folder", "workbook"])
def test_loucks(cli, tmp_path, method, route):
    source = CASES / "loucks"
    if route == "workbook":
        assert cli("new", tmp_path / "loucks.xlsm", "--from", source).status == 0
        source = tmp_path / "loucks.xlsm"
    answer = cli("solve", source, "--json", "--set", f"Method={method}").json
    assert answer["benefit"] == answer["plan_range"] == pytest.approx([425, 425])
    assert [row["target"] for row in answer["targets"]] == pytest.approx([2, 3, 5])
    low_flow = [row["shortage"] for row in answer["allocations"] if row["level"] == "Low"]
    assert low_flow == [pytest.approx([short, short], abs=1e-6) for short in (0, 1, 5)]
