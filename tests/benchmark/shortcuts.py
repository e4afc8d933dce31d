"""What each shortcut gains, and how this tree compares with an earlier commit."""

import json
import sys
from pathlib import Path

from pysolver.case.settings import FORMAT_VERSION
from tests.benchmark.cases import dam_tables, many_users_tables, synthetic_tables, valley_tables
from tests.benchmark.switched import SWITCHES
from tests.benchmark.timing import ONE_CORE, checked_out, table, timed
from tests.districts.small import DISTRICT
from tests.helpers import AJABSHIR, CASES, PAPER_EXAMPLE, ROOT, folder_tables, write_folder

# Without a shortcut that gains this much, the case would be noticeably slower.
WORTH_KEEPING = 1.2
WITH_HELPERS = ("analyse", "sweep", "replay")
TRY_FIRST = {
    "useless purchases": "analyse Ajabshir",
    "one model for many sides": "solve the district, fuzzy",
    "the search for purchases": "analyse the district",
    "Newton's method for λ": "solve 30 valleys, fuzzy",
    "a head start": "solve hard basin, robust",
    "HiGHS options": "solve 25 crops, interval",
    "HiGHS options for a small search": "solve Ajabshir, robust",
    "HiGHS options for a proof": "solve hard basin, robust",
    "warm starts from a similar year": "replay a drought",
    "live numbers": "replay one dam",
    "known optima": "sweep one dam, standard",
    "one solve for equal points": "sweep the example",
    "seniors who do not compete": "solve 300 priorities",
    "interior point for many ties": "solve 300 tied users",
    "helper processes": "sweep Ajabshir",
    "threads": "analyse 25 crops",
}
THROUGH_HISTORY = (
    "Policy=standard",
    "Sweep table=Reservoirs",
    "Sweep field=Capacity",
    "Sweep from=50",
    "Sweep to=90",
    "--replay",
)
RUN = f"import runpy; runpy.run_path({str(Path(__file__).with_name('switched.py'))!r}, run_name='__main__')"


def cases(folder, seed, version=FORMAT_VERSION):
    """By name, the arguments of a command. The quickest come first."""
    made = {
        "25 crops": synthetic_tables(5, 25, 5, seed),
        "basin": synthetic_tables(10, 80, 10, seed),
        "hard basin": synthetic_tables(10, 80, 10, 1),
        "region": synthetic_tables(30, 300, 20, seed),
        "10 valleys": valley_tables(10, 5, seed),
        "30 valleys": valley_tables(30, 10, seed),
        "one dam": dam_tables(100, 3),
        "a drought": folder_tables(CASES / "version-4" / "district-drought"),
        "300 priorities": many_users_tables(300, seed, are_tied=False),
        "300 tied users": many_users_tables(300, seed, are_tied=True),
        "the example": folder_tables(PAPER_EXAMPLE),
        "Ajabshir": folder_tables(AJABSHIR),
        "the district": folder_tables(DISTRICT),
    }
    for row in (row for tables in made.values() for row in tables.get("Settings", []) if row[0] == "Format version"):
        row[1] = min(int(row[1]), version)
    sources = {name: write_folder(folder / f"{name}, format {version}", tables) for name, tables in made.items()}
    jobs = [
        *(
            ("solve", name, f"Method={method}")
            for name in list(sources)[-2:]
            for method in ("interval", "robust", "fuzzy")
        ),
        ("releases", "the district"),
        ("replay", "the district"),
        ("compare", "the district"),
        ("replay", "one dam"),
        *([("replay", "a drought")] if version >= 4 else []),
        ("solve", "25 crops", "Method=interval", "Gap=1e-4"),
        ("analyse", "the district"),
        ("analyse", "Ajabshir"),
        ("sweep", "Ajabshir"),
        ("sweep", "the example"),
        *([("sweep", "one dam", *THROUGH_HISTORY)] if version >= 4 else []),
        ("solve", "300 priorities"),
        ("solve", "300 tied users"),
        ("solve", "10 valleys", "Method=fuzzy", "Gap=1e-4"),
        ("solve", "30 valleys", "Method=fuzzy"),
        ("solve", "basin", "Method=interval"),
        ("solve", "30 valleys", "Method=robust", "Gap=1e-4"),
        ("analyse", "25 crops"),
        ("solve", "hard basin", "Method=robust"),
        ("solve", "region", "Method=interval", "Gap=1e-2"),
    ]
    return {
        ", ".join([f"{command} {name}", *(setting.partition("=")[2] for setting in settings[:1])]): [
            command,
            sources[name],
            "--json",
            *(setting if setting.startswith("--") else f"--set={setting}" for setting in settings),
        ]
        for command, name, *settings in jobs
    }


def _side_by_side(*ways):
    """The least of runs taken in turn, since a busy machine only adds time. And whether each reached the time limit."""
    runs = []
    while len(runs) < 9 and sum(timing[0] for run in runs for timing in run) < (20 if len(runs) < 3 else 6):
        runs.append([json.loads(timed("-c", RUN, switch, *arguments, **where)[1]) for switch, arguments, where in ways])
    return [
        (min(seconds for seconds, _ in timings), any(late for _, late in timings))
        for timings in zip(*runs, strict=True)
    ]


def _shown(seconds, is_late):
    return f"{seconds:.3g}" + " (time limit)" * is_late


def gains(folder, options):
    """Each up to the first case on which it earns its place. A helper process would not know of the switch."""
    rows = []
    every = cases(folder, options.seeds[0])
    for switch in options.shortcuts or list(SWITCHES)[1:]:
        found = []
        for name, arguments in ({TRY_FIRST[switch]: None} | every).items():
            is_spread = arguments[0] in WITH_HELPERS and switch not in ("helper processes", "threads")
            where = {"prefix": ONE_CORE} if is_spread else {}
            on, off = _side_by_side(("none", arguments, where), (switch, arguments, where))
            found.append([switch, name + ", one core" * is_spread, _shown(*on), _shown(*off), off[0] / on[0]])
            print(*found[-1], sep=" | ", file=sys.stderr)
            if found[-1][-1] >= WORTH_KEEPING:
                break
        rows.append(max(found, key=lambda row: row[-1]))
    table(["shortcut", "case", "on (s)", "off (s)", "gain"], *rows)


def against(folder, options):
    """Each tree gets the newest format that it knows."""
    rows = []
    theirs = checked_out(options.against, folder)
    version = int(timed("-c", "from pysolver.case.settings import FORMAT_VERSION as v; print(v)", folder=theirs)[1])
    older = cases(folder, options.seeds[0], version)
    newer = cases(folder, options.seeds[0])
    for name in older:
        now, then = _side_by_side(("none", newer[name], {"folder": ROOT}), ("none", older[name], {"folder": theirs}))
        rows.append([name, _shown(*now), _shown(*then), now[0] / then[0]])
    table(["case", "now (s)", f"at {options.against} (s)", "ratio"], *rows)
