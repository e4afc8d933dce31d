"""Adopting a rule that was found: its points go into Allocation rule, and it becomes the Policy."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from pathlib import Path

from pysolver.case.allocation_rule import ALLOCATION_RULE
from pysolver.errors import InputError, PysolverError, errors_among
from pysolver.grids.book import BookSource
from pysolver.grids.cells import Source, position
from pysolver.grids.csv_folder import CsvFolder
from pysolver.reading.format.own_sheets import FIND_RULE, POINT_HEADERS, RULE_SEARCH
from pysolver.reading.format.schema import RULE_POINTS, SETTINGS_TABLE
from pysolver.reading.tables.draft import Draft, Entry
from pysolver.reading.tables.reader import read_draft
from pysolver.writing import replacing
from pysolver.writing.inputs import InputTable, csv_bytes, input_table
from pysolver.writing.publish import BookWriter, own_sheet

Points = Sequence[Mapping[str, float]]
"""A rule, as in the JSON: each point has a priority, an available and a share."""


def read_old_rule(source: Source) -> Draft:
    """Read what is about to be replaced. Raises if the input cannot hold a rule."""
    old = read_draft(source, (), (RULE_POINTS,))
    if old.broken:
        raise InputError(errors_among(old.findings))
    if old.version < RULE_POINTS.since:
        raise PysolverError(
            f"A file of format version {old.version} cannot hold an allocation rule. Click Upgrade, or run "
            "pysolver new FILE --from INPUT, and adopt the rule in the copy. Nothing was written."
        )
    return old


def chosen(rules: Sequence[Points], number: int) -> Points:
    if not 1 <= number <= len(rules):
        offered = f"Choose a number from 1 to {len(rules)}" if rules else "No rule qualifies"
        raise PysolverError(f"There is no rule {number}. {offered}. Nothing was written.")
    return rules[number - 1]


def rules_on_the_sheet(source: BookSource) -> list[Points]:
    """Read the points that Rule search shows."""
    sheet = own_sheet(source, RULE_SEARCH)
    cells = source.sheet(sheet).cells if sheet in source.sheet_names() else {}
    rows = ([cells[row].get(at) for at in range(1, len(POINT_HEADERS) + 1)] for row in sorted(cells))
    rules = defaultdict[str, list[dict[str, float]]](list)
    for label, *others in rows:
        figures = [cell for cell in others if isinstance(cell, float)]
        if (name := re.match(r"\W*(Rule \d+): ", str(label))) and len(figures) == len(others):
            priority, first, first_share, last, last_share = figures
            for available, share in ((first, first_share), (last, last_share)):
                rules[name[1]].append({"priority": priority, "available": available, "share": share})
    if not rules:
        raise PysolverError(f"{RULE_SEARCH} shows no rules. First choose Operate > {FIND_RULE}.")
    return list(rules.values())


def what_changes(old: Draft, number: int) -> str:
    """Word what adopting does, after the verb "replace"."""
    return f"{RULE_POINTS.name} with rule {number}" + ("" if _is_the_policy(old) else ", and the Policy with that rule")


def _is_the_policy(old: Draft) -> bool:
    return old.typed_policy == ALLOCATION_RULE


def _table(points: Points) -> InputTable:
    keys = {"Priority": "priority", "Available water": "available", "Share": "share"}
    return input_table(RULE_POINTS, [Entry({name: point[key] for name, key in keys.items()}, {}) for point in points])


def _policy_cells(old: Draft) -> tuple[int, dict[int, str]]:
    """The row of Settings that is to hold the Policy, and its new cells."""
    layout = old.layouts[SETTINGS_TABLE.name]
    cells = {layout.known["Value"]: ALLOCATION_RULE}
    if "policy" in old.settings:
        return position(old.settings["policy"][1].cell)[0], cells
    return layout.box.bottom + 1, cells | {layout.known["Setting"]: "Policy"}


def replace_in_folder(folder: Path, old: Draft, points: Points) -> list[str]:
    contents = {RULE_POINTS.name: csv_bytes(_table(points))}
    if not _is_the_policy(old):
        file_name = old.layouts[SETTINGS_TABLE.name].grid.sheet
        is_new = "policy" not in old.settings
        contents[SETTINGS_TABLE.name] = CsvFolder(folder).with_cells(file_name, *_policy_cells(old), is_new)
    return replacing.replace_in_folder(folder, contents)


def replace_in_book(book: BookWriter, old: Draft, points: Points) -> list[str]:
    table = replacing.Replacement(_table(points), old.layouts.get(RULE_POINTS.name))
    if _is_the_policy(old):
        return replacing.replace_in_book(book, "rule", [table])
    settings = old.layouts[SETTINGS_TABLE.name]
    book.check_writable([settings.grid.sheet])
    add_a_row = None if "policy" in old.settings else replacing.row_adder(book, settings, "Setting", "Policy")
    kept = replacing.replace_in_book(book, "rule", [table], f"Policy was {old.typed_policy or 'blank'}.")
    if add_a_row:
        add_a_row()
    row, cells = _policy_cells(old)
    book.set_cells(settings.grid.sheet, {(row, column): text for column, text in cells.items()})
    return kept
