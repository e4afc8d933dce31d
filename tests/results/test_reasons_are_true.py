"""Each reason that is given is tried as a user would try it: by clearing the cells that it names, and solving again."""

import re

import pytest

import pysolver
from tests.districts.rough import typed_district
from tests.districts.rules import canal, crop, rows, ruled, rules
from tests.districts.small import changed, dam, flows
from tests.helpers import solve, write_folder
from tests.operation.replay.test_replay import record

CAUSE = re.compile(
    r"the (\w+ flow|\w+ storage|Carry-over value) of (?:the reservoir on )?(River \d)"
    r"|(power) at the reservoir on (River \d)|the (Priority|Minimum supply) of"
)


def cleared(tables, words):
    """Without each cause that the words name."""
    for found in CAUSE.findall(words):
        name, river = (*filter(None, found), None)[:2]
        column = {"power": "Power price"}.get(name, name)

        def clear(table, row, column=column, river=river):
            if column in row and river in (None, row.get("River")):
                row[column] = 0 if column == "Carry-over value" else None

        tables = changed(tables, clear)
        tables["Rules"] = [row for row in tables["Rules"] if row[:2] != [river, name]]
    return tables


def with_promises_held(seed):
    """At their plan's, with nothing to buy. None if there is no plan."""
    tables = {name: table for name, table in typed_district(seed).items() if name != "Alternatives"}
    tables["Settings"] = [row for row in tables["Settings"] if row[0] not in ("Method", "Policy", "Risk weight")]
    tables["Settings"].append(["Method", "robust"])
    try:
        plan = solve(tables)
    except pysolver.NoPlanError:
        return None
    targets = {(row.river, row.crop): row.target for row in plan.targets.itertuples()}
    areas = dict(zip(plan.areas["crop"], plan.areas["area"], strict=True))

    def hold(table, row):
        if table == "Canals" and (row["River"], row["Crop"]) in targets:
            row["Target low"] = row["Target high"] = targets[row["River"], row["Crop"]]
            row["Delivered so far"] = 0
        elif table == "Canals":
            row["Delivered so far"] = 0
        elif table == "Fields":
            row["Area low"] = row["Area high"] = areas[row["Crop"]]

    return changed(tables, hold)


def reasons_tried_on_summary(tables):
    plan = solve(tables)
    count = 0
    for note in plan.notes:
        if found := re.match(
            r"In the (\w+) case .* not given to (.*), at flow level .* held back for (.*)\. With", note
        ):
            column = f"unmet_{found[1]}"
            freed = solve(cleared(tables, found[3]))
            gains = (plan.supply[column] - freed.supply[column]).groupby(plan.supply["crop"]).max()
            assert all(gains[user] > 0 for user in re.findall(r"(?:User|Field) \d", found[2])), note
            count += 1
    return count


@pytest.mark.parametrize("seed", range(16))
def test_without_what_is_blamed_the_user_gets_more(seed, cli, tmp_path):
    if not (tables := with_promises_held(seed)):
        return

    def advice(tables):
        return cli("releases", write_folder(tmp_path, tables), "--json").json

    def released(answer, user):
        return sum(row["allocation"] for row in answer["releases"] if row["crop"] == user)

    reasons_tried_on_summary(tables)
    before = advice(tables)
    for cut in before["cuts"]:
        if cut["because"].startswith("It is held back for the"):
            for words in cut["because"].split(", and for "):
                assert released(advice(cleared(tables, words)), cut["crop"]) > released(before, cut["crop"]), cut


def test_the_random_districts_do_give_reasons():
    assert any(map(reasons_tried_on_summary, filter(None, map(with_promises_held, range(6)))))


def withheld(plan):
    return [note.partition("Sure. ")[2] for note in plan.notes if "not given" in note]


def test_with_rules_summary_names_the_rule_and_its_river():
    """Of the 6 that flow, 4 must pass. Rice asks for 5, and lacks 3 units of 864,000 m³."""
    (reason,) = withheld(solve(ruled(6, 5, Rules=rules(("Nile", "Required flow", 4, None)))))
    assert reason.startswith(
        "It is held back for the Required flow of Nile. Without that, a season's shortage would be up to "
        "2.59 million m³"
    )


def test_with_rights_summary_names_the_senior():
    tables = ruled(6, 6, Crops=rows(crop("Rice"), crop("Bean", loss=20, Priority=1)))
    (reason,) = withheld(solve(tables | {"Canals": rows(canal("Nile", "Rice"), canal("Nile", "Bean"))}))
    assert reason.startswith(
        "It is held back for the Priority of Bean. Without that, a season's shortage would be up to 6.91 million m³"
    )


def test_a_cut_names_the_dam_below_that_it_is_made_for(cli, tmp_path):
    """Nile's own dam has all that it needs, and 12 to spare. The lake below lacks 9."""
    tables = ruled(
        Rivers=[["River", "Flows into"], ["Nile", "Lake"], ["Lake", None]],
        Flows=flows(Nile=[0, 0], Lake=[0, 0]),
        Reservoirs=[*dam(Capacity=20, Initial_storage=20, Final_storage=3, Storage_now=15), ["Lake", 20, 10, 10, 1]],
        Record=[["Year", "Period", "Nile", "Lake"], [2001, "P1", 0, 0]],
    )
    (cut,) = cli("releases", write_folder(tmp_path, tables), "--json").json["cuts"]
    assert (cut["reason"], "Final storage of the reservoir on Lake" in cut["because"]) == ("final storage", True)


def test_a_cut_names_those_who_get_the_water(cli, tmp_path):
    tables = ruled(Crops=rows(crop("Rice"), crop("Bean", loss=99)), Record=record((6,)))
    tables["Canals"] = rows(canal("Nile", "Rice"), canal("Nile", "Bean"))
    (cut,) = cli("releases", write_folder(tmp_path, tables), "--json").json["cuts"]
    assert cut["because"] == "There is no water left: it goes to Bean."
