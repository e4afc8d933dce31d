"""Where `pysolver` and `python -m pysolver` start."""

import gc
import os
import sys

from pysolver.excel import blocked


def main() -> int:
    """Run the command line, and return its exit status."""
    # A short run makes many objects and little garbage. Collecting as often as Python would only costs time.
    gc.set_threshold(500_000)
    try:
        from pysolver import cli

        gc.freeze()
        status = cli.main()
    except ImportError as error:
        if not blocked.is_blocked(error):
            raise
        sys.exit(f"{str(error).strip().splitlines()[-1]}\n{blocked.ADVICE}")
    if status == cli.INTERRUPTED:
        os._exit(status)  # An ordinary exit would wait for a solver that has not yet heard the stop.
    return status


if __name__ == "__main__":
    raise SystemExit(main())
