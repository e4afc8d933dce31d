"""The exported sub-problems, solved from their files by HiGHS and by CBC, give the answer that Solve gives."""

import re
import subprocess
from pathlib import Path

import highspy
import pytest

from pysolver.solving.engines import cbc
from pysolver.solving.matrices.names import safe_words
from tests.helpers import AJABSHIR, CASES, ROOT, folder_tables, random_tables, tiny, two_levels, write_folder

DISTRICT = ROOT / "xlsm_template" / "district"
METHODS = ["fuzzy", "interval", "robust"]


def by_highs(name):
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("mip_rel_gap", 0)
    highs.readModel(name)
    highs.run()
    assert highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return highs.getObjectiveValue()


def by_cbc(name):
    solution = Path(name).with_suffix(".sol")  # Its own, since newer releases of CBC add to a file that exists.
    command = [cbc._program(), name, "-solve", "-solution", solution]
    log = subprocess.run(command, capture_output=True, text=True).stdout
    assert "invalid" not in log.lower()  # CBC would go on under names of its own.
    return float(re.match(r"Optimal.* - objective value (\S+)", solution.read_text())[1])


@pytest.fixture
def exported(cli, tmp_path, monkeypatch):
    """Export some tables, and give Solve's answer."""

    def export(tables, **settings):
        given = [row for row in tables.get("Settings", [[]])[1:] if row[0].replace(" ", "_") not in settings]
        changed = [[name.replace("_", " "), value] for name, value in settings.items()]
        folder = write_folder(tmp_path / "case", tables | {"Settings": [["Setting", "Value"], *given, *changed]})
        assert cli("export", folder, tmp_path / "out").status == 0
        monkeypatch.chdir(tmp_path / "out")  # On Windows, HiGHS cannot open a path with accents.
        return cli("solve", folder, "--json").json

    return export


def assert_both_engines_give(ends):
    for engine in (by_highs, by_cbc):
        found = sorted(engine(f"{side}-milp.lp") for side in ("lower", "upper"))
        assert found == pytest.approx(ends, rel=2e-6, abs=2e-5), engine.__name__


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("folder", [AJABSHIR, CASES / "loucks"], ids=["Ajabshir", "Loucks"])
@pytest.mark.wide
def test_the_published_cases(exported, folder, method):
    plan = exported(folder_tables(folder), Method=method)
    assert_both_engines_give(plan["satisfaction"] or plan["benefit"])


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("seed", range(8))
def test_random_cases(exported, seed, method):
    plan = exported(random_tables(seed), Method=method, Risk_weight=seed % 2 * 0.4)
    assert_both_engines_give(plan["satisfaction"] or plan["benefit"])


@pytest.mark.parametrize("method", ["fuzzy", "robust"])
def test_a_district_with_priorities_and_rules(exported, tmp_path, method):
    tables = folder_tables(DISTRICT)
    plan = exported(tables, Method=method)
    assert_both_engines_give(plan["satisfaction"] or plan["benefit"])
    assert "storage_Upper_river_Low_Oct" in (tmp_path / "out/upper-milp.lp").read_text()


def test_lambda_is_where_the_goal_meets_the_falling_flow(exported, tmp_path):
    """Z = 10 (8 − 4λ) must reach 40 + 40λ, so λ = ½. The lower side keeps the target of 6, and can do the same."""
    exported(tiny(Flows=[["River", "Level", "Flow"], ["Nile", "Sure", "[4, 8]"]]), Method="fuzzy")
    assert_both_engines_give([0.5, 0.5])
    text = (tmp_path / "out/upper-milp.lp").read_text()
    assert "OBJ: satisfaction" in text
    assert "allocation_Nile_Rice_Sure" in text
    assert "target_Nile_Rice = 6" in (tmp_path / "out/lower-milp.lp").read_text()


def test_an_aspiration_that_is_out_of_reach_gives_zero(exported):
    exported(tiny(**two_levels("[2, 3]", "[6, 8]")), Method="fuzzy", Aspiration_low=500, Aspiration_high=600)
    assert_both_engines_give([0, 0])


def test_any_names_can_be_read_by_both_engines(exported, tmp_path):
    names = ["گندم", "جو", "Maïs doux", "Maïs-doux", "2nd <= crop", "x" * 90, "x" * 91]
    crops = [["Crop", "Benefit", "Shortage cost"], *([name, 10 + number, 30] for number, name in enumerate(names))]
    canals = [["River", "Crop", "Target"], *(["Nile", name, "[0, 1]"] for name in names)]
    exported(tiny(Crops=crops, Canals=canals), Method="interval")
    assert_both_engines_give([sum(range(11, 17))] * 2)
    assert (tmp_path / "out/upper-milp.lp").read_text().isascii()
    assert "crop2 = جو" in (tmp_path / "out/lp-names.txt").read_text(encoding="utf-8")


def test_each_name_gets_a_word_of_its_own():
    words = safe_words("river", ["River 1", "River-1", "Río", "رود ۲", "2"])
    assert list(words.values()) == ["River_1", "River_1_2", "Rio", "river4", "2"]


@pytest.mark.parametrize(
    ("folder", "method"),
    [
        (ROOT / "xlsm_template" / "program", "fuzzy"),
        (CASES / "program-zimmermann", "fuzzy"),
        (CASES / "program-interval", "two-step"),
        (CASES / "program-interval", "robust"),
    ],
)
def test_a_general_program(exported, folder, method):
    answer = exported(folder_tables(folder), Method=method)
    assert_both_engines_give(answer["satisfaction"] or answer["objective"])
