"""Gauge files that are easily misread. Each figure is the file's own, times its month's seconds, in million m³."""

import pytest

from tests.helpers import CASES, copy_of, folder_tables

GAUGES = CASES / "gauges"
CUMECS = "--unit=m3/s"
CUSECS = "--unit=cfs"
OCTOBER = ("2004", "Oct")
NOVEMBER = ("2004", "Nov")
RIGHT = [
    ("minus-one-gap", [], NOVEMBER, None, "the value -1, 20 times"),
    ("positive-gap-code", [], NOVEMBER, 17.5548, "the value 99999.999"),
    ("gap-code-becomes-zero", [], NOVEMBER, 17.5548, "the value -28316.818"),
    ("grid-unit-from-total", [CUMECS], ("2003", "Jan"), 18.5345, ""),
    ("water-year-column", [], ("2005", "Oct"), 13.767, "from October to September"),
    ("utc-stamp", [], OCTOBER, 18.5345, "23:00Z; each is read as local midnight"),
    ("per-day-unit", [], OCTOBER, 18.5345, ""),
    ("scaled-unit", [], OCTOBER, 6.92, ""),
    ("short-header", [CUMECS, "--column=Flow"], OCTOBER, 23.0792, "one cell short"),
    ("dry-is-a-gap", [], NOVEMBER, 7.89178, '"Dry", 15 times; it is taken as no flow'),
    ("grid-year-from-total", ["--unit=MCM"], ("2003", "Jan"), 166.1, ""),
    ("grid-other-language", [CUMECS], ("2004", "Dec"), 27.7214, ""),
    ("solar-hijri-grid", [CUMECS], ("1396-97", "Mehr"), 17.9366, ""),
    ("footer-outside-date-column", [CUMECS, "--column=Flow"], OCTOBER, 23.0792, "rows with no date"),
    ("dated-preamble", [CUMECS, "--column=Flow"], OCTOBER, 23.0792, "rows 3 are not used"),
    ("blank-first-value", [], NOVEMBER, 17.5288, "a gap in October 2003"),
    ("space-separated", [CUSECS], OCTOBER, 0.653529, ""),
    ("cdec-time", [CUSECS, "--column=VALUE"], OCTOBER, 0.653529, ""),
    ("two-digit-year", [], OCTOBER, 0.653529, "the latest century"),
    ("usgs-other-columns", [CUSECS, "--column=mean_va"], OCTOBER, 0.524839, ""),
    ("names-above-units", ["--unit=acre-ft", "--column=Mill Creek"], OCTOBER, 8.53569, "rows with no date"),
    ("names-above-units", ["--column=09990001"], OCTOBER, 8.53569, "rows with no date"),
    ("three-decimals", ["--decimal=comma"], OCTOBER, 23.0872, ""),
    ("sub-daily", [], OCTOBER, 14.6385, "the mean of its readings"),
    ("year-in-message", [], ("2004", "Dec"), 18, ""),
]


@pytest.fixture
def imported(cli, tmp_path):
    def run(name, *flags):
        folder = copy_of(GAUGES / ("case-solar-hijri" if "hijri" in name else "case"), tmp_path)
        result = cli("record", folder, next(GAUGES.glob(f"{name}.*")), "--yes", *flags)
        rows = folder_tables(folder).get("Record", [])[1:]
        return result, {(year.strip("'"), period): float(flow) for year, period, flow in rows}

    return run


@pytest.mark.parametrize(("name", "flags", "period", "volume", "warning"), RIGHT, ids=[row[0] for row in RIGHT])
def test_it_is_read_and_any_guess_is_named(name, flags, period, volume, warning, imported):
    result, record = imported(name, *flags)
    assert (result.status, record.get(period)) == (0, volume and pytest.approx(volume, rel=1e-5)), result.err
    assert warning in result.err if warning else "Warning" not in result.err


@pytest.mark.parametrize(("name", "flag"), [("grid-unit-from-total", "--unit"), ("three-decimals", "--decimal")])
def test_what_is_left_open_is_one_question(name, flag, imported):
    result, record = imported(name)
    assert (result.status, flag in result.err, len(result.err.splitlines()), record) == (2, True, 1, {})


def test_a_month_is_named_by_its_calendar_year(imported):
    assert "from January 2003 to December 2003" in imported("year-in-message")[0].out
