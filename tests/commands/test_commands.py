"""The command line and the Python API: the surface that every later release must keep."""

import json
import os
import re
import signal
import subprocess
import sys

import highspy
import pandas as pd
import pytest

import pysolver
from tests.helpers import AJABSHIR, CASES, PAPER_EXAMPLE, ROOT, copy_of, row_of, sheet_rows, tiny, write_folder


def test_the_public_names():
    assert set(pysolver.__all__) >= {
        "Case", "Fuzzy", "InputError", "NoPlanError", "Plan", "Program", "ProgramPlan",
        "Row", "Settings", "read", "solve",
    }  # fmt: skip
    plan = pysolver.solve(pysolver.read(str(CASES / "loucks")))
    assert all(
        isinstance(getattr(plan, name), pd.DataFrame)
        for name in ("targets", "allocations", "crops", "purchases", "river_use")
    )


def test_json_is_alone_on_standard_output_and_writes_nothing(template):
    before = template.read_bytes()
    run = subprocess.run(
        [sys.executable, "-m", "pysolver", "solve", template, "--json"], cwd=ROOT, capture_output=True, check=True
    )
    answer = json.loads(run.stdout)
    assert answer.keys() >= {
        "status",
        "method",
        "gap",
        "benefit",
        "plan_range",
        "satisfaction",
        "aspiration",
        "warnings",
    }
    assert list(answer["targets"][0]) == ["river", "crop", "target", "z"]
    assert list(answer["allocations"][0]) == ["river", "crop", "level", "allocation", "shortage"]
    assert list(answer["purchases"][0]) == ["crop", "alternative", "level", "bought", "volume"]
    assert template.read_bytes() == before


def test_a_console_that_cannot_show_greek_is_no_failure():
    environment = os.environ | {"PYTHONIOENCODING": "ascii"}
    run = subprocess.run(
        [sys.executable, "-m", "pysolver", "solve", AJABSHIR], cwd=ROOT, env=environment, capture_output=True
    )
    assert (run.returncode, b"Satisfaction" in run.stdout) == (0, True)


def test_piped_output_is_unicode_whatever_the_code_page(tmp_path):
    folder = write_folder(tmp_path / "case", tiny(Crops=[*tiny()["Crops"], ["گندم", 1, 1]]))
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONIOENCODING"}
    environment |= {"LC_ALL": "C", "PYTHONCOERCECLOCALE": "0", "PYTHONUTF8": "0"}
    run = subprocess.run([sys.executable, "-m", "pysolver", "solve", folder], env=environment, capture_output=True)
    assert ("λ" in run.stdout.decode(), "گندم" in run.stderr.decode()) == (True, True)


def test_a_workbook_that_another_program_holds_is_called_that(cli, template, monkeypatch):
    def locked(path):
        raise PermissionError(13, "Permission denied")

    monkeypatch.setattr(type(template), "read_bytes", locked)
    assert "open in Excel" in cli("solve", template).err


@pytest.mark.parametrize("errors", [None, subprocess.STDOUT])
def test_a_reader_that_goes_away_does_not_stop_the_writing(template, errors):
    with subprocess.Popen(
        [sys.executable, "-m", "pysolver", "solve", template], cwd=ROOT, stdout=subprocess.PIPE, stderr=errors
    ) as process:
        process.stdout.close()
    assert process.returncode == 0
    assert row_of(sheet_rows(template, "Summary"), "Benefit")[1] == pytest.approx(2739.258e6, rel=1e-5)


def test_new_never_overwrites_unasked(cli, tmp_path):
    path = tmp_path / "a.xlsm"
    path.write_text("mine")
    assert (cli("new", path).status, path.read_text()) == (2, "mine")
    assert cli("new", path, "--force").status == 0
    assert pysolver.read(path) == pysolver.read(PAPER_EXAMPLE)


@pytest.mark.parametrize("suffix", [".xlsx", ".xlsm"])
def test_a_folder_is_solved_into_a_new_workbook(cli, tmp_path, suffix):
    folder = copy_of(CASES / "loucks", tmp_path)
    files = set(folder.iterdir())
    assert "425" in cli("solve", folder).out
    assert cli("solve", folder, "--output", tmp_path / f"a{suffix}").status == 0
    assert row_of(sheet_rows(tmp_path / f"a{suffix}", "Summary"), "Benefit")[1:3] == pytest.approx([425, 425])
    assert set(folder.iterdir()) == files


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["--set", "Methd=robust"], 'did you mean "Method"'),
        (["--set", "Gap=2"], "from 0 to 1"),
        (["--output", "out.xlsx"], "must end in .xlsm"),
        (["--output", "nowhere/out.xlsm"], "folder does not exist"),
    ],
)
def test_a_mistake_on_the_command_line_writes_nothing(cli, template, arguments, words):
    before = template.read_bytes()
    result = cli("solve", template, *arguments)
    assert (result.status, template.read_bytes()) == (2, before)
    assert words in result.err


def test_a_missing_input(cli, tmp_path):
    assert cli("solve", tmp_path / "absent.xlsm").status == 2
    assert "crops.csv" in cli("solve", tmp_path).err


def test_the_exported_models_give_the_benefit_in_another_program(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)  # On Windows, HiGHS cannot open a path with accents.
    cli("export", AJABSHIR, tmp_path)
    for side, benefit in (("lower", 2739.604), ("upper", 2771.856)):
        highs = highspy.Highs()
        highs.setOptionValue("output_flag", False)
        highs.setOptionValue("mip_rel_gap", 0)
        highs.readModel(f"{side}.lp")
        highs.run()
        assert highs.getObjectiveValue() == pytest.approx(benefit * 1000, rel=1e-5)
    assert re.search(r"crop \d: Almond", (tmp_path / "lp-names.txt").read_text())


def test_export_does_not_overwrite_other_tables_unasked(cli, tmp_path):
    folder = write_folder(tmp_path / "mine", tiny())
    before = (folder / "crops.csv").read_bytes()
    assert (cli("export", AJABSHIR, folder).status, (folder / "crops.csv").read_bytes()) == (2, before)
    assert cli("export", AJABSHIR, folder, "--force").status == 0
    assert "alternatives.csv is not a table of this input" in cli("export", CASES / "loucks", folder, "--force").err


@pytest.mark.skipif(sys.platform == "win32", reason="sends a POSIX signal")
def test_ctrl_c_stops_a_batch_with_nothing_lost(template):
    before = template.read_bytes()
    script = "import signal, sys; signal.signal(2, signal.default_int_handler)"
    script += "; from pysolver.cli import main; sys.exit(main())"
    command = [sys.executable, "-c", script, "analyse", template, "--set", "Stress draws=100000"]
    with subprocess.Popen(command, cwd=ROOT, stderr=subprocess.PIPE, text=True) as process:
        assert " of " in process.stderr.readline()
        process.send_signal(signal.SIGINT)
        assert process.stderr.read().endswith("Stopped. Nothing was written.\n")
    assert (process.returncode, template.read_bytes()) == (130, before)
