"""The list of the solving commands."""

import pkgutil
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

from pysolver.commands.inputs import read_for_solve, water_reader
from pysolver.commands.result import CommandResult
from pysolver.grids.cells import Source
from pysolver.reading.faults import Place
from pysolver.reading.format.own_sheets import FIND_RULE
from pysolver.reading.format.schema import (
    RECORD,
    SCENARIOS,
)
from pysolver.reading.tables.draft import Draft
from pysolver.solving.running.work import Work


@dataclass(frozen=True)
class Command:
    """What a command reads, and what it then does."""

    button: str
    help: str
    read: Callable[[Source], Draft]
    run: Callable[[Draft, Work], CommandResult]


def _runs(function: str, **options: Any) -> Callable[[Draft, Work], CommandResult]:
    """Name a command's function as module:name. It is imported on first use, so that no command waits for another's."""

    def run(draft: Draft, work: Work) -> CommandResult:
        result: CommandResult = pkgutil.resolve_name(f"{__package__}.{function}")(draft, work, **options)
        return result

    return run


COMMANDS = {
    "solve": Command(
        "Solve", "solve, print a summary, and write the result sheets", read_for_solve, _runs("solve:run_solve")
    ),
    "compare": Command(
        "Compare",
        "solve the base case and every scenario",
        water_reader("Compare", SCENARIOS),
        _runs("what_if:run_compare"),
    ),
    "sweep": Command(
        "Sweep", "vary the confidence η and h, or one input", water_reader("Sweep"), _runs("what_if:run_sweep")
    ),
    "analyse": Command(
        "Analyse",
        "find water values and the value of information, and run a stress test",
        water_reader("Analyse"),
        _runs("analyse:run_analyse"),
    ),
    "replay": Command(
        "Replay", "run the plan through the record", water_reader("Replay", RECORD), _runs("operate:run_replay")
    ),
    "releases": Command(
        "This month", "say what to release now", water_reader("This month", RECORD), _runs("operate:run_this_month")
    ),
    "find-rule": Command(
        FIND_RULE, "search for allocation rules", water_reader(FIND_RULE, RECORD), _runs("find_rule:run_find_rule")
    ),
}
THROUGH_HISTORY = {
    name: Command(
        button, COMMANDS[name].help, water_reader(button, *tables), _runs(f"what_if:run_{name}", through_history=True)
    )
    for name, button, tables in (
        ("compare", "Compare through history", (SCENARIOS, RECORD)),
        ("sweep", "Sweep through history", (RECORD,)),
    )
}
# Under an allocation rule the sheet shows fewer policies than the JSON gives.
REPLAY_OF_EVERY_POLICY = replace(COMMANDS["replay"], run=_runs("operate:run_replay", every_policy=True))


def replay_of(scenario: str, place: Place, every_policy: bool = False) -> Command:
    """The command that replays one scenario. `place` is where its name was given."""
    run = _runs("operate:run_scenario", scenario=scenario, place=place, every_policy=every_policy)
    return replace(COMMANDS["replay"], read=water_reader("Replay", SCENARIOS, RECORD), run=run)
