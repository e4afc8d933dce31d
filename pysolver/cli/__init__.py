"""The command line."""

from pysolver.cli.console import INTERRUPTED as INTERRUPTED
from pysolver.cli.running import main as main
