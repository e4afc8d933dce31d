"""The benchmark: python -m tests.benchmark. Prints the tables of docs/speed.md. Needs Linux."""

import argparse
import compileall
import os
import platform
import sys
import tempfile
from importlib.metadata import version
from pathlib import Path
from statistics import median

from pysolver.cli import main
from tests.benchmark import shortcuts, waits
from tests.benchmark.cases import synthetic_tables, valley_tables, with_equal_shares, with_priorities
from tests.benchmark.switched import SWITCHES
from tests.benchmark.timing import PHASES, measure, middle, table, timed
from tests.helpers import AJABSHIR, ROOT, write_folder

SIZES = {"district": ((5, 25, 5), 1e-4), "basin": ((10, 80, 10), 1e-3), "region": ((30, 300, 20), 1e-2)}
PARTS = (
    "ajabshir",
    *SIZES,
    "valleys",
    "priorities",
    "equal",
    "overhead",
    "scaling",
    "shares",
    "shortcuts",
    *waits.PARTS,
)
# The baseline proves λ to 1e-6. That is 1e-6 of the span between the aspirations, which is 1.7% of the benefit.
FUZZY_GAP_ON_BENEFIT = 1e-8


def workbook(folder, name, tables):
    assert main(["new", str(folder / f"{name}.xlsm"), "--from", str(write_folder(folder / name, tables))]) == 0
    return folder / f"{name}.xlsm"


def contests(options, folder):
    """Each: a name, its inputs (one per repeat or seed), and its settings."""
    if "ajabshir" in options.parts:
        main(["new", str(folder / "ajabshir.xlsm"), "--from", str(AJABSHIR)])
        for method in ("interval", "robust", "fuzzy"):
            yield f"ajabshir, {method}", [folder / "ajabshir.xlsm"] * len(options.seeds), [f"Method={method}"]
    for name, (size, gap) in SIZES.items():
        if name in options.parts:
            yield (
                name,
                [workbook(folder, f"{name}{seed}", synthetic_tables(*size, seed)) for seed in options.seeds],
                [f"Gap={gap}"],
            )
    for valleys, levels, method in ((10, 5, "fuzzy"), (30, 10, "robust")) if "valleys" in options.parts else ():
        inputs = [
            workbook(folder, f"v{valleys}-{seed}", valley_tables(valleys, levels, seed)) for seed in options.seeds
        ]
        yield f"{valleys} valleys, {method}", inputs, ["Gap=1e-4", f"Method={method}"]
    if "priorities" in options.parts:
        inputs = [workbook(folder, f"p{seed}", with_priorities(valley_tables(10, 5, seed))) for seed in options.seeds]
        yield "10 valleys, four priorities, robust", inputs, ["Gap=1e-4", "Method=robust"]
    if "equal" in options.parts:
        inputs = [workbook(folder, f"e{seed}", with_equal_shares(valley_tables(10, 5, seed))) for seed in options.seeds]
        yield "10 valleys, an equal Priority in each, robust", inputs, ["Gap=1e-4", "Method=robust"]


def race(options, folder):
    results = []
    phases = []
    for name, inputs, settings in contests(options, folder):
        own = [*settings, *[f"Gap={FUZZY_GAP_ON_BENEFIT}"] * (name == "ajabshir, fuzzy")]
        runs = {engine: [] for engine in ("product", *options.baselines)}
        for source in inputs:
            for engine, done in runs.items():
                done.append(
                    measure(engine, source, *(own if engine == "product" else settings), f"Time limit={options.limit}")
                )
                print(name, engine, done[-1], file=sys.stderr)
        ours = runs.pop("product")
        phases.append(
            [
                name,
                *(middle(ours, phase) for phase in PHASES),
                round(max(run["megabytes"] for run in ours)),
                max(run["gap"] for run in ours),
            ]
        )
        for engine, theirs in runs.items():
            pairs = list(zip(ours, theirs, strict=True))
            ratios = [other["solve"] / run["solve"] for run, other in pairs]
            apart = max(
                (abs(run["benefit"][1] / other["benefit"][1] - 1) for run, other in pairs if other["benefit"]),
                default="no plan",
            )
            results.append([
                name, engine, middle(ours, "solve"), middle(theirs, "solve"), median(ratios), min(ratios),
                middle(theirs, "sides"),
                " / ".join(str(sum(not run["proven"] for run in side)) for side in (ours, theirs)), apart,
                round(max(run["megabytes"] for run in theirs)),
            ])  # fmt: skip
    if results:
        table(
            ["case", "baseline on", "product (s)", "baseline (s)", "median ratio", "least ratio",
             "baseline's two sides alone (s)", "runs cut short, ours / baseline",
             "upper benefits differ by", "baseline peak (MB)"],
            *results,
        )  # fmt: skip
        table(["product", *(f"{phase} (s)" for phase in PHASES), "peak (MB)", "widest proven gap"], *phases)


def overhead():
    """A cold click starts Python, imports the ribbon's code, reads, solves and writes. A file stands in for Excel."""
    click = "import sys, pysolver.excel.ribbon, pysolver.cli as c; sys.exit(c.main(sys.argv[1:]))"
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        for name in ("water.xlsm", "district.xlsm"):
            solve = "solve", ROOT / "xlsm_template" / name, "--output", Path(folder, name)
            runs = [(timed("-c", click, *solve)[0], timed("-c", "import pandas, pulp, xlwings")[0]) for _ in range(9)]
            whole, bare = map(median, zip(*runs, strict=True))
            rows.append([name, whole, bare, whole / bare])
    table(["a whole cold click", "(s)", "Python's start with pandas, pulp and xlwings (s)", "ratio"], *rows)


def scaling(folder):
    """A gap of 100% and no head start, so that each size builds as many models; one core, so that none is hidden."""
    inputs = [workbook(folder, f"scale{factor}", synthetic_tables(6 * factor, 60 * factor, 8)) for factor in (1, 10)]
    small, large = zip(
        *([measure("product, plain", source, "Gap=1", "Time limit=600") for source in inputs] for _ in range(3)),
        strict=True,
    )
    rows = [
        [phase, middle(small, phase), middle(large, phase), middle(large, phase) / middle(small, phase)]
        for phase in ("read", "build", "write")
    ]
    table(["phase", "60 crops (s)", "600 crops (s)", "ratio"], *rows)


def run():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--parts", nargs="*", choices=PARTS, default=PARTS)
    parser.add_argument("--seeds", nargs="+", type=int, default=[11, 12, 13], help="ajabshir is repeated as often")
    parser.add_argument("--baselines", nargs="+", choices=("highs", "cbc"), default=["highs", "cbc"])
    parser.add_argument(
        "--limit", type=float, default=60, help="seconds for our whole solve, and for each of a baseline's"
    )
    parser.add_argument("--pywr", metavar="PYTHON", help="a Python that has Pywr; else one is made, for this run")
    parser.add_argument("--shortcuts", nargs="+", choices=list(SWITCHES), help="those to switch off; else each in turn")
    parser.add_argument("--against", metavar="COMMIT", help="also time every command against that commit")
    options = parser.parse_args()
    packages = ", ".join(f"{name} {version(name)}" for name in ("pulp", "highspy"))
    print(f"Python {platform.python_version()}, {packages}, {os.cpu_count()} cores, {platform.machine()}\n")
    compileall.compile_dir(ROOT / "pysolver", quiet=1)  # As an installed copy is.
    with tempfile.TemporaryDirectory() as name:
        race(options, Path(name))
        if "overhead" in options.parts:
            overhead()
        if "scaling" in options.parts:
            scaling(Path(name))
        if "shares" in options.parts:
            waits.shares(Path(name), options)
        if "shortcuts" in options.parts:
            shortcuts.gains(Path(name), options)
        if options.against:
            shortcuts.against(Path(name), options)
        waits.report([part for part in options.parts if part in waits.PARTS], Path(name), options)


run()
