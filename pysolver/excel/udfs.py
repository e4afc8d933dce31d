"""The worksheet functions. The add-in's VBA wrappers and Function Wizard help are generated from these."""

import functools
from collections.abc import Callable
from typing import Any, cast

from pysolver.case.fuzzy import Fuzzy, Shape
from pysolver.case.settings import FORMAT_VERSION, PROGRAM_METHODS, SHARE
from pysolver.errors import InputError, PysolverError, errors_among, refusal
from pysolver.excel import arguments, spill
from pysolver.excel.arguments import AsGrid
from pysolver.excel.safe_xlwings import xw
from pysolver.reading.changes import changed
from pysolver.reading.checks.program import checked_program
from pysolver.reading.checks.settings import with_overrides
from pysolver.reading.checks.water import checked_case
from pysolver.reading.format.schema import CHANGES, PROGRAM, RIVERS, RULES, SETTINGS_TABLE, WATER_TABLES, tables_as_of
from pysolver.reading.tables.headers import find_header
from pysolver.reading.tables.reader import read_draft
from pysolver.reading.text.names import name_key, word_key

Function = Callable[..., Any]

# A longer text can fail to reach a cell from VBA.
LONGEST_TEXT = 255
ARGUMENT_HELP = {
    "tables": "The input tables with their headers, in any order, such as Crops[#All]. Then any changes to try.",
    "plan": "The spill of WATER_PLAN, such as A1#.",
    "river": "A river's name. Leave it out to sum over rivers.",
    "crop": "A crop's name. Leave it out to sum over crops.",
    "level": "A flow level's name.",
    "period": "A month or period. For a release, leave it out to sum over the season.",
    "outlook": '"bad" or "good" case. Leave it out for both.',
    "which": '"low" or "high". Leave it out for both.',
    "number": "A number, [low, high] or (low, high, left, right), in one cell or side by side.",
    "degree": "How possible a value must be to count, from 0 to 1.",
    "threshold": "What the number is compared with. It may be fuzzy too.",
    "sense": '">=" (the default) or "<=".',
    "fade": 'The shape: "linear" (the default) or "quadratic".',
    "program": "The Program table with its headers, such as Program[#All].",
    "method": "fuzzy, two-step, best-worst, robust or three-step; or a Settings table.",
}


def _fitted(value: Any) -> Any:
    if isinstance(value, list):
        return [_fitted(item) for item in value]
    return value[: LONGEST_TEXT - 1] + "…" if isinstance(value, str) and len(value) > LONGEST_TEXT else value


def worksheet_function(function: Function) -> Function:
    """Every argument comes as a Grid, and a user's mistake leaves as one line of text."""

    @functools.wraps(function)
    def guarded(*grids: Any) -> Any:
        try:
            for refused in (grid for grid in grids if isinstance(grid, InputError)):
                raise refused
            return _fitted(function(*grids))
        except InputError as error:
            errors = errors_among(error.findings)
            return _fitted(
                f"{spill.MESSAGE_PREFIX}{errors[0]}" + (f" ({len(errors) - 1} more)" if len(errors) > 1 else "")
            )
        except PysolverError as error:
            return _fitted(f"{spill.MESSAGE_PREFIX}{error}")

    declared: Function = guarded
    for name in function.__annotations__.keys() - {"return"}:
        declared = xw.arg(name, AsGrid, doc=ARGUMENT_HELP[name])(declared)
    return cast(Function, xw.func(category="Water Allocation")(declared))


def _ends(pair: list[float], which: Any) -> Any:
    return {"low": pair[0], "high": pair[1], "": pair}[arguments.word(which, ("low", "high"), "")]


@worksheet_function
def WATER_PLAN(*tables: Any) -> Any:
    """Solves the water allocation in the given tables, and spills the plan."""
    # A column of the user's own may make Rivers look like a table of a newer format.
    for newest in range(FORMAT_VERSION, 1, -1):
        source = arguments.tables(tables, [*tables_as_of(WATER_TABLES, newest), SETTINGS_TABLE, CHANGES])
        if RIVERS.name in source.names():
            break
    version = max(table.since for table in (*WATER_TABLES, CHANGES) if table is CHANGES or table.name in source.names())
    if RULES.name in source.names():  # Older formats refuse its newer columns, so no older formula has them.
        named = find_header(RULES, source.grid(RULES.name))[1]
        version = max([version, *(column.since for column in RULES.columns if column.name in named)])
    draft = read_draft(source, WATER_TABLES, (CHANGES,), version)
    changes = draft.tables.get(CHANGES.name, [])
    names = {
        name_key(str(note)) for row in changes for header, note in row.notes.items() if word_key(header) == "scenario"
    }
    if len(names) > 1:
        raise refusal(
            *draft.place(CHANGES.name), "the changes of several scenarios", "those of one; Compare solves them all"
        )
    return spill.water_rows(checked_case(changed(draft, changes)))


@worksheet_function
def WATER_BENEFIT(plan: Any, which: Any = None) -> Any:
    """The benefit of a plan spilled by WATER_PLAN."""
    return _ends(spill.look_up(plan, "Benefit"), which)


@worksheet_function
def WATER_TARGET(plan: Any, river: Any = None, crop: Any = None, which: Any = None) -> Any:
    """The water promised to a crop from a river. Its two ends are the same."""
    return _ends(spill.look_up(plan, "Target", *map(arguments.text, (river, crop))), which)


@worksheet_function
def WATER_ALLOCATION(plan: Any, river: Any = None, crop: Any = None, level: Any = None, which: Any = None) -> Any:
    """The water that a crop gets from a river at a flow level."""
    return _ends(spill.look_up(plan, "Allocation", *map(arguments.text, (river, crop, level))), which)


@worksheet_function
def WATER_SHORTAGE(plan: Any, river: Any = None, crop: Any = None, level: Any = None, which: Any = None) -> Any:
    """The part of the promise that a river fails to bring at a flow level."""
    return _ends(spill.look_up(plan, "Shortage", *map(arguments.text, (river, crop, level))), which)


def _cases(pair: list[float], outlook: Any) -> Any:
    return {"bad": pair[0], "good": pair[1], "": pair}[arguments.word(outlook, ("bad", "good"), "")]


@worksheet_function
def WATER_AREA(plan: Any, crop: Any = None) -> Any:
    """The area to plant, in the Area unit."""
    return spill.look_up(plan, "Area", crop=arguments.text(crop))[0]


@worksheet_function
def WATER_RELEASE(
    plan: Any, river: Any = None, crop: Any = None, level: Any = None, period: Any = None, outlook: Any = None
) -> Any:
    """The water that a canal delivers in a period at a flow level, in the bad and the good case."""
    names = (*map(arguments.text, (river, crop, level)), arguments.period(period))
    return _cases(spill.look_up(plan, "Release", *names), outlook)


@worksheet_function
def WATER_STORAGE(plan: Any, river: Any = None, level: Any = None, period: Any = None, outlook: Any = None) -> Any:
    """What a dam holds at the end of a period at a flow level, in the bad and the good case."""
    names = arguments.text(river), "", arguments.text(level), arguments.period(period)
    return _cases(spill.look_up(plan, "Storage", *names), outlook)


def _shape(fade: Any) -> Shape:
    shape: Shape = arguments.word(fade, ("linear", "quadratic"), "linear")
    return shape


def _margin(number: Any, threshold: Any, sense: Any) -> Fuzzy:
    """The fuzzy number that is 0 or more exactly when the comparison holds."""
    difference = arguments.fuzzy(number) - arguments.fuzzy(threshold)
    return difference if arguments.word(sense, (">=", "<="), ">=") == ">=" else -difference


@worksheet_function
def FUZZY_CUT(number: Any, degree: Any, fade: Any = None, which: Any = None) -> Any:
    """The interval of values that are possible to at least the given degree."""
    level = arguments.number(degree)
    if not SHARE.admits(level):
        raise arguments.fault(degree, str(SHARE))
    return _ends(list(arguments.fuzzy(number).cut(level, _shape(fade))), which)


@worksheet_function
def FUZZY_POSSIBILITY(number: Any, threshold: Any, sense: Any = None, fade: Any = None) -> Any:
    """How possible it is, from 0 to 1, that a fuzzy number is at least (or at most) the threshold."""
    return _margin(number, threshold, sense).possibility_at_least(0.0, _shape(fade))


@worksheet_function
def FUZZY_NECESSITY(number: Any, threshold: Any, sense: Any = None, fade: Any = None) -> Any:
    """How certain it is, from 0 to 1, that a fuzzy number is at least (or at most) the threshold."""
    return _margin(number, threshold, sense).necessity_at_least(0.0, _shape(fade))


@worksheet_function
def FUZZY_LP(program: Any, method: Any = None) -> Any:
    """Solves a fuzzy interval program, and spills the objective and each variable's interval."""
    is_table = method is not None and sum(map(len, method.cells.values())) > 1
    draft = read_draft(arguments.tables([program, method if is_table else None], (PROGRAM, SETTINGS_TABLE)), (PROGRAM,))
    if PROGRAM.name not in draft.tables.keys() | draft.broken:
        raise arguments.fault(program, "a table with the headers Row, Kind, Sense and Bound")
    overrides = {} if is_table else {"Method": arguments.word(method, PROGRAM_METHODS, "fuzzy")}
    return spill.program_rows(checked_program(with_overrides(draft, overrides)))
