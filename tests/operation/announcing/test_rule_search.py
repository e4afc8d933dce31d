"""Find allocation rule, and adopting what it finds."""

import itertools
import random
import re
from dataclasses import replace

import numpy as np
import pytest

import pysolver
from pysolver.commands.inputs import base_with_record
from pysolver.grids.frames import frame_source
from pysolver.operation.replay.rehearsal import Rehearsal, planned
from pysolver.operation.rule_search.family import Family, Stretch
from pysolver.operation.rule_search.finding import find_rules
from pysolver.operation.rule_search.search import spread_over
from pysolver.operation.rule_search.trying import RuleTrier
from pysolver.reading.format.schema import RECORD, WATER_TABLES
from pysolver.reading.tables.reader import read_draft
from pysolver.sheets.rule_search import rule_search_page
from pysolver.solving.running.work import StoppedError, Work, watch
from tests.districts.allocation import RULE_CASE, by_rule, points
from tests.districts.drought import VERSION_4
from tests.districts.groundwater import VERSION_5
from tests.districts.rules import canal, crop, rows
from tests.districts.small import dam
from tests.helpers import folder_tables, frames_of, row_of, sheet_rows, write_book, write_folder


def small(seed=0, years=8, **tables):
    """A town and two classes share a dam of 30. Most of the water comes in P1, and the rest is not forecast."""
    rng = random.Random(seed)
    flows = [(round(wet * rng.uniform(18, 24), 1), round(wet * rng.uniform(2, 8), 1), 1) for wet in (
        rng.choice([0.4, 0.7, 1, 1.3, 2]) for _ in range(years)
    )]  # fmt: skip
    record = [[2001 + year, f"P{t}", flow] for year, own in enumerate(flows) for t, flow in enumerate(own, 1)]
    own = {
        "Crops": rows(
            crop("Town", 9, 90, Priority=1), crop("Vines", 20, 60, Priority=2), crop("Rice", 5, 8, Priority=3)
        ),
        "Canals": rows(canal("Nile", "Town", 3), canal("Nile", "Vines", 12), canal("Nile", "Rice", 18)),
        "Priorities": [["Priority", "Name", "Sharing"], [2, "Vineyards", "equal"]],
        "Reservoirs": dam(Capacity=30, Initial_storage=15),
        "Record": [["Year", "Period", "Nile"], *record],
        "Settings": VERSION_5,
    }
    return {name: table for name, table in by_rule(**own | tables).items() if name != "Allocation rule" and table}


def searched(tables, work=None):
    draft = read_draft(frame_source(frames_of(tables)), WATER_TABLES, (RECORD,))
    return find_rules(draft, *base_with_record(draft), work or Work(cores=1))


@pytest.mark.wide
def test_the_recorded_case_comes_near_the_best_of_a_dense_grid(cli, tmp_path):
    """That grid's best mean year is 20.16 million, and its best worst year 17.22."""
    found = cli("find-rule", RULE_CASE, "--json", "--output", tmp_path / "out.xlsx").json
    rules = found["rules"]
    assert rules[0]["mean_benefit"] >= 0.99 * 20.16e6
    assert rules[-1]["worst_benefit"] >= 17.22e6 - 0.03 * 20.16e6
    assert 1 < len(rules) <= 5
    for better_mean, better_worst in itertools.pairwise(rules):
        assert better_mean["mean_benefit"] > better_worst["mean_benefit"]
        assert better_mean["worst_benefit"] < better_worst["worst_benefit"]
    assert all(point["available"] % 2 == 0 for rule in rules for point in rule["points"])
    assert [half["chosen_on"] for half in found["other_half"]] == ["1981 to 2000", "2001 to 2020"]
    sheet = sheet_rows(tmp_path / "out.xlsx", "Rule search")
    expected = [*(rule["mean_benefit"] for rule in rules), 20_146_459]
    assert row_of(sheet, "Mean year")[1 : len(rules) + 2] == pytest.approx(expected, abs=1)
    assert "chosen on the same years" in " ".join(str(row[0]) for row in sheet)


def with_deeper_droughts(seed):
    """The first 24 years of the recorded case, each made wetter or drier at random."""
    rng = random.Random(seed)
    factors = [rng.lognormvariate(-0.15, 0.4) for _ in range(24)]
    tables = folder_tables(RULE_CASE)
    header, *months = tables["Record"][: 1 + 12 * len(factors)]
    scaled = [[year, month, round(float(flow) * factors[at // 12], 2)] for at, (year, month, flow) in enumerate(months)]
    return tables | {"Record": [header, *scaled]}


def balance(benefit):
    return benefit.mean() + benefit.min() / 4


@pytest.mark.parametrize(("make", "seed"), [*((small, seed) for seed in range(5)), (with_deeper_droughts, 2)])
def test_the_search_comes_near_a_full_grid(make, seed):
    """That holds at both ends of the trade-off, and in its middle."""
    found = searched(make(seed))
    draft = read_draft(frame_source(frames_of(make(seed))), WATER_TABLES, (RECORD,))
    rehearsal = Rehearsal.of(planned(found.case, record := base_with_record(draft)[1], Work()), record)
    family = Family(rehearsal.side, rehearsal.promises)
    trier = RuleTrier(rehearsal)
    grid = {
        family.curves(Stretch(*pair)) for pair in itertools.product(np.linspace(0, 1, 14), np.geomspace(0.7, 5, 10))
    }
    tried = [trier(curves, Work()) for curves in grid]
    benefits = [rule.benefit for rule in tried if found.yardstick.qualifies(rule)]
    best_mean = max(benefit.mean() for benefit in benefits)
    assert found.rules[0].benefit.mean() >= 0.99 * best_mean
    assert found.rules[-1].benefit.min() >= max(benefit.min() for benefit in benefits) - 0.03 * best_mean
    assert max(balance(rule.benefit) for rule in found.rules) >= max(map(balance, benefits)) - 0.01 * best_mean


def test_a_bargain_is_offered_ahead_of_a_rule_that_is_hardly_better_than_the_next():
    """Each pair is a mean and a worst year. The third lies nearest the middle, but is hardly better than the last."""
    rule = searched(small()).rules[0]
    pairs = [(100, 0), (99, 20), (61, 25), (60, 50)]
    rules = [replace(rule, benefit=np.array([worst, 2 * mean - worst])) for mean, worst in pairs]
    assert spread_over(rules, 3) == [rules[0], rules[1], rules[3]]


def test_it_gives_the_same_rules_on_any_number_of_cores():
    one, two = (searched(small(), Work(cores=cores)) for cores in (1, 2))
    assert [rule.curves for rule in one.rules] == [rule.curves for rule in two.rules]
    assert [curve.priority for curve in one.rules[0].curves] == [2, 3]


def test_a_half_is_chosen_without_the_other_halfs_earnings():
    """With exact forecasts no estimate looks at another year, so the first half's choice cannot feel the second."""
    first = [[20, 5, 1], [9, 2, 1], [30, 5, 1]]
    cases = (small(Record=by_rule(*first, *[[flow, 1, 1]] * 3)["Record"]) for flow in (4, 40))
    dry, wet = (searched(tables).other_half[0] for tables in cases)
    assert (dry.rule.curves, dry.chosen_on) == (wet.rule.curves, ["2001", "2002", "2003"])
    assert dry.to_dict()["mean_benefit"] < wet.to_dict()["mean_benefit"]


@pytest.mark.parametrize("kind", ["folder", pytest.param("plain workbook", marks=pytest.mark.wide), "template"])
def test_an_adopted_rule_replays_to_the_same_figures(cli, tmp_path, kind):
    path = (
        write_book(tmp_path / "a.xlsx", small()) if kind == "plain workbook" else write_folder(tmp_path / "a", small())
    )
    if kind == "template":
        cli("new", tmp_path / "a.xlsm", "--from", path)
        path = tmp_path / "a.xlsm"
    rule = cli("find-rule", path, "--json", "--adopt", 1, "--yes").json["rules"][0]
    assert pysolver.read(path).settings.policy == "allocation rule"
    lived = cli("replay", path, "--json").json["allocation_rule"]
    assert (lived["mean_benefit"], min(lived["benefit"])) == pytest.approx(
        (rule["mean_benefit"], rule["worst_benefit"])
    )
    assert (lived["lowered"], lived["not_honoured"]) == (rule["lowered"], [])
    assert "The typed rule is Rule 1" in cli("find-rule", path).out


def test_adopting_keeps_the_old_rule_and_names_what_beat_it(cli, tmp_path):
    timid = points((2, 100, 0), (2, 200, 1), (3, 200, 0), (3, 300, 1))
    path = write_book(tmp_path / "a.xlsx", small() | {"Allocation rule": timid})
    result = cli("find-rule", path, "--adopt", 1, "--yes")
    assert "beaten on both the mean and the worst year by Rule 1" in " ".join(result.out.split())
    assert [3, 300, 1] in [row[:3] for row in sheet_rows(path, "Previous rule 1")]


def test_without_a_yes_nothing_is_adopted(cli, tmp_path, monkeypatch):
    monkeypatch.setattr("sys.stdin", None)
    folder = write_folder(tmp_path / "a", small())
    before = folder_tables(folder)
    assert "Add --yes" in cli("find-rule", folder, "--adopt", 1).err
    assert folder_tables(folder) == before


@pytest.mark.parametrize(
    ("tables", "flags", "message"),
    [
        (small(Record=None), (), "no Record table"),
        (small(years=4), (), "4 whole years of record"),
        (small(Priorities=None), (), "no Priority to announce"),
        (small(), ("--adopt", 9, "--yes"), "There is no rule 9"),
        (small(), ("--adopt", 0, "--yes"), "There is no rule 0"),
        (small(Settings=VERSION_4), ("--adopt", 1, "--yes"), "Click Upgrade"),
    ],
)
def test_bad_input_gets_a_message_and_nothing_is_written(cli, tmp_path, tables, flags, message):
    path = write_book(tmp_path / "a.xlsx", tables)
    before = path.read_bytes()
    result = cli("find-rule", path, "--output", tmp_path / "b.xlsx", *flags)
    assert (result.status, message in result.err) == (2, True)
    assert (path.read_bytes(), (tmp_path / "b.xlsx").exists()) == (before, False)


def test_if_no_rule_qualifies_it_says_what_stands_in_the_way(cli, tmp_path):
    """The record opens at 100%, and its first period is dry, so no rule can honour that."""
    tables = small(Reservoirs=dam(Capacity=30), Settings=[*VERSION_5, ["Announce in", "P2"]])
    tables["Record"][1][2] = 0
    found = cli("find-rule", write_folder(tmp_path / "a", tables), "--json").json
    assert found["rules"] == []
    assert "not even the nearest. It is not honoured in 2001" in found["warnings"][0]


@pytest.fixture(scope="module")
def with_a_generous_rule():
    """At 100% whatever the water, the typed rule empties the dam in the dry years."""
    generous = points(*((priority, available, 1) for priority in (2, 3) for available in (0, 1)))
    return searched(small() | {"Allocation rule": generous})


def test_a_rule_that_does_not_qualify_has_a_sentence_for_each_kind_of_fault(with_a_generous_rule):
    """Eight years of half a unit, at 864,000 m³ a unit, are 3.46 million m³."""
    typed = replace(with_a_generous_rule.typed, shortfalls={"the Least storage of Nile": np.full(8, 0.5)})
    assert re.search(
        r"The typed rule does not qualify\. It is not honoured in 20[\w ,]+\. "
        r"Compared with announcing 0%, it misses 3.46 million m³ more of the Least storage of Nile\.",
        str(rule_search_page(replace(with_a_generous_rule, typed=typed)).blocks),
    )


@pytest.mark.parametrize(("factor", "is_said"), [(1.1, True), (1.01, False)])
def test_the_sheet_says_what_stands_in_the_way_of_a_clearly_better_mean(with_a_generous_rule, factor, is_said):
    found = with_a_generous_rule
    richer = replace(found.typed, benefit=found.rules[0].benefit * factor)
    page = rule_search_page(replace(found, tried=[*found.tried, richer]))
    assert ("in the mean year, but does not qualify. It is not honoured in 20" in str(page.blocks)) == is_said


def test_a_search_that_runs_out_of_time_says_so(cli, tmp_path):
    result = cli("find-rule", write_folder(tmp_path / "a", small(years=200)), "--json", "--set", "Time limit (s)=1")
    assert "ran out of its Time limit" in result.json["warnings"][0]


@pytest.mark.wide
def test_a_search_that_is_stopped_gives_the_best_rules_so_far():
    def tick(message):
        if message.startswith("Finding") and int(message.split()[3]) >= 11:
            raise StoppedError

    found = watch(lambda work: searched(small(years=100), work), tick)
    assert found.stopped.startswith("You stopped")
    assert found.rules


def test_the_sheet_says_when_the_standard_policy_earns_more_on_both_counts():
    draft = read_draft(frame_source(frames_of(small())), WATER_TABLES, (RECORD,))
    found = find_rules(draft, *base_with_record(draft), Work())
    for margin, is_said in ((1000, True), (-1000, False)):
        page = rule_search_page(replace(found, standard=(found.rules[0].benefit + margin).tolist()))
        assert ("The standard policy earns more than Rule 1" in str(page.blocks)) == is_said
