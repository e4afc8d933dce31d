"""`pysolver export`: the tables as CSV, and the two sub-models as LP files."""

import tempfile
from pathlib import Path

from pysolver.case.program import Program
from pysolver.case.water import Case
from pysolver.errors import FileError
from pysolver.program import optimise
from pysolver.program.methods import solve_program
from pysolver.reading.declared.schema import TABLES, as_of, tables_as_of
from pysolver.reading.tables.draft import Draft
from pysolver.solving.matrices.model import Model
from pysolver.solving.running.work import Work
from pysolver.water.fast.shortcuts import solve_fast
from pysolver.water.methods.chain import with_links_held
from pysolver.water.model.order import is_ranked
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


def _lp_bytes(model: Model) -> bytes:
    with tempfile.TemporaryDirectory() as scratch:
        path = Path(scratch, "model.lp")
        model.problem.writeLP(str(path))
        return path.read_bytes()


def export_models(case: Case | Program, folder: Path, work: Work) -> None:
    """The nested side depends on the other side's answer, so this solves."""
    if isinstance(case, Program):
        answer = solve_program(case, work)
        sides = {"lower": answer.lower.side, "upper": answer.upper.side}
        models = [optimise.linear_form(side).modelled()[0] for side in sides.values()]
        names = {"x": list(case.variables)}
        names |= {f"{which}.lp row": [row.name for row in side.sorted_rows] for which, side in sides.items()}
        remarks = ["Every row is written as <=, so a >= row has its signs turned round."]
        if case.sense == "min":
            remarks.append("The program is a min. This maximises its negative.")
        if case.settings.method == "three-step":
            remarks.append("This is the two-step model, before three-step shrinks the box.")
    else:
        outcome = solve_fast(case, work)
        models = [with_links_held(solved.side, solved.point) for solved in (outcome.lower, outcome.upper)]
        remarks = ["The objective is in volume units times price. Times the Volume unit, it is money."]
        if is_ranked(outcome.upper.side):
            remarks.append("Each link_ row holds what a rule or a Priority reached.")
        network = outcome.upper.side.network
        names = {
            "river": [row.name for row in network.rivers],
            "crop": [row.name for row in network.crops],
            "level": [row.name for row in network.levels],
            "period": [row.name for row in network.periods],
            "area": [row.name for row in network.fields],
            "intake": [row.name for row in network.intakes],
            "canal": [f"{row.river} / {row.crop}" for row in network.canals],
            "alternative": [f"{row.crop} / {row.name}" for row in network.alternatives],
        }
    for side, model in zip(("lower", "upper"), models, strict=True):
        write_bytes(folder / f"{side}.lp", "".join(f"\\ {remark}\n" for remark in remarks).encode() + _lp_bytes(model))
    lines = [f"{kind} {number}: {name}\n" for kind, items in names.items() for number, name in enumerate(items)]
    write_bytes(folder / "lp-names.txt", "".join(lines).encode())
