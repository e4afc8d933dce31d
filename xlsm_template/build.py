"""Builds the templates from CSV and VBA text, and the reference of their tables: python -m xlsm_template.build"""

from pathlib import Path

from addin.vba_project import compile_project
from pysolver.grids.csv_folder import CsvFolder
from pysolver.reading.inputs import checked
from pysolver.reading.tables.reader import read_whole
from pysolver.template.build import TEMPLATES, build_workbook
from xlsm_template import reference

HERE = Path(__file__).parent
EXAMPLES = {TEMPLATES[kind]: HERE / {"water": "ajabshir"}.get(kind, kind) for kind in TEMPLATES}


def build(name: str) -> bytes:
    draft = read_whole(CsvFolder(EXAMPLES[name]))
    checked(draft)
    modules = {"SolveButton.bas": (HERE / "SolveButton.bas").read_text(encoding="ascii")}
    macros = compile_project(build_workbook(draft, None, is_example=True), modules)
    return build_workbook(draft, macros, is_example=True)


if __name__ == "__main__":
    reference.PAGE.write_text(reference.updated_page(), encoding="utf-8")
    for template in EXAMPLES:
        (HERE / template).write_bytes(build(template))
