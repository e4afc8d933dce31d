"""Small cases for tests, written as the tables that a user would type."""

import csv
import itertools
import json
import random
import shutil
import zipfile
from pathlib import Path

import openpyxl
import pandas as pd
import pytest

import pysolver

ROOT = Path(__file__).parent.parent
CASES = ROOT / "tests" / "cases"
AJABSHIR = CASES / "ajabshir"
PAPER_EXAMPLE = ROOT / "xlsm_template" / "ajabshir"
MILLION = 1e6


def tiny(**tables):
    """One crop worth 10 a unit and 30 a unit short; a target of up to 10; one sure flow of 6. Tables replace these."""
    return {
        "Crops": [["Crop", "Benefit", "Shortage cost"], ["Rice", 10, 30]],
        "Rivers": [["River"], ["Nile"]],
        "Canals": [["River", "Crop", "Target"], ["Nile", "Rice", "[0, 10]"]],
        "Levels": [["Level", "Probability"], ["Sure", 1]],
        "Flows": [["River", "Level", "Flow"], ["Nile", "Sure", 6]],
    } | tables


def two_levels(dry, wet, chance_of_dry=0.5):
    return {
        "Levels": [["Level", "Probability"], ["Dry", chance_of_dry], ["Wet", 1 - chance_of_dry]],
        "Flows": [["River", "Level", "Flow"], ["Nile", "Dry", dry], ["Nile", "Wet", wet]],
    }


def frames_of(tables):
    return {name: pd.DataFrame(rows[1:], columns=rows[0], dtype=object) for name, rows in tables.items()}


def read(tables, **settings):
    return pysolver.read(frames_of(tables), {name.replace("_", " "): value for name, value in settings.items()})


def solve(tables, **settings):
    return pysolver.solve(read(tables, **settings))


def errors(source, **settings):
    """Every error in a path or in tables, by its place."""
    with pytest.raises(pysolver.InputError) as raised:
        read(source, **settings) if isinstance(source, dict) else pysolver.read(source)
    found = {}
    for item in raised.value.findings:
        if item.severity == "error":
            place = f"{item.sheet}!{item.cell}"
            found[place] = f"{found.get(place, '')}{item}"
    return found


def write_folder(folder, tables, encoding="utf-8", delimiter=","):
    folder.mkdir(exist_ok=True)
    for name, rows in tables.items():
        with (folder / f"{name.lower()}.csv").open("w", newline="", encoding=encoding) as file:
            csv.writer(file, delimiter=delimiter).writerows(rows)
    return folder


def write_book(path, tables, change=None):
    """Plain ranges, written by a library that shares no code with our reader."""
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in tables.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    if change:
        change(book)
    book.save(path)
    return path


def edit_book(path, change):
    book = openpyxl.load_workbook(path, keep_vba=path.suffix == ".xlsm")
    change(book)
    book.save(path)


def sheet_rows(path, sheet):
    rows = openpyxl.load_workbook(path, data_only=True)[sheet].iter_rows(values_only=True)
    return [["" if value is None else value for value in row] for row in rows]


def row_of(rows, *start):
    return next(row for row in rows if tuple(row[: len(start)]) == start)


def under(rows, heading):
    """The rows from a heading to the blank row that ends its table."""
    start = next(at for at, row in enumerate(rows) if str(row[0]).startswith(heading))
    return list(itertools.takewhile(lambda row: any(cell != "" for cell in row), rows[start:]))


def parts(path):
    with zipfile.ZipFile(path) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def rewrite(path, part, change):
    content = parts(path)
    changed = change(content[part].decode())
    assert changed != content[part].decode()
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in (content | {part: changed}).items():
            archive.writestr(name, data)


def folder_tables(folder):
    paths = sorted(folder.glob("*.csv"))
    return {path.stem.title(): list(csv.reader(path.read_text(encoding="utf-8-sig").splitlines())) for path in paths}


def copy_of(folder, destination):
    return Path(shutil.copytree(folder, destination / folder.name))


def random_tables(seed, minimum_supplies=False):
    """A small case that uses every column."""
    rng = random.Random(seed)

    def around(low, high, width=0.15):
        middle = rng.uniform(low, high)
        return [round(middle * (1 - width * rng.random()), 3), round(middle * (1 + width * rng.random()), 3)]

    def ends(*names):
        return [f"{name} {end}" for name in names for end in ("low", "high")]

    crops, rivers, levels = (
        [f"{kind} {n}" for n in range(rng.randint(1, most))] for kind, most in (("Crop", 4), ("River", 3), ("Level", 3))
    )
    weights = [rng.randint(1, 9) for _ in levels]
    minimum = [0, 0.3, 0.8, 1] if minimum_supplies else [0]
    return {
        "Crops": [["Crop", *ends("Benefit", "Shortage cost"), "Minimum supply"]]
        + [[crop, *around(50, 100), *around(60, 250), rng.choice(minimum)] for crop in crops],
        "Rivers": [["River", *ends("Transport cost", "Efficiency")]]
        + [[river, *around(1, 5), *around(0.6, 0.85)] for river in rivers],
        "Canals": [["River", "Crop", *ends("Target"), "Max allocation", *ends("Allocation cost", "Capacity")]]
        + [
            [
                river,
                crop,
                *around(3, 6, 0.9),
                rng.choice([None, 7]),
                *around(1, 9),
                *rng.choice([around(2, 6), [None] * 2]),
            ]
            for crop in crops
            for river in rng.sample(rivers, rng.randint(1, len(rivers)))
        ],
        "Alternatives": [["Crop", "Alternative", *ends("Cost", "Volume"), "Take-or-pay"]]
        + [
            [crop, f"Well {n}", *around(20, 160), *around(1, 12), rng.choice([1, 1, 0.5, 0])]
            for crop in crops
            for n in range(rng.randint(0, 3))
        ],
        "Levels": [["Level", "Probability"]]
        + [[level, weight / sum(weights)] for level, weight in zip(levels, weights, strict=True)],
        "Flows": [["River", "Level", *ends("Flow")]]
        + [[river, level, *around(2, 16, 0.3)] for river in rivers for level in levels],
        "Settings": [["Setting", "Value"], ["Default spread", 0.1], ["Gap", 1e-9]],
    }


class Result:
    def __init__(self, status, captured):
        self.status = status
        self.out = captured.out
        self.err = captured.err

    @property
    def json(self):
        assert self.status == 0, self.err
        return json.loads(self.out)
