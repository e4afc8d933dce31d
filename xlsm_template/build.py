"""Builds the templates from CSV and VBA text, and the reference of their tables: python -m xlsm_template.build"""

from pathlib import Path

from addin.vba_project import compile_project
from pysolver.case.reckoning import GREGORIAN, MonthPart
from pysolver.grids.csv_folder import CsvFolder
from pysolver.operation.policies.adaptive import Adaptive
from pysolver.reading.inputs import checked
from pysolver.reading.tables.draft import Draft
from pysolver.reading.tables.reader import read_whole
from pysolver.template.build import TEMPLATES, build_workbook
from pysolver.writing.period_headers import period_entries
from xlsm_template import reference

HERE = Path(__file__).parent
EXAMPLES = {TEMPLATES[kind]: HERE / {"water": "ajabshir"}.get(kind, kind) for kind in TEMPLATES if kind != "empty"}


def emptied(district: Draft) -> Draft:
    """Keep only twelve months and the crop types of the example.

    Method, Policy and Replay buys are set, as their blanks suit the paper and older files. Policy is one that needs
    no allocation rule, and adopting a rule changes it.
    """
    months = period_entries(MonthPart(GREGORIAN, 1), by_ten_days=False)
    settings = {name: district.settings[name] for name in ("format_version", "method", "replay_buys")}
    settings["policy"] = Adaptive.name, district.settings["policy"][1]
    return Draft({"Periods": months, "Crop types": district.tables["Crop types"]}, settings)


def build(name: str) -> bytes:
    if name == TEMPLATES["empty"]:
        draft = emptied(read_whole(CsvFolder(HERE / "district")))
    else:
        checked(draft := read_whole(CsvFolder(EXAMPLES[name])))
    modules = {"SolveButton.bas": (HERE / "SolveButton.bas").read_text(encoding="ascii")}
    macros = compile_project(build_workbook(draft, None, is_example=True), modules)
    return build_workbook(draft, macros, is_example=True)


if __name__ == "__main__":
    reference.PAGE.write_text(reference.updated_page(), encoding="utf-8")
    for template in TEMPLATES.values():
        (HERE / template).write_bytes(build(template))
