"""A large M, costs of very different size and the choice of units must not change an answer."""

import itertools
import random

import numpy as np
import pytest

import pysolver
from pysolver import Program, Row, Settings
from pysolver.case.settings import PROGRAM_METHODS
from pysolver.program.box import corner_tests
from tests.helpers import CASES
from tests.program.test_program_properties import NAMES, best_vertex, program, random_data, solved_or_none

FAULTS = CASES / "numerics"
SOLVERS = ["highs", "cbc"]


def solved(name, **settings):
    return pysolver.solve(pysolver.read(FAULTS / name, settings))


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("method", PROGRAM_METHODS)
@pytest.mark.parametrize(
    ("name", "objective"),
    [("big-m", 250), ("large-fixed-costs", 1e11), ("big-integer", 987654321)],
)
def test_worked_answers(name, objective, method, solver):
    """Buying 5 at 50 beats building for 1,005. Selling 5e7 at 2,000 needs nothing built. q is its bound."""
    assert solved(name, Method=method, Solver=solver).objective == pytest.approx([objective] * 2, rel=1e-12)


@pytest.mark.parametrize("solver", SOLVERS)
def test_tiny_variables_cannot_hide_an_infeasible_program(solver):
    with pytest.raises(pysolver.NoPlanError, match="cannot all be met: R, S"):
        solved("tiny-variables", Solver=solver)


@pytest.mark.parametrize("solver", SOLVERS)
def test_unbounded_is_not_called_infeasible(solver):
    with pytest.raises(pysolver.NoPlanError, match=r"unbounded\. Nothing stops A from"):
        solved("unbounded-on-cbc", Solver=solver)


def test_large_units():
    large = solved("large-units")
    small = solved("large-units-rescaled")
    assert large.satisfaction == pytest.approx(small.satisfaction, abs=1e-6)
    assert large.satisfaction[1] == pytest.approx(0.6656, abs=1e-4)


def test_the_box_test_sees_a_pump_that_was_never_built():
    tests = corner_tests(pysolver.read(FAULTS / "big-m"), *[np.array([5.0, 0, 0])] * 2)
    assert [test.passed for test in tests] == [True, False]


def fixed_charge(seed, method, solver, count=5):
    """Sources with a price, a fixed cost and perhaps a limit meet one need. The answer is by enumeration."""
    rng = random.Random(seed)
    big = 10 ** rng.uniform(3, 12)
    need = 10 ** rng.uniform(-1, 2)
    money = 10 ** rng.uniform(0, 4)
    price = [money * 10 ** rng.uniform(0, 2) for _ in range(count + 1)]
    fixed = [money * need * 10 ** rng.choice([rng.uniform(-1, 2), rng.uniform(-1, 9)]) for _ in range(count)]
    limit = [rng.choice([big, big, need * rng.uniform(0.2, 0.9)]) for _ in range(count)]
    rows = [Row("need", {f"x{n}": 1 for n in range(count + 1)}, rng.choice([">=", ">=", "="]), need)]
    costs = {f"x{n}": each for n, each in enumerate(price)}
    is_shut = [rng.random() < 0.3 for _ in range(count)]  # Then the binary says "not built", as in either-or rows.
    for n in range(count):
        sign = 1 if is_shut[n] else -1
        rows.append(Row(f"link {n}", {f"x{n}": 1, f"y{n}": sign * big}, "<=", big * is_shut[n]))
        rows += [Row(f"limit {n}", {f"x{n}": 1}, "<=", limit[n])] * (limit[n] < big or rng.random() < 0.3)
        costs[f"y{n}"] = -sign * fixed[n]

    def cost(built):
        total = sum(fixed[n] * (built[n] - is_shut[n]) for n in range(count))
        left = need
        for each, most in sorted([(price[n], limit[n] * built[n]) for n in range(count)] + [(price[-1], need)]):
            total = total + each * min(left, most)
            left = left - min(left, most)
        return total

    types = {f"y{n}": "binary" if is_shut[n] else rng.choice(["binary", "binary", "integer"]) for n in range(count)}
    built = Program("min", costs, rows, types=types, settings=Settings(method=method, solver=solver, gap=1e-9))
    return built, min(map(cost, itertools.product((0, 1), repeat=count)))


@pytest.mark.parametrize("method", PROGRAM_METHODS)
@pytest.mark.parametrize(("solver", "seed"), [*(("highs", n) for n in range(20)), ("cbc", 20), ("cbc", 21)])
def test_fixed_charges_agree_with_enumeration(seed, method, solver):
    problem, least = fixed_charge(seed, method, solver)
    plan = pysolver.solve(problem)
    assert (plan.status, plan.objective) == ("optimal", pytest.approx([least] * 2, rel=1e-7))


def test_thirty_fixed_charges_need_no_enumeration():
    """Source n costs 100 + n to build and 1 + n a unit, so the first alone is best."""
    rows = [Row(f"link {n}", {f"x{n}": 1, f"y{n}": -1e12}, "<=", 0) for n in range(30)]
    rows.append(Row("need", {f"x{n}": 1 for n in range(30)}, ">=", 5))
    costs = {f"x{n}": 1 + n for n in range(30)} | {f"y{n}": 100 + n for n in range(30)}
    plan = pysolver.solve(Program("min", costs, rows, types={f"y{n}": "binary" for n in range(30)}))
    assert (plan.status, plan.objective) == ("optimal", pytest.approx((105, 105)))


def rescaled(seed, method):
    """A random program, the same in other units, and what its money was multiplied by."""
    gains, rows = random_data(seed, 0.2)
    rng = random.Random(seed)
    types = {"x": "integer"} if seed % 2 else {}
    money, *factors = (10 ** rng.uniform(-6, 9) for _ in range(1 + len(rows)))
    unit = {name: 1 if name in types else 10 ** rng.uniform(-6, 9) for name in NAMES}

    def times(ends, factor):
        return tuple(end * factor for end in ends)

    other_gains = {name: times(gains[name], money * unit[name]) for name in NAMES}
    other_rows = [
        ({name: times(row[name], factor * unit[name]) for name in NAMES}, sense, times(bound, factor))
        for (row, sense, bound), factor in zip(rows, factors, strict=True)
    ]
    options = {"kinds": ("flexible", "fuzzy", "interval"), "types": types}
    return program(gains, rows, method, **options), program(other_gains, other_rows, method, **options), money


@pytest.mark.parametrize("method", PROGRAM_METHODS)
@pytest.mark.parametrize("seed", range(20))
def test_units_do_not_matter(seed, method):
    *programs, money = rescaled(seed, method)
    plain, other = map(solved_or_none, programs)
    assert (plain is None) == (other is None)
    if plain:
        assert [end / money for end in other.objective] == pytest.approx(plain.objective, rel=1e-6, abs=1e-6)
        assert other.satisfaction == (plain.satisfaction and pytest.approx(plain.satisfaction, abs=1e-6))
        assert other.box_feasible == plain.box_feasible


def product_mix(seed, method):
    """Three products share two resources. Each has a set-up cost of any size, and perhaps a least batch."""
    rng = random.Random(seed)
    big = 10 ** rng.uniform(2, 12)
    gains = np.array([10 ** rng.uniform(0, rng.choice([1, 4])) for _ in NAMES])
    use = np.array([[rng.uniform(0.5, 5) for _ in NAMES] for _ in range(2)])
    stock = np.array([rng.uniform(10, 50) for _ in range(2)])
    set_up = np.array([rng.choice([gain * rng.uniform(0, 15), 10 ** rng.uniform(-2, 12)]) for gain in gains])
    batch = np.array([rng.choice([0, 0, rng.uniform(1, 4)]) for _ in NAMES])
    best = max(
        best_vertex(gains * made, use, left) + (gains * batch - set_up) @ made
        for made in map(np.array, itertools.product((0, 1), repeat=3))
        if (left := stock - use @ (batch * made)).min() >= 0
    )
    money, *unit = (10 ** rng.uniform(-6, 9) for _ in range(4))
    rows = [(dict(zip(NAMES, row * unit, strict=True)), "<=", most) for row, most in zip(use, stock, strict=True)]
    objective = {}
    for number, name in enumerate(NAMES):
        rows.append(({name: unit[number], f"make {name}": -big}, "<=", 0))
        rows.append(({name: unit[number], f"make {name}": -batch[number]}, ">=", 0))
        objective |= {name: gains[number] * unit[number] * money, f"make {name}": -set_up[number] * money}
    return program(objective, rows, method, types={f"make {name}": "binary" for name in NAMES}), best * money


@pytest.mark.parametrize("seed", range(60))
def test_set_up_costs_of_any_size_in_any_units(seed):
    problem, best = product_mix(seed, PROGRAM_METHODS[seed % 5])
    assert pysolver.solve(problem).objective == pytest.approx([best] * 2, rel=1e-7, abs=0)
