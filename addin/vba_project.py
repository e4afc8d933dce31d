"""A vbaProject.bin from modules kept as text."""

import tempfile
import zipfile
from collections.abc import Mapping
from pathlib import Path

from pyopenvba import ExcelFile, VBAModuleKind


def _crlf(source: str) -> str:
    return source.replace("\r\n", "\n").replace("\n", "\r\n")


def compile_project(workbook: bytes, modules: Mapping[str, str]) -> bytes:
    """`workbook` has no macros yet, and gives the project a module for each of its sheets. Keys are file names."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "draft.xlsm")
        path.write_bytes(workbook)
        with ExcelFile(path) as file:
            project = file.add_vba_project()
            for file_name, source in modules.items():
                name, _, suffix = file_name.partition(".")
                if name == "ThisWorkbook":
                    file.set_module(name, _crlf(source))
                else:
                    project.add_module(
                        name, _crlf(source), kind=VBAModuleKind.other if suffix == "cls" else VBAModuleKind.standard
                    )
            file.save()
        with zipfile.ZipFile(path) as archive:
            return archive.read("xl/vbaProject.bin")
