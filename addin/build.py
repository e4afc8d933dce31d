"""Builds the add-in from text: python -m addin.build"""

import io
from pathlib import Path

import xlsxwriter

from addin import functions
from addin.vba_project import compile_project
from pysolver.excel.install import ADD_IN
from pysolver.ooxml.package import CONTENT_TYPES, Package
from pysolver.template.build import CREATED

HERE = Path(__file__).parent
BUILT = HERE.parent / "pysolver" / "data" / ADD_IN


def modules() -> dict[str, str]:
    declared = functions.declarations()
    written = sorted([*HERE.glob("*.bas"), *HERE.glob("*.cls")], key=str)
    return {
        **{path.name: path.read_text(encoding="ascii") for path in written},
        "Functions.bas": functions.wrappers(declared),
        "FunctionHelp.bas": functions.wizard_help(declared),
    }


def _workbook(macros: bytes | None) -> bytes:
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True}) as workbook:
        workbook.set_properties({"title": "Water Allocation", "comments": "The pysolver add-in.", "created": CREATED})
        workbook.add_worksheet()
        if macros:
            workbook.add_vba_project(io.BytesIO(macros), is_stream=True)
            workbook.add_custom_ui(HERE / "ribbon.xml")
    return file.getvalue()


def build() -> bytes:
    """An .xlam is an .xlsm under another content type."""
    package = Package(_workbook(compile_project(_workbook(None), modules())), ADD_IN)
    file = io.BytesIO()
    types = package.stream(CONTENT_TYPES).read().decode()
    package.put(CONTENT_TYPES, types.replace("ms-excel.sheet.macroEnabled", "ms-excel.addin.macroEnabled").encode())
    package.write(file)
    return file.getvalue()


if __name__ == "__main__":
    BUILT.write_bytes(build())
