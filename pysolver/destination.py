"""Which file a command writes: the input workbook itself, a copy of it, or a new workbook for a CSV folder."""

from pathlib import Path

from pysolver.errors import FileError, InputError, errors_among
from pysolver.grids.cells import Source
from pysolver.grids.workbook_file import WorkbookFile
from pysolver.reading.tables.draft import Draft
from pysolver.reading.tables.upgrade import upgraded
from pysolver.template.build import build_workbook, packaged_macros
from pysolver.template.left_behind import in_a_sentence, left_behind, left_behind_page
from pysolver.writing.files import check_replaceable
from pysolver.writing.placing import lay_out
from pysolver.writing.workbook_file import FileWriter

SUFFIXES = (".xlsm", ".xlsx")


def check_output(output: Path, input_path: Path | None = None) -> None:
    """Refuse an output whose suffix does not fit the input.

    Excel will not open a workbook whose name and content disagree about macros.
    """
    allowed = (input_path.suffix.lower(),) if input_path and not input_path.is_dir() else SUFFIXES
    if output.suffix.lower() not in allowed:
        raise FileError(f"Cannot write {output.name}: its name must end in {' or '.join(allowed)}.")
    check_replaceable(output)


def new_workbook(draft: Draft, path: Path, is_example: bool = False) -> bytes:
    if errors_among(draft.findings):
        raise InputError(draft.findings)  # A cell that cannot be read would be lost on the way.
    has_macros = path.suffix.lower() == ".xlsm"
    if has_macros and draft.is_district:
        draft = upgraded(draft)  # There is one template for districts, and its macros need its sheets.
    return build_workbook(draft, packaged_macros(draft) if has_macros else None, is_example)


def save(writer: FileWriter, target: Path, input_path: Path) -> None:
    """A solve takes time, and what was saved into the input meanwhile must not be lost."""
    if (
        target.exists()
        and input_path.is_file()
        and target.samefile(input_path)
        and not writer.source.still_matches(target)
    ):
        raise FileError(
            f"{target.name} was changed by another program while it was being solved. Run the command again."
        )
    writer.save(target)


def writer_for_new(draft: Draft, path: Path) -> FileWriter:
    return FileWriter(WorkbookFile(new_workbook(draft, path), path.name))


def list_what_is_left_behind(writer: FileWriter, original: Source, draft: Draft) -> str:
    """List what a copy lacks, on a sheet of that copy.

    Returns a sentence for the user, or nothing if all was copied.
    """
    if not (items := left_behind(original, draft)):
        return ""
    writer.write(lay_out(left_behind_page(items)))
    return in_a_sentence(items)
