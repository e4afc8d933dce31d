"""The commands that install, remove and examine the add-in."""

import argparse
import sys

from pysolver.cli.console import OK, UNHEALTHY, print_to, say
from pysolver.excel import doctor, install


def run_install(arguments: argparse.Namespace) -> int:
    install.install(install.this_machine())
    say("Installed the add-in. Restart Excel to see the Water Allocation tab. Leave this Python where it is.")
    return OK


def run_uninstall(arguments: argparse.Namespace) -> int:
    removed = install.uninstall(install.this_machine())
    say("Removed the add-in. Your workbooks are untouched." if removed else "The add-in was not installed.")
    return OK


def run_doctor(arguments: argparse.Namespace) -> int:
    checks = doctor.examine()
    print_to("\n".join(map(str, checks)), sys.stdout)
    return UNHEALTHY if any(check.remedy for check in checks) else OK
