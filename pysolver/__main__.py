"""Where `pysolver` and `python -m pysolver` start."""

import gc


def main() -> int:
    # A short run makes many objects and little garbage. Collecting as often as Python would only costs time.
    gc.set_threshold(500_000)
    from pysolver import cli

    gc.freeze()
    return cli.main()


if __name__ == "__main__":
    raise SystemExit(main())
