"""The commands and flags of the command line."""

import argparse
from pathlib import Path

from pysolver.commands.catalogue import COMMANDS, THROUGH_HISTORY
from pysolver.records.dates import ORDERS
from pysolver.records.questions import MONTH_NUMBERINGS
from pysolver.records.readings import DECIMAL_MARKS
from pysolver.records.units import USUAL_UNITS


def _assignment(text: str) -> tuple[str, str]:
    name, equals, value = text.partition("=")
    if not equals:
        raise argparse.ArgumentTypeError(f'expected "Setting=Value", not "{text}"')
    return name, value


def argument_parser() -> argparse.ArgumentParser:
    """Declare every command and flag."""
    parser = argparse.ArgumentParser(
        prog="pysolver",
        description="Water allocation under uncertainty.",
        epilog="Exit status: 0 done, 2 bad input or a file that cannot be written, 3 no plan.",
        allow_abbrev=False,
    )
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def add(name: str, text: str, reads: bool = True) -> argparse.ArgumentParser:
        # No abbreviations: a flag added later would break them.
        command = commands.add_parser(name, help=text, description=text, allow_abbrev=False)
        if reads:
            command.add_argument("input", type=Path, metavar="INPUT", help="a workbook, or a folder of CSV files")
        return command

    new = add("new", "write the template workbook", reads=False)
    new.add_argument("file", type=Path, metavar="FILE", help="ends in .xlsm, or .xlsx for no Solve button")
    new.add_argument("--from", type=Path, metavar="INPUT", help="take the tables from here, not from the example")
    kinds = new.add_mutually_exclusive_group()
    kinds.add_argument("--program", action="store_true", help="a general program instead of a water case")
    kinds.add_argument("--district", action="store_true", help="an irrigation district: months, dams and hectares")
    new.add_argument("--empty", action="store_true", help="with --district: no example, for your own district")
    new.add_argument("--year-starts", metavar="MONTH", help="with --empty: the first month, such as June or Mehr")
    new.add_argument("--ten-day", action="store_true", help="with --empty: three periods in each month")
    solving = {name: add(name, command.help) for name, command in COMMANDS.items()}
    for name in THROUGH_HISTORY:
        solving[name].add_argument("--replay", action="store_true", help="also run each through the record")
    solving["replay"].add_argument("--scenario", metavar="NAME", help="replay this scenario, and not the base case")
    solving["releases"].add_argument("--as-of", metavar="PERIOD", help='as it would have been in "Apr 1977"')
    solving["find-rule"].add_argument("--adopt", type=int, metavar="N", help="write rule N into Allocation rule")
    solving["find-rule"].add_argument("--yes", action="store_true", help="with --adopt: do so without asking")
    levels = add("levels", "make Levels and Flows from the Record table")
    levels.add_argument(
        "--split", metavar="SHARES", help="each flow level's share of the years, driest first (0.2,0.6,0.2)"
    )
    levels.add_argument("--yes", action="store_true", help="replace the tables without asking")
    for command in (*solving.values(), levels):
        command.add_argument(
            "--set", type=_assignment, action="append", default=[], metavar='"Setting=Value"', help="override a setting"
        )
        command.add_argument("--output", type=Path, metavar="FILE", help="write this workbook, and leave INPUT alone")
        command.add_argument("--json", action="store_true", help="print JSON alone, and write nothing without --output")
    gauge = add("record", "put a gauge file into the Record table, as volumes by period")
    gauge.add_argument(
        "file", type=Path, metavar="FILE", help="CSV or a workbook, by date or year by month; USGS; GRDC"
    )
    gauge.add_argument("--river", metavar="NAME", help="the river that was gauged; a new name is added to Rivers")
    gauge.add_argument("--column", metavar="HEADER", help="the column of flows, if there are several")
    gauge.add_argument("--unit", metavar="UNIT", help=f"{', '.join(USUAL_UNITS)}, if the file does not say")
    gauge.add_argument(
        "--decimal", choices=DECIMAL_MARKS, help="how to read 6,813 or 34/3, if the file does not settle it"
    )
    gauge.add_argument("--dates", choices=ORDERS, help="how to read 03/04/2001, if the file does not settle it")
    gauge.add_argument("--months", choices=MONTH_NUMBERINGS, help="whether month 1 is January or starts the water year")
    gauge.add_argument("--storage", action="store_true", help="the file holds the dam's observed storage, not a flow")
    gauge.add_argument("--yes", action="store_true", help="replace the river's record without asking")
    climate = add("climate", "fill ET0 and Rain in Periods from a CLIMWAT station")
    climate.add_argument("files", type=Path, nargs="+", metavar="FILE", help="its .pen file, its .cli file, or both")
    climate.add_argument("--yes", action="store_true", help="replace them without asking")

    export = add("export", "write the tables as CSV files, and the two sub-problems as LP files")
    export.add_argument("folder", type=Path, metavar="FOLDER")
    for command in (new, export):
        command.add_argument("--force", action="store_true", help="replace what exists")
    add("install", "put the add-in into Excel", reads=False)
    add("uninstall", "take the add-in out of Excel", reads=False)
    add("doctor", "say what is wrong with the installation, and how to repair it", reads=False)
    return parser
