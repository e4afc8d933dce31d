"""The clicks other than Solve, each against its own yardstick. Each part yields: what, ours, theirs and the aim."""

import datetime
import json
import math
import subprocess
import sys
import time
from functools import partial
from pathlib import Path
from statistics import median

import numpy as np

import pysolver
from pysolver.commands.catalogue import COMMANDS
from pysolver.commands.inputs import base_with_record, read_record
from pysolver.operation.policies.allocation_rule import AllocationRule
from pysolver.operation.policies.seasons import at_midpoints, seasons_of
from pysolver.operation.policies.standard import Standard, standard
from pysolver.operation.replay.hindsight import with_hindsight
from pysolver.operation.replay.rehearsal import Rehearsal, planned
from pysolver.reading.checks.settings import with_overrides
from pysolver.reading.faults import Faults
from pysolver.reading.inputs import open_path
from pysolver.records.importing import gauge_series, imported
from pysolver.records.table import checked_record
from pysolver.solving.running.work import Work
from pysolver.water.methods.three_methods import solve_case
from tests.benchmark.cases import dam_tables, in_periods, synthetic_tables, valley_tables, with_record_of_valleys
from tests.benchmark.timing import ONE_CORE, checked_out, measure, table, timed, with_memory
from tests.districts.allocation import RULE_CASE
from tests.districts.small import DISTRICT
from tests.helpers import AJABSHIR, CASES, PAPER_EXAMPLE, ROOT, folder_tables, read, write_folder
from tests.operation.replay.test_replay import with_no_level

FIRST_RELEASE = "e31c354"
BEFORE_ADAPTIVE = "6614bcf"
BEFORE_JOINING = "feb60d1"
FORMAT_4 = "b7e0b7f"


def command(name, source, *flags, **where):
    seconds, output = timed("-m", "pysolver", name, source, "--json", *flags, **where)
    return seconds, json.loads(output)


def least_seconds(job, repeats=5):
    def once():
        started = time.perf_counter()
        job()
        return time.perf_counter() - started

    return min(once() for _ in range(repeats))


def medians(name, source, *ways):
    """Of three runs each, taken in turn, so that a slow spell of the machine falls on all alike."""
    runs = [[command(name, source, **way)[0] for way in ways] for _ in range(3)]
    return [median(seconds) for seconds in zip(*runs, strict=True)]


def analyse(folder, options):
    crops = write_folder(folder / "25 crops", synthetic_tables(5, 25, 5, options.seeds[0]))
    for name, source in {"Ajabshir": AJABSHIR, "25 crops": crops}.items():
        ours, first, one_core = medians(
            "analyse", source, {}, {"folder": checked_out(FIRST_RELEASE, folder)}, {"prefix": ONE_CORE}
        )
        yield f"analyse, {name}: the first release", ours, first, 3
        yield f"analyse, {name}: one core", ours, one_core, 1.7


def sweep(folder, options):
    yield (
        "sweep, Ajabshir: the first release",
        *medians("sweep", AJABSHIR, {}, {"folder": checked_out(FIRST_RELEASE, folder)}),
        2,
    )
    released = {"folder": checked_out(FORMAT_4, folder)}
    for name, source in {"the example": PAPER_EXAMPLE, "with spreads on its capacities": AJABSHIR}.items():
        yield f"sweep, {name}: {FORMAT_4}", *medians("sweep", source, {}, released), 1.3
    yield f"solve, the example: {FORMAT_4}", *medians("solve", PAPER_EXAMPLE, {}, released), 1


def blank_gap(folder, options):
    source = write_folder(folder / "blank gap", synthetic_tables(10, 80, 10, options.seeds[0]))
    (ours, answer), (theirs, _) = (
        command("solve", source, folder=tree) for tree in (ROOT, checked_out(FIRST_RELEASE, folder))
    )
    yield f"basin with no Gap ({answer['status']}): the first release", ours, theirs, 4


def warm(folder, options):
    ours = least_seconds(lambda: pysolver.solve(pysolver.read(DISTRICT)), 9)
    case = pysolver.read(AJABSHIR)
    yield (
        "the district, read and solved warm: Ajabshir, solved warm",
        ours,
        least_seconds(lambda: pysolver.solve(case), 9),
        0.5,
    )


def rules(folder, options):
    cases = pysolver.read(CASES / "version-3" / "district-rules"), pysolver.read(DISTRICT)
    runs = [[least_seconds(partial(pysolver.solve, case), 3) for case in cases] for _ in range(3)]
    yield "the district with rules, solved warm: the district", *map(min, zip(*runs, strict=True)), 1 / 3


def drought(folder, options):
    """Whole commands, as a click would be."""
    for name in ("solve", "replay"):
        sources = CASES / "version-4" / "district-drought", CASES / "version-2" / "district"
        runs = [[command(name, source)[0] for source in sources] for _ in range(3)]
        yield f"{name}, the district in a drought: the district", *map(min, zip(*runs, strict=True)), 1 / 3


def groundwater(folder, options):
    """Whole commands. The two cases differ only in what format version 5 brought."""
    sources = CASES / "version-5" / "district-groundwater", CASES / "version-4" / "district-drought"
    for name in ("solve", "replay"):
        runs = [[command(name, source)[0] for source in sources] for _ in range(3)]
        yield f"{name}, with wells, an award and purchases: the drought", *map(min, zip(*runs, strict=True)), 1 / 1.5


def large(folder, options):
    run = measure("product", write_folder(folder / "large", valley_tables(30, 10, options.seeds[0])), "Method=fuzzy")
    outcome = f"{'proven' if run['proven'] else 'NOT proven'}, gap {run['gap']:.2%}, {run['megabytes']:.0f} MB"
    yield f"30 valleys, fuzzy ({outcome}): the time limit", run["solve"], 60.0 * run["proven"], 1


def replay(folder, options):
    """The older release reads the same district in its own format."""
    old = checked_out(BEFORE_ADAPTIVE, folder)
    runs = [
        (command("replay", DISTRICT)[0], command("replay", old / "xlsm_template/district", folder=old)[0])
        for _ in range(3)
    ]
    yield f"replay, the district: {BEFORE_ADAPTIVE}", *map(min, zip(*runs, strict=True)), 1 / 3

    def seconds(name, tables, repeats):
        job = COMMANDS[name]
        source = write_folder(folder / "timed", tables)
        return least_seconds(lambda: job.run(job.read(open_path(source)), Work()), repeats)

    tables = folder_tables(DISTRICT)
    rng = np.random.default_rng(options.seeds[0])
    yield "this month, the district: solve", seconds("releases", tables, 5), seconds("solve", tables, 5), 1 / 2
    header, *rows = tables["Record"]

    def with_years(count):
        drawn = [(year, at, rng.uniform(0.9, 1.1)) for year, at in enumerate(rng.integers(39, size=count), 1801)]
        months = (
            [year, row[1], *(float(flow) * size for flow in row[2:])]
            for year, at, size in drawn
            for row in rows[12 * at :][:12]
        )
        return tables | {"Record": [header, *months]}

    short, long = (seconds("replay", with_years(count), repeats) for count, repeats in ((20, 3), (200, 1)))
    yield "replay, the district, 200 years: ten times 20 years", long, 10 * short, 10 / 12


def steps(folder, options):
    """The standard policy alone, and the whole command with its peak memory."""
    trees = ROOT, checked_out(FORMAT_4, folder)
    script = Path(__file__).with_name("standard_policy.py")
    dam = write_folder(folder / "one dam", dam_tables(115, 1))
    for name, source in {"one dam": dam, "the district": DISTRICT}.items():
        runs = [[json.loads(timed("-P", script, source, folder=tree)[1]) for tree in trees] for _ in range(3)]
        ours, theirs = map(min, zip(*runs, strict=True))
        assert math.isclose(ours[1], theirs[1]), "the two must deliver the same"
        yield f"standard policy, {name}: {FORMAT_4}", ours[0], theirs[0], 3
    drought = CASES / "version-4" / "district-drought"
    for name, source in {"one dam": dam, "the district": DISTRICT, "the drought": drought}.items():
        runs = [[with_memory("replay", source, "--json", folder=tree) for tree in trees] for _ in range(3)]
        ours, theirs = map(min, zip(*runs, strict=True))
        yield f"replay, {name} ({ours[1]:.0f} MB against {theirs[1]:.0f}): {FORMAT_4}", ours[0], theirs[0], 1.3


def allocation(folder, options):
    """A run of the rule alone, and Solve with its Report, both warm."""
    solve = COMMANDS["solve"]
    cases = {"the rule's case": RULE_CASE, "the district with wells": CASES / "version-5" / "district-allocation"}
    for name, source in cases.items():
        case, record, _ = base_with_record(COMMANDS["replay"].read(open_path(source)))
        tried = Rehearsal.of(planned(case, record, Work()), record)
        draft = solve.read(open_path(source))

        def lived(policy, tried=tried):
            tried.course(tried.prepared(policy, Work()), Work())

        jobs = [partial(lived, AllocationRule), partial(lived, Standard)]
        jobs += [partial(solve.run, own, Work()) for own in (draft, with_overrides(draft, {"Policy": "standard"}))]
        runs = [[least_seconds(job, 1) for job in jobs] for _ in range(5)]
        rule, plain, with_report, without = map(min, zip(*runs, strict=True))
        yield f"the allocation rule, {name}: the standard policy", rule, plain, 1 / 1.3
        yield f"solve with the rule's Report, {name}: solve and one run", with_report, without + rule, 1


def rule_search(folder, options):
    """Whole commands. The older release replays the same district, less its rule."""
    tables = folder_tables(RULE_CASE)
    older = {name: table for name, table in tables.items() if name != "Allocation-Rule"}
    older["Settings"] = [*tables["Settings"][:4], ["Format version", 4]]
    pairs = {
        "the rule's case": (RULE_CASE, write_folder(folder / "no rule", older)),
        "the drought": (CASES / "version-4" / "district-drought",) * 2,
    }
    for name, (source, old) in pairs.items():
        ours, megabytes = min(with_memory("find-rule", source, "--json", folder=ROOT) for _ in range(2))
        theirs = min(command("replay", old, folder=checked_out(FORMAT_4, folder))[0] for _ in range(2))
        yield f"find-rule, {name} ({megabytes:.0f} MB a process): replay in {FORMAT_4}", ours, theirs, 1 / 2
    header, *rows = tables["Record"]
    longer = [[int(year) + 40 * turn, *rest] for turn in range(3) for year, *rest in rows]
    thrice = write_folder(folder / "120 years", tables | {"Record": [header, *longer]})
    yield (
        "find-rule, 120 years: three times 40 years",
        command("find-rule", thrice)[0],
        3 * command("find-rule", RULE_CASE)[0],
        1,
    )


def example(folder, options):
    """Each release writes the Replay sheet of its own district example, as a whole command."""
    old = checked_out(FORMAT_4, folder)

    def seconds(tree):
        (book := folder / "example.xlsm").write_bytes((tree / "xlsm_template" / "district.xlsm").read_bytes())
        return timed("-m", "pysolver", "replay", book, folder=tree)[0]

    runs = [[seconds(tree) for tree in (ROOT, old)] for _ in range(3)]
    yield f"the Replay sheet, the district example: that of {FORMAT_4}", *map(min, zip(*runs, strict=True)), 3


def periods(folder, options):
    """Whole commands. The share of hindsight stands beside what it was before a look ahead joined its periods."""
    tables = folder_tables(CASES / "version-2" / "district")
    sources = {count: write_folder(folder / f"{count} periods", in_periods(tables, count)) for count in (12, 36, 52)}
    runs = [{count: command("replay", source) for count, source in sources.items()} for _ in range(2)]
    least = {count: min(run[count][0] for run in runs) for count in sources}
    for count, most in ((36, 4.5), (52, 7)):
        old_seconds, old = command("replay", sources[count], folder=checked_out(BEFORE_JOINING, folder))
        now, before = (answer["adaptive"]["mean_benefit"] / answer["hindsight"] for answer in (runs[0][count][1], old))
        shares = f"{now:.2%} of hindsight; with no joining, {before:.2%} in {old_seconds:.0f} s"
        yield f"replay, {count} periods ({shares}): 12", least[count], least[12], 1 / most


def replay_valleys(folder, options):
    one, ten = (
        write_folder(
            folder / f"{count} valleys", with_record_of_valleys(valley_tables(count, 3, options.seeds[0]), count)
        )
        for count in (1, 10)
    )
    yield (
        "replay, ten valleys: one",
        command("replay", ten)[0],
        min(command("replay", one)[0] for _ in range(2)),
        1 / 12,
    )


def history(folder, options):
    """Whole commands for the scenarios, and the two LPs alone."""
    count = len(command("compare", DISTRICT)[1]["scenarios"])
    runs = [(command("compare", DISTRICT, "--replay")[0] / count, command("replay", DISTRICT)[0]) for _ in range(2)]
    yield "one scenario through history, adaptive: a whole replay", *map(min, zip(*runs, strict=True)), 1 / 0.6
    draft = COMMANDS["replay"].read(open_path(DISTRICT))
    record = checked_record(draft, (case := pysolver.read(DISTRICT)).settings, Faults())
    tried = Rehearsal.of(planned(case, record, Work()), record)
    yield (
        "the firm yield: hindsight",
        least_seconds(lambda: tried.firm_yield(Work())),
        least_seconds(lambda: with_hindsight(tried.side, tried.promises, tried.seasons, Work())),
        1,
    )


def _pywr_python(folder, options):
    if not options.pywr:
        subprocess.run([sys.executable, "-m", "venv", folder / "pywr"], check=True)
        subprocess.run([folder / "pywr/bin/pip", "install", "-q", "pywr==1.31.1"], check=True)
    return options.pywr or folder / "pywr/bin/python"


def pywr(folder, options):
    """Pywr's data are worked out here from the tables. The standard policy must agree with it."""
    python = _pywr_python(folder, options)
    years = 115
    for users in (1, 3):
        tables = dam_tables(years, users)
        case = read(tables)
        flows = np.array([row[2] for row in tables["Record"][1:]]).reshape(years, 12, 1)
        solved = solve_case(case, Work()).upper
        (dam,) = case.reservoirs
        periods = case.periods * years
        side = at_midpoints(solved.side.network)
        live = dam.capacity - dam.dead_storage
        side, flows = side.with_promises(solved.point.promises), seasons_of(side.network, flows)
        system = {
            "flow": flows.flow.ravel().tolist(),
            "full": dam.capacity,
            "dead": dam.dead_storage,
            "start": dam.initial_storage,
            "evaporation": [10 * period.evaporation * dam.surface_area / (live * 1e6) for period in periods],
            "environment": [case.rivers[0].environmental_flow * period.days * 0.0864 for period in periods],
            "users": [
                {"worth": crop.shortage_cost.low, "demand": [72 / users * period.days / 365 for period in periods]}
                for crop in case.crops
            ],
        }
        script = Path(__file__).with_name("with_pywr.py")
        run = subprocess.run(
            [python, "-P", script], input=json.dumps(system), text=True, capture_output=True, check=True
        )
        theirs = json.loads(run.stdout)
        expected = np.column_stack([*theirs["given"], theirs["storage"]])
        lived = with_no_level(standard(side), flows)
        apart = np.abs(np.concatenate([lived.schedule, lived.storage], axis=2).reshape(expected.shape) - expected).max()
        assert apart < 1e-6, apart
        ours = least_seconds(lambda side=side, flows=flows: with_no_level(standard(side), flows))
        yield f"standard policy, {users} user(s), 1,380 months (agree to {apart:.0e}): Pywr", ours, theirs["seconds"], 1


def years(folder, options):
    """Without the start of Python, which would flatter the longer record."""

    def seconds(count):
        case = write_folder(folder / f"{count} years", dam_tables(count, 3))
        start = datetime.date(1900, 1, 1)
        lines = (f"{start + datetime.timedelta(day)},{1 + day % 7}.5" for day in range(365 * count))
        (gauge := folder / "gauge.csv").write_text("\n".join(["Date,Flow (cfs)", *lines]))
        replay = COMMANDS["replay"]
        return (
            least_seconds(lambda: replay.run(replay.read(open_path(case)), Work()), 3),
            least_seconds(lambda: imported(draft := read_record(open_path(case)), gauge_series(draft, gauge), {}), 3),
        )

    for what, short, long in zip(("replay", "import of daily values"), seconds(10), seconds(100), strict=True):
        yield f"{what}, 100 years: ten times 10 years", long, 10 * short, 10 / 12


PARTS = {
    part.__name__.replace("_", "-"): part
    for part in (
        analyse,
        sweep,
        blank_gap,
        warm,
        rules,
        drought,
        groundwater,
        replay,
        steps,
        allocation,
        rule_search,
        example,
        periods,
        replay_valleys,
        history,
        large,
        pywr,
        years,
    )
}


def shares(folder, options):
    crops = write_folder(folder / "25 crops", synthetic_tables(5, 25, 5, options.seeds[0]))
    jobs = {"analyse, Ajabshir": AJABSHIR, "analyse, 25 crops": crops, "sweep, Ajabshir": AJABSHIR}
    found = {
        name: json.loads(timed("-m", "tests.benchmark.shares", name.split(",")[0], source, prefix=ONE_CORE)[1])
        for name, source in jobs.items()
    }
    table(["on one core", *found["sweep, Ajabshir"]], *([name, *figures.values()] for name, figures in found.items()))


def report(names, folder, options):
    rows = [
        [what, ours, theirs, theirs / ours, float(aim), "met" if theirs / ours >= aim else "missed"]
        for name in names
        for what, ours, theirs, aim in PARTS[name](folder, options)
    ]
    if rows:
        table(["work: against", "ours (s)", "theirs (s)", "ratio", "aim", ""], *rows)
