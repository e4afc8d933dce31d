"""What lies between a model and the two engines."""

import subprocess
import tempfile
import threading

import highspy
import pytest

import pysolver
from pysolver.solving.engines import highs
from pysolver.solving.running.work import StoppedError, watch
from pysolver.water.methods.three_methods import solve_case
from tests.benchmark.cases import synthetic_tables
from tests.helpers import AJABSHIR, CASES, folder_tables, read, solve, tiny


def test_cbc_works_in_a_temporary_folder_with_spaces(tmp_path, monkeypatch):
    (folder := tmp_path / "Zoë d'Été").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    assert solve(tiny(), Solver="cbc").benefit == pytest.approx((60, 60))


def test_cbc_claims_no_more_than_it_has_in_small_units():
    """The recorded upper benefit of 2,735.119 million, with volumes × 1e-3 and prices × 1e-6."""
    factors = dict.fromkeys(("Target", "Max", "Capacity", "Volume", "Flow"), 1e-3)
    factors |= dict.fromkeys(("Benefit", "Shortage", "Transport", "Allocation", "Cost"), 1e-6)

    def scaled(header, cell):
        return float(cell) * factors[word] if cell and (word := header.split()[0]) in factors else cell

    typed = folder_tables(AJABSHIR).items()
    tables = {name: [top, *(list(map(scaled, top, row)) for row in rest)] for name, (top, *rest) in typed}
    plan = solve(tables, Solver="cbc", Method="interval", Gap=1e-6)
    assert plan.benefit[1] == pytest.approx(2.735119, rel=2e-6)
    assert 0 < plan.gap <= 1e-6


def test_a_stop_ends_cbc(monkeypatch):
    started = []
    start = subprocess.Popen

    def noted(*arguments, **options):
        started.append(start(*arguments, **options))
        return started[-1]

    monkeypatch.setattr(subprocess, "Popen", noted)

    def stop_once_running(message):
        if started:
            raise StoppedError

    case = read(synthetic_tables(10, 80, 10), Solver="cbc", Gap=0, Time_limit=600)
    with pytest.raises(StoppedError):
        watch(lambda work: solve_case(case, work), stop_once_running)
    assert started[0].wait(30) != 0


def test_a_stop_does_not_wait_for_a_deaf_solver():
    release = threading.Event()
    finished = []

    def stop(message):
        raise StoppedError

    with pytest.raises(StoppedError):
        watch(lambda work: finished.append(release.wait(30)), stop)
    assert finished == []
    release.set()


def test_an_option_that_highs_refuses_is_noticed(monkeypatch):
    monkeypatch.setitem(highs.OPTIONS, "no_such_option", True)
    with pytest.raises(pysolver.NoPlanError, match="refuses no_such_option"):
        solve(tiny())


def test_running_out_of_memory_is_called_that(monkeypatch):
    monkeypatch.setattr(highspy.Highs, "getModelStatus", lambda self: highs.KNOWN.kMemoryLimit)
    with pytest.raises(pysolver.NoPlanError, match="out of memory"):
        solve(tiny())


def test_an_exported_model_says_how_it_differs_from_the_program(cli, tmp_path):
    cli("new", tmp_path / "a.xlsx", "--from", CASES / "numerics/big-m")
    cli("export", tmp_path / "a.xlsx", tmp_path / "min")
    assert "maximises its negative" in (tmp_path / "min/upper.lp").read_text()
    (tmp_path / "min/settings.csv").write_text("Setting,Value\nMethod,three-step\n")
    cli("export", tmp_path / "min", tmp_path / "shrunk")
    assert "before three-step shrinks" in (tmp_path / "shrunk/lower.lp").read_text()


@pytest.mark.parametrize("solver", ["highs", "cbc"])
def test_a_model_with_nothing_left_to_decide(solver):
    tables = tiny(Canals=[["River", "Crop", "Target"], ["Nile", "Rice", 0]])
    tables["Crops"] = [["Crop", "Benefit", "Shortage cost", "Minimum supply"], ["Rice", 10, 30, 1]]
    plan = solve(tables, Solver=solver)
    assert (plan.status, plan.benefit, plan.plan_range) == ("optimal", (0, 0), (0, 0))
