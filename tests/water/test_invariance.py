"""What must change no benefit: names, the order of rows, and limits that do not bind. On seeded random districts."""

import pytest

import pysolver
from tests.districts.small import changed, renamed, rough_district, with_record
from tests.helpers import solve, write_folder

METHODS = ("fuzzy", "interval", "robust")


def figures(cli, folder, method):
    """What each command earns or releases, or None where there is no plan."""
    results = [cli(name, folder, "--json", "--set", f"Method={method}") for name in ("solve", "replay", "releases")]
    if results[0].status == 3:
        return None
    plan, replay, advice = (result.json for result in results)
    yearly = (benefit for policy in replay["policies"] for benefit in policy["benefit"])
    return [
        *plan["benefit"],
        *filter(None, plan["plan_range"]),
        *yearly,
        *sorted(row["allocation"] for row in advice["releases"]),
    ]


@pytest.mark.parametrize("seed", range(24))
def test_renaming_and_reordering_change_nothing(seed, cli, tmp_path):
    tables = with_record(rough_district(seed), seed)
    method = METHODS[seed % 4 % 3]
    first = figures(cli, write_folder(tmp_path / "first", tables), method)
    second = figures(cli, write_folder(tmp_path / "second", renamed(tables, seed)), method)
    assert second == (first and pytest.approx(first, rel=1e-9))


def with_limits(tables, limit):
    """Every limit far above the 60 that the rivers can bring. No shortage is cheap enough to promise up to it."""

    def raised(name, row):
        if name == "Crops":
            row["Shortage cost low"], row["Shortage cost high"] = (row["Benefit high"] + more for more in (30, 60))
        if name == "Canals":
            row["Capacity low"] = row["Capacity high"] = row["Peak flow"] = limit
            if row["Target low"]:
                row["Target high"] = row["Max allocation"] = limit
        if name == "Reservoirs":
            row["Capacity"] = limit
            row["Surface area"] = 0

    return changed(tables, raised)


@pytest.mark.parametrize("seed", range(24))
def test_raising_limits_that_do_not_bind_changes_no_benefit(seed):
    def benefits(limit):
        try:
            plan = solve(with_limits(rough_district(seed), limit), Method=METHODS[1 + seed % 2])
        except pysolver.NoPlanError:
            return []
        return [*plan.benefit, *filter(None, plan.plan_range)]

    usual = benefits(1000)
    assert [benefits(999999), benefits(1e9)] == [pytest.approx(usual, rel=1e-6)] * 2
