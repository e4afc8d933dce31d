"""What must hold for every program, tried on seeded random ones."""

import itertools
import random

import numpy as np
import pytest

import pysolver
from pysolver import Program, Row, Settings
from pysolver.case.settings import PROGRAM_METHODS

NAMES = ("x", "y", "z")
SEEDS = range(20)


def random_data(seed, width):
    """Gains of both signs, rows of both senses, and a last row that bounds everything. x = 0 is always feasible."""
    rng = random.Random(seed)

    def interval(low, high, sign=1):
        middle = sign * rng.uniform(low, high)
        return tuple(sorted((middle * (1 - width * rng.random()), middle * (1 + width * rng.random()))))

    gains = {name: interval(1, 9, rng.choice((1, 1, -1))) for name in NAMES}
    rows = [
        ({name: interval(1, 5, sign * rng.choice((1, 1, -1))) for name in NAMES}, sense, interval(5, 20, sign))
        for sign, sense in ((1, "<="), (-1, ">="), (1, "<="))
    ]
    return gains, [*rows, ({name: interval(1, 2) for name in NAMES}, "<=", interval(6, 9))]


def program(gains, rows, method, sense="max", kinds=("interval",), types=None):
    built = [Row(f"row {number}", *row, kinds[number % len(kinds)]) for number, row in enumerate(rows)]
    return Program(sense, gains, built, settings=Settings(method=method, gap=0), types=types)


def standard_form(gains, rows, pick):
    signs = np.array([1 if sense == "<=" else -1 for _, sense, _ in rows])
    matrix = np.array([[pick(row[0][name]) for name in NAMES] for row in rows])
    return (
        np.array([pick(gains[name]) for name in NAMES]),
        signs[:, None] * matrix,
        signs * [pick(row[2]) for row in rows],
    )


def best_vertex(gains, matrix, bounds):
    matrix = np.vstack([matrix, -np.eye(3)])
    bounds = np.append(bounds, [0, 0, 0])
    corners = (
        np.linalg.solve(matrix[list(rows)], bounds[list(rows)])
        for rows in itertools.combinations(range(len(bounds)), 3)
    )
    return max(gains @ x for x in corners if np.all(matrix @ x <= bounds + 1e-9))


def best_whole_point(gains, matrix, bounds):
    points = np.array(list(itertools.product(range(14), range(14), range(2))))
    return (points[np.all(points @ matrix.T <= bounds + 1e-9, axis=1)] @ gains).max()


def solved_or_none(problem):
    try:
        return pysolver.solve(problem)
    except pysolver.NoPlanError as error:
        if "nested" not in str(error):
            raise
        return None


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("method", PROGRAM_METHODS)
def test_crisp_data_gives_the_ordinary_optimum(seed, method):
    gains, rows = random_data(seed, 0)
    plan = pysolver.solve(program(gains, rows, method, kinds=("fuzzy", "flexible", "interval")))
    assert plan.objective == pytest.approx([best_vertex(*standard_form(gains, rows, min))] * 2, abs=1e-6)
    whole = pysolver.solve(program(gains, rows, method, types={"x": "integer", "y": "integer", "z": "binary"}))
    assert whole.objective == pytest.approx([best_whole_point(*standard_form(gains, rows, min))] * 2)


@pytest.mark.parametrize("seed", SEEDS)
def test_every_realisation_lies_in_the_best_worst_range(seed):
    gains, rows = random_data(seed, 0.3)
    low, high = pysolver.solve(program(gains, rows, "best-worst")).objective
    rng = random.Random(seed)
    for pick in [lambda ends: rng.uniform(*ends), rng.choice] * 10:
        assert low - 1e-6 <= best_vertex(*standard_form(gains, rows, pick)) <= high + 1e-6


@pytest.mark.parametrize("seed", SEEDS)
def test_integer_satisfaction_agrees_with_enumeration(seed):
    """With crisp coefficients, a point's λ is the least of its memberships."""
    gains, rows = random_data(seed, 0)
    rows = [(row, sense, tuple(sorted((bound[0], 1.5 * bound[0])))) for row, sense, bound in rows]
    gain, matrix, _ = standard_form(gains, rows, min)
    tight, loose = (np.array([end(map(abs, row[2])) for row in rows]) for end in (min, max))
    least = best_whole_point(gain, matrix, tight)
    most = best_whole_point(gain, matrix, loose)
    points = np.array(list(itertools.product(range(14), range(14), range(2))))
    of_rows = ((loose - points @ matrix.T) / (loose - tight)).min(axis=1)
    of_goal = (
        (points @ gain - least) / (most - least) if most > least else np.where(points @ gain >= least - 1e-9, 1, 0)
    )
    plan = pysolver.solve(
        program(gains, rows, "fuzzy", kinds=("flexible",), types={"x": "integer", "y": "integer", "z": "binary"})
    )
    assert plan.satisfaction[1] == pytest.approx(min(1, np.minimum(of_rows, of_goal).max()), abs=1e-6)


@pytest.mark.parametrize("method", ["robust", "three-step"])
def test_robust_and_three_step_boxes_are_feasible(method):
    checked = 0
    for seed in range(60):
        gains, rows = random_data(seed, 0.2)
        if plan := solved_or_none(program(gains, rows, method)):
            checked += 1
            assert plan.box_feasible
            for corner, (row, sense, bound) in itertools.product(
                itertools.product(*plan.to_dict()["variables"].values()), rows
            ):
                lowest, highest = (
                    sum(end(row[name]) * x for name, x in zip(NAMES, corner, strict=True)) for end in (min, max)
                )
                assert lowest <= bound[1] + 1e-6 if sense == "<=" else highest >= bound[0] - 1e-6
    assert checked >= 40


@pytest.mark.parametrize("method", PROGRAM_METHODS)
def test_a_min_program_mirrors_its_max(method):
    checked = 0
    for seed in SEEDS:
        gains, rows = random_data(seed, 0.2)
        costs = {name: (-high, -low) for name, (low, high) in gains.items()}
        kinds = ("flexible", "fuzzy", "interval")
        if plan := solved_or_none(program(gains, rows, method, kinds=kinds)):
            checked += 1
            mirror = pysolver.solve(program(costs, rows, method, "min", kinds))
            assert mirror.objective == pytest.approx((-plan.objective[1], -plan.objective[0]))
            assert mirror.to_dict()["variables"] == plan.to_dict()["variables"]
    assert checked >= 12
