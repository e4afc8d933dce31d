"""`pysolver export`: the tables as CSV."""

from pathlib import Path

from pysolver.errors import FileError
from pysolver.reading.format.schema import TABLES, as_of, tables_as_of
from pysolver.reading.tables.draft import Draft
from pysolver.writing.files import make_folder, write_bytes
from pysolver.writing.inputs import csv_bytes, input_table, settings_table


def export_tables(draft: Draft, folder: Path, force: bool) -> None:
    """Write a draft's tables as CSV files. One that differs is replaced only by `force`."""
    tables = [input_table(as_of(TABLES[name], draft.version), entries) for name, entries in draft.tables.items()]
    files = {folder / table.table.file_name: csv_bytes(table) for table in (*tables, settings_table(draft))}
    for table in tables_as_of(TABLES.values(), max(draft.version, 2)):
        # A table left over from another case would be read as part of this one.
        path = folder / table.file_name
        if path.exists() and path not in files:
            raise FileError(f"{path} is not a table of this input. Move it, or export to another folder.")
        if path.exists() and not force and path.read_bytes() != files[path]:
            raise FileError(f"{path} exists and differs. Add --force to replace it.")
    make_folder(folder)
    for path, content in files.items():
        write_bytes(path, content)
