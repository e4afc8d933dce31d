"""A vbaProject.bin from modules kept as text."""

import tempfile
import zipfile
from collections.abc import Mapping
from pathlib import Path

from pyopenvba import ExcelFile, VBAModuleKind
from pyopenvba.cfb import CFB

# MS-OVBA 2.3.4.1: version 0xFFFF and no cache, so that any Excel compiles the source itself.
NOT_COMPILED = bytes.fromhex("cc61 ffff 00 0000")


def _crlf(source: str) -> str:
    return source.replace("\r\n", "\n").replace("\n", "\r\n")


def compile_project(workbook: bytes, modules: Mapping[str, str]) -> bytes:
    """Compile VBA modules into a vbaProject.bin.

    `workbook` has no macros yet, and gives the project a module for each of its sheets. Keys are file names.
    """
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "draft.xlsm")
        path.write_bytes(workbook)
        with ExcelFile(path) as file:
            project = file.add_vba_project()
            for file_name, source in modules.items():
                name = Path(file_name).stem
                if name == "ThisWorkbook":
                    file.set_module(name, _crlf(source))
                else:
                    kind = VBAModuleKind.other if file_name.endswith(".cls") else VBAModuleKind.standard
                    project.add_module(name, _crlf(source), kind=kind)
            file.save()
        with zipfile.ZipFile(path) as archive:
            project_file = CFB.from_bytes(archive.read("xl/vbaProject.bin"))
    project_file.write_stream_in_storage("VBA", "_VBA_PROJECT", NOT_COMPILED)
    return bytes(project_file.to_bytes())
