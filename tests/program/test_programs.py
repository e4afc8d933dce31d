"""Published answers (credited in tests/cases/README.md), worked examples, and the messages."""

import pytest

import pysolver
from pysolver import Program, Row, Settings
from tests.helpers import CASES, ROOT, errors, row_of, sheet_rows, solve

INTERVAL = CASES / "program-interval"
HEADER = ["Row", "Kind", "x", "y", "Sense", "Bound"]
GOAL = ["Profit", "objective", 3, 2, "max", None]


def near(*values, within=1e-4):
    return pytest.approx(values, abs=within)


@pytest.mark.parametrize("solver", ["highs", "cbc"])
@pytest.mark.parametrize(
    ("method", "objective", "x1", "x2", "feasible"),
    [
        ("two-step", (5.1767, 16.7976), (3.6279, 5.7857), (3.4524, 4.7558), False),
        ("best-worst", (5.0553, 17.4615), (3.4255, 6.0513), (3.7179, 4.3511), False),
        ("robust", (5.1767, 13.3101), (3.6279, 4.3907), (2.0574, 4.7558), True),
        ("three-step", (7.8191, 13.8862), (4.3373, 5.0763), (3.8809, 4.3273), True),
    ],
)
def test_mishmast_nehi(cli, solver, method, objective, x1, x2, feasible):
    answer = cli("solve", INTERVAL, "--json", "--set", f"Method={method}", "--set", f"Solver={solver}").json
    assert answer["objective"] == near(*objective)
    assert answer["variables"] == {"x1": near(*x1), "x2": near(*x2)}
    assert (answer["box_feasible"], answer["satisfaction"]) == (feasible, None)


def test_the_failing_corner_is_named(cli):
    assert "13.395 in row First, against at most 12" in cli("solve", INTERVAL, "--json").json["warnings"][0]


def test_zimmermann(cli):
    answer = cli("solve", CASES / "program-zimmermann", "--json").json
    assert answer["satisfaction"] == near(0.5080818, 0.5080818, within=1e-6)
    assert answer["objective"] == near(10.95923, 10.95923)
    assert answer["variables"] == {"x1": near(3.591912, 3.591912), "x2": near(0.1834957, 0.1834957)}


def test_the_template_solves_and_shows_its_sub_models(cli, tmp_path):
    book = tmp_path / "program.xlsm"
    cli("new", book, "--program")
    answer = cli("solve", book, "--json").json
    assert answer["aspiration"] == near(1730.516, 2736.727, within=1e-3)
    assert answer["objective"] == near(1984.025, 2369.978, within=1e-3)
    assert answer["satisfaction"] == near(0.25194, 0.63551)
    assert answer["variables"] == {
        "Wheat": near(55.243, 66.808, within=1e-3),
        "Potato": near(20.396, 20.396, within=1e-3),
        "Pumping": near(47.290, 47.290, within=1e-3),
    }
    assert cli("solve", book).status == 0
    # Eq. A.27: a⁻ − β (1 − 0.9) on A₁, and b⁺ + 10 (1 − 0.6).
    assert row_of(sheet_rows(book, "Sub-models"), "Land") == pytest.approx(["Land", 0.99, 1.18, 0, "<=", 104])
    assert cli("export", book, tmp_path / "out").status == 0
    assert pysolver.read(tmp_path / "out") == pysolver.read(ROOT / "xlsm_template" / "program")
    assert "general program" in cli("compare", book).err


def test_necessity_takes_the_far_ends():
    """Upper: (4 − 1 × 0.5) x with (2 + 1 × 0.5) x ≤ 10 − 4 × 0.5."""
    settings = Settings(
        measure="necessity",
        objective_level_low=0.5,
        objective_level_high=0.5,
        constraint_level_low=0.5,
        constraint_level_high=0.5,
    )
    rows = [Row("limit", {"x": (1, 2, 0, 1)}, "<=", (10, 12, 4, 0), "fuzzy")]
    assert pysolver.solve(Program("max", {"x": (4, 5, 1, 0)}, rows, settings=settings)).objective == near(11.2, 11.2)


def test_a_sheet_with_min_equality_and_types():
    """x + y = 3.5 with y binary and cheaper: y = 1."""
    rows = [HEADER, ["Cost", "Objective", 3, 2, "minimise", None], ["Total", "interval", 1, 1, "=", 3.5]]
    plan = solve({"Program": [*rows[:2], ["Types", "type", None, "Binary", None, None], rows[2]]})
    assert plan.to_dict()["variables"] == {"x": [2.5, 2.5], "y": [1, 1]}


def test_uncertain_equalities():
    """[1, 2] x = [4, 6] lets x be 2 to 6. A flexible x = [4, 6] closes on 5: x ≥ 5 + λ and x ≤ 6 − λ give 1/2."""
    rows = [Row("tie", {"x": (1, 2)}, "=", (4, 6))]
    assert pysolver.solve(Program("max", {"x": 1}, rows, settings=Settings(method="best-worst"))).objective == near(
        2, 6
    )
    band = pysolver.solve(Program("max", {"x": 1}, rows, settings=Settings(method="two-step")))
    assert "held as a band" in band.warnings[0]
    flexible = pysolver.solve(Program("max", {"x": 1}, [Row("tie", {"x": 1}, "=", (4, 6), "flexible")]))
    assert (flexible.objective, flexible.satisfaction) == (near(5.5, 5.5), near(0.5, 0.5))


@pytest.mark.parametrize("solver", ["highs", "cbc"])
@pytest.mark.parametrize("kind", [None, "integer"])
def test_unbounded_names_the_variable(solver, kind):
    rows = [HEADER, GOAL, ["Cap", "interval", 1, None, "<=", 4], ["Types", "type", kind, kind, None, None]]
    with pytest.raises(pysolver.NoPlanError, match=r"upper .* unbounded. Nothing stops y from"):
        solve({"Program": rows}, Solver=solver)


@pytest.mark.parametrize("solver", ["highs", "cbc"])
def test_infeasible_names_the_side_and_only_the_rows_in_conflict(solver):
    rows = [
        ["Cap", "interval", 1, 1, "<=", "[4, 8]"],
        ["Idle", "interval", 1, None, "<=", 99],
        ["Need", "interval", 1, 1, ">=", 6],
    ]
    with pytest.raises(pysolver.NoPlanError, match=r"lower .* infeasible. These rows cannot all be met: Cap, Need\.$"):
        solve({"Program": [HEADER, GOAL, *rows]}, Method="two-step", Solver=solver)


def test_an_infeasible_nested_side_points_to_robust():
    """The upper side takes y = 1, and the lower needs y ≥ 2 but must stay below it."""
    rows = [["Cap", "interval", 1, 1, "<=", 8], ["Need", "interval", None, 1, ">=", "[1, 2]"]]
    with pytest.raises(pysolver.NoPlanError, match=r"Need, while it stays nested.*robust"):
        solve({"Program": [HEADER, GOAL, *rows]}, Method="two-step")


def test_a_straddling_coefficient_is_refused_by_cell():
    tables = {
        "Program": [
            HEADER,
            ["Profit", "objective", "[-1, 3]", 2, "max", None],
            ["Cap", "interval", 1, "[-1, 1]", "<=", 4],
            ["Top", "interval", None, 1, "<=", 1],
        ]
    }
    found = errors(tables, Method="two-step")
    assert set(found) == {"Program!C2", "Program!D3"}
    assert "best-worst" in found["Program!D3"]
    assert solve(tables, Method="best-worst").objective == near(2, 3 * 5 + 2)


def test_every_fault_of_a_program_comes_at_once():
    rows = [
        HEADER,
        GOAL,
        ["A", "fuzy", 1, 1, "<=", 4],
        ["B", "interval", "#N/A", 1, "<", None],
        ["B", "interval", 1, 1, "<=", 4],
    ]
    assert set(errors({"Program": rows}, Method="interval")) == {
        "Program!B3", "Program!C4", "Program!E4", "Program!F4", "Program!A5", "--set!Method",
    }  # fmt: skip


@pytest.mark.parametrize(
    "build",
    [
        lambda: Row("r", {"x": (2, 1)}, "<=", 1),
        lambda: Row("r", {"x": float("inf")}, "<=", 1),
        lambda: Row("r", {"x": 1}, "<", 1),
        lambda: Program("max", {"x": 1}, [], types={"z": "integer"}),
        lambda: Program("max", {"x": 1}, [], settings=Settings(method="interval")),
        lambda: Settings(objective_level_low=2),
    ],
)
def test_the_api_refuses_nonsense(build):
    with pytest.raises(ValueError, match=r"must|needs"):
        build()
