"""The committed workbook and add-in: they match their sources, and pass every check that needs no Excel."""

import io
import re
import subprocess
import sys
from pathlib import Path

import olefile
import openpyxl
import pytest
from lxml import etree
from oletools.olevba import VBA_Parser
from pyopenvba import ExcelFile
from pyopenvba.exceptions import VBACompileError
from pyopenvba.interpreter._parse import parse_module
from pyvbaanalysis import analyze_module, analyze_office_file

from addin import build as add_in
from addin.real_decorators import decorated_udfs
from tests.excel.macros import is_class
from tests.helpers import AJABSHIR, parts, rewrite
from xlsm_template import build as templates, reference

BUILT = [add_in.BUILT, *(templates.HERE / name for name in templates.EXAMPLES)]
OF_WATER = ("PLAN", "BENEFIT", "TARGET", "ALLOCATION", "SHORTAGE", "AREA", "RELEASE", "STORAGE")
OF_FUZZY = ("CUT", "POSSIBILITY", "NECESSITY", "LP")
FUNCTIONS = {*(f"WATER_{name}" for name in OF_WATER), *(f"FUZZY_{name}" for name in OF_FUZZY)}


def modules(path):
    with ExcelFile(path) as file:
        return {name: file.get_module(name) for name in file.module_names()}


def audit(path):
    run = subprocess.run([Path(sys.executable).with_name("openxml-audit"), path], capture_output=True, text=True)
    return "" if run.returncode == 0 and "Errors: 0" in run.stdout else run.stdout + run.stderr


def test_the_add_in_matches_its_sources():
    assert parts(add_in.BUILT) == parts(io.BytesIO(add_in.build())), "run: python -m addin.build"


@pytest.mark.parametrize("name", templates.EXAMPLES)
def test_the_templates_match_their_sources(name):
    built = parts(io.BytesIO(templates.build(name)))
    assert parts(templates.HERE / name) == built, "run: python -m xlsm_template.build"


def test_the_reference_page_matches_the_schema():
    assert reference.PAGE.read_text(encoding="utf-8") == reference.updated_page(), "run: python -m xlsm_template.build"


@pytest.mark.parametrize("path", BUILT, ids=lambda path: path.name)
def test_the_vba_passes_static_analysis(path):
    assert [(module, problem) for module, found in analyze_office_file(str(path)).items() for problem in found] == []
    assert all(parse_module(source, name=name) for name, source in modules(path).items())
    extracted = {Path(name).stem for _, _, name, _ in VBA_Parser(str(path)).extract_macros()}
    assert extracted == set(modules(path))


def test_the_checks_find_planted_faults():
    assert any(problem.severity.value == "error" for problem in analyze_module("Function F(scale)\nEnd Function\n"))
    with pytest.raises(VBACompileError, match="never closed"):
        parse_module("Sub A()\nx = 1\n")


def test_every_button_names_a_real_sub():
    ribbon = etree.fromstring(parts(add_in.BUILT)["customUI/customUI14.xml"])
    source = modules(add_in.BUILT)["Ribbon"]
    assert set(ribbon.xpath("//@onAction")) == set(re.findall(r"Public Sub (\w+)\(control As Object\)", source))
    first_group = ribbon.xpath("//*[local-name()='group'][1]/*/@label")
    assert first_group == ["New", "Check", "Solve", "Compare", "Sweep", "Analyse", "Export"]
    for path in BUILT[1:]:
        (macro,) = re.findall(r"\[0]!(\w+)", parts(path)["xl/drawings/vmlDrawing1.vml"].decode())
        called = re.search(rf'Sub {macro}\(\).*Run "pysolver.xlam!(\w+)"', modules(path)["SolveButton"], re.DOTALL)[1]
        assert f"Public Sub {called}()" in source


def test_nothing_that_excel_can_call_by_name_takes_text():
    """A shape in a workbook with no macros can name any of these, Private or not, and give it numbers and text."""
    declared = r"^(?:[A-Za-z]+ )*?(?:Sub|Function|Property \w+) (\w+).*?\((.*)\)"
    sources = [source for source in modules(add_in.BUILT).values() if not is_class(source)]
    found = dict(
        pair for source in sources for pair in re.findall(declared, re.sub("(?m)^ +", "", source), re.MULTILINE)
    )
    assert {"OnPysolverSolve", "SolveActiveWorkbook", "Workbook_Open", "WATER_PLAN"} < found.keys()
    takes_text = {
        name for name, parameters in found.items() if not re.fullmatch(r"([\w ]+ As (Object|Range),?)*", parameters)
    }
    assert takes_text == FUNCTIONS  # Their arguments reach Python as data.


def test_every_function_has_a_wrapper_and_help():
    built = modules(add_in.BUILT)
    wrapped = re.findall(r'(\w+) = TheBridge.CallFunction\("\1"', built["Functions"])
    assert set(wrapped) == FUNCTIONS == set(re.findall(r'Macro:="(\w+)"', built["FunctionHelp"]))
    for name in wrapped:
        declared = getattr(decorated_udfs(), name).__xlfunc__
        assert all(len(doc) < 256 for doc in (declared["ret"]["doc"], *(item["doc"] for item in declared["args"])))


def test_the_add_in_is_an_add_in():
    assert b"ms-excel.addin.macroEnabled" in parts(add_in.BUILT)["[Content_Types].xml"]


@pytest.mark.parametrize("path", BUILT, ids=lambda path: path.name)
@pytest.mark.wide
def test_the_ooxml_is_valid(path):
    assert audit(path) == ""


@pytest.mark.wide
def test_the_ooxml_stays_valid_after_every_command_and_the_audit_finds_a_planted_fault(cli, template):
    for command in ("solve", "compare", "analyse", "sweep", "solve"):
        assert cli(command, template, "--set", "Stress draws=5", "--set", "Sweep steps=2").status == 0
    assert cli("levels", template, "--yes", "--split", "20/20/20/20/20").status == 0
    assert audit(template) == ""
    rewrite(template, "xl/worksheets/sheet12.xml", lambda xml: xml.replace("<sheetData>", "<nonsense/><sheetData>"))
    assert audit(template) != ""


@pytest.mark.parametrize("path", BUILT[1:], ids=lambda path: path.name)
def test_header_cells_match_their_tables_columns(path):
    """Excel repairs a file in which they differ, and the audit does not look."""
    tables = [(sheet, table) for sheet in openpyxl.load_workbook(path) for table in sheet.tables.values()]
    assert len(tables) >= 2
    for sheet, table in tables:
        assert [cell.value for cell in sheet[table.ref][0]] == table.column_names


def test_the_template_has_its_drop_downs_and_marks_what_is_illustrative():
    book = openpyxl.load_workbook(BUILT[1])
    lists = {
        str(rule.sqref): rule.formula1
        for rule in book["Settings"].data_validations.dataValidation
        if rule.type == "list"
    }
    assert (lists["B6"], lists["B7"]) == ('"fuzzy,interval,robust"', '"possibility,necessity"')
    assert all("illustrative" in book[name]["A3"].value for name in ("Levels", "Flows", "Settings"))
    assert {path.stem.title() for path in AJABSHIR.iterdir()} == {name for sheet in book for name in sheet.tables}


@pytest.mark.parametrize("path", BUILT, ids=lambda path: path.name)
def test_the_vba_project_claims_no_compiled_code(path):
    """MS-OVBA 2.3.4.1: on write, Version must be 0xFFFF, and there must be no cache."""
    stream = olefile.OleFileIO(parts(path)["xl/vbaProject.bin"]).openstream("VBA/_VBA_PROJECT").read()
    assert (stream[:5], len(stream)) == (b"\xcc\x61\xff\xff\x00", 7)


@pytest.mark.parametrize("path", BUILT, ids=lambda path: path.name)
def test_nothing_sends_an_excel_user_to_a_terminal_or_hides_an_error(path):
    texts = [*modules(path).values(), *(part.decode() for name, part in parts(path).items() if name.endswith(".xml"))]
    assert [text for text in texts if re.search("terminal|pysolver (install|doctor)|IFERROR", text)] == []
