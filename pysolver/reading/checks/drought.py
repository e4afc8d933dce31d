"""The checks of how a drought is shared: Priorities, Stages and Cuts, and what a When may name."""

from collections.abc import Mapping, Sequence

from pysolver.case.drought import BY_VALUE, EQUAL, DroughtStage, Priority, SupplyCut
from pysolver.case.rules import Rule
from pysolver.case.units import exceeds
from pysolver.case.water import Canal, Case, Crop, Field, Reservoir
from pysolver.errors import first_few
from pysolver.reading.checks.checker import Checker, of_the_whole
from pysolver.reading.checks.district import Periods, period_headers
from pysolver.reading.format.schema import CANALS, CROPS, CUTS, FIELDS, LEVELS, PRIORITIES, RESERVOIRS, STAGES
from pysolver.reading.tables.draft import Entry, is_faulty
from pysolver.reading.text.names import as_text, choose, described, name_key, one_of, suggestion

Users = Sequence[Crop | Field]


def _names_in(checker: Checker, table: str, header: str) -> dict[str, str]:
    names = (entry.text(header) for entry in checker.draft.tables.get(table, []))
    return {name_key(name): name for name in names if name}


def _is_first(checker: Checker, seen: dict[object, Entry], key: object, entry: Entry, header: str) -> bool:
    """Whether no earlier row has this key. A second one is reported."""
    if (first := seen.setdefault(key, entry)) is not entry:
        expected = f"it once only; the first is at {first.place(header).cell}"
        checker.faults.error(entry.place(header), f"a second row for {entry.label(header)}", expected)
    return first is entry


def checked_when(checker: Checker, entry: Entry) -> str:
    """The flow level or the stage that a row's When names, spelt as it is declared."""
    when = entry.text("When")
    names = _names_in(checker, STAGES.name, "Stage") | _names_in(checker, LEVELS.name, "Level")
    if when and name_key(when) not in names and not checker.draft.broken & {STAGES.name, LEVELS.name}:
        expected = f"a name from Levels or Stages{suggestion(when, names.values())}"
        checker.faults.error(entry.place("When"), described(when), expected)
    return names.get(name_key(when), when)


def checked_priorities(checker: Checker, users: Users, rules: Sequence[Rule]) -> list[Priority]:
    """Check the Priorities table, and make its rows."""
    of_users = {user.priority for user in users}
    of_rules = {rule.priority for rule in rules}
    priorities = []
    seen = dict[object, Entry]()
    for entry in checker.draft.tables.get(PRIORITIES.name, []):
        row = checker.row(PRIORITIES, entry)
        number = row["Priority"]
        sharing = choose(row["Sharing"] or BY_VALUE, (BY_VALUE, EQUAL))
        if not sharing:
            checker.faults.error(
                entry.place("Sharing"), described(row["Sharing"]), one_of(row["Sharing"], (BY_VALUE, EQUAL))
            )
        if is_faulty(number) or not _is_first(checker, seen, number, entry, "Priority"):
            continue
        if row["Name"]:
            _is_first(checker, seen, name_key(row["Name"]), entry, "Name")
        if number not in of_users and (sharing == EQUAL or number not in of_rules):
            done = "it is not used. Type that number under Priority, in Crops or Fields"
            checker.faults.warn(entry.place("Priority"), f"no user with Priority {as_text(number)}", done)
        priorities.append(Priority(number, row["Name"], sharing or BY_VALUE, row["Announced"]))
    return priorities


def refuse_ranges_in_equal_shares(
    checker: Checker, priorities: Sequence[Priority], users: Users, canals: Sequence[Canal]
) -> None:
    """A share is a share of something fixed."""
    equal = {row.number: row.name or f"Priority {as_text(row.number)}" for row in priorities if row.sharing == EQUAL}
    group_of = {user.name: equal[user.priority] for user in users if user.priority in equal}
    tables = checker.draft.tables
    fields = [user for user in users if isinstance(user, Field)]
    ranges = [
        (entry, "Area", field.name)
        for entry, field in zip(tables.get(FIELDS.name, []), fields, strict=True)
        if field.area.low < field.area.high and field.entitled_area is None
    ]
    ranges += [
        (entry, "Target", canal.crop)
        for entry, canal in zip(tables.get(CANALS.name, []), canals, strict=False)
        if canal.target.low < min(canal.target.high, canal.max_allocation)
    ]
    for entry, what, name in ranges:
        if name in group_of:
            expected = f"one figure: {group_of[name]} shares equally, and a share must be of something fixed"
            if what == "Area" and checker.draft.version >= 5:
                expected += ". Or keep the range, and type an Entitled area"
            checker.faults.error(entry.place(f"{what} high"), f"a range for the {what} of {name}", expected)


def checked_stages(checker: Checker, periods: Periods, reservoirs: Sequence[Reservoir]) -> list[DroughtStage]:
    """Check the Stages table, and make the stages."""
    rows = checker.rows(STAGES)
    dams = {dam.river: dam for dam in reservoirs}
    faults = checker.faults
    stages = []
    headers = period_headers(checker, STAGES, periods) if rows else []
    levels = _names_in(checker, LEVELS.name, "Level")
    for entry, row in rows:
        name = row["Stage"]
        river = row["River"]
        if name_key(name) in levels:
            faults.error(
                entry.place("Stage"), described(name), "another name: a flow level has it, and When may name either"
            )
        cells = [(row["Storage"], entry.place("Storage"))] * len(periods)
        by_period = checker.by_period(entry, STAGES, headers, "Storage")
        if any(value is not None for value in by_period):
            if row["Storage"] is not None:
                faults.error(entry.place("Storage"), "a Storage, and figures by period", "one or the other")
            cells = [(value, entry.place(header)) for value, (_, header) in zip(by_period, headers, strict=True)]
        elif row["Storage"] is None:
            faults.error(entry.place("Storage"), f"no Storage for {name}", "a volume, or a percentage of the Capacity")
        if not (dam := dams.get(river)):
            if name_key(river) in checker.declared.get("Rivers", {}) and RESERVOIRS.name not in checker.draft.broken:
                faults.error(entry.place("River"), f"a stage on {river}", "a river that has a row in Reservoirs")
            continue
        storages = [of_the_whole(value, dam.capacity) for value, _ in cells]
        for storage, (_, place) in zip(storages, cells, strict=True):
            if storage is not None and exceeds(storage, dam.capacity):
                faults.error(place, checker.volume(storage), f"at most the Capacity, {checker.volume(dam.capacity)}")
        if (typed := [storage for storage in storages if storage is not None]) and max(typed) <= dam.dead_storage:
            done = "no water can be drawn by then. For a share of the Capacity, type it with a % sign"
            faults.warn(cells[0][1], f"a stage at {checker.volume(max(typed))}, not above the Dead storage", done)
        stages.append(DroughtStage(name, river, tuple(storages)))
    return stages


def _who(checker: Checker, entry: Entry, users: Users, groups: Mapping[str, Priority]) -> tuple[str, tuple[str, ...]]:
    """The name in a row of Cuts as it is declared, and the users that it stands for."""
    who = entry.text("Who")
    place = entry.place("Who")
    alone = tuple(user.name for user in users if name_key(user.name) == name_key(who))
    if group := groups.get(name_key(who)):
        members = tuple(user.name for user in users if user.priority == group.number)
        if alone and alone != members:
            checker.faults.error(place, f"{who}, which is both a user and a Priority", "another Name for the Priority")
        elif not members:
            checker.faults.warn(place, f"{who}, which has no users", "nobody is cut")
        return group.name, members
    if who and not alone and not checker.draft.broken & {CROPS.name, FIELDS.name, PRIORITIES.name}:
        hint = suggestion(who, [*(user.name for user in users), *(group.name for group in groups.values())])
        checker.faults.error(place, described(who), f"a name from Crops or Fields, or a Priority's Name{hint}")
    return alone[0] if alone else who, alone


def checked_cuts(checker: Checker, users: Users, priorities: Sequence[Priority]) -> list[SupplyCut]:
    """Check the Cuts table, and make the cuts."""
    groups = {name_key(row.name): row for row in priorities if row.name}
    return [
        SupplyCut(*_who(checker, entry, users, groups), checked_when(checker, entry), row["Supply"])
        for entry, row in checker.rows(CUTS)
    ]


def warn_of_what_holds_nothing_back(checker: Checker, case: Case) -> None:
    """Warn of a stage that nothing names, and of a Carry-over value that comes after equal shares."""
    tables = checker.draft.tables
    for entry, stage in zip(tables.get(STAGES.name, []), case.stages, strict=True):
        if stage.name not in case.conditions:
            done = "Replay counts it, and it changes nothing. Name it under When, in Cuts or Rules"
            checker.faults.warn(entry.place("Stage"), f"no cut or rule for the stage {stage.name}", done)
    equal = first_few(map(case.title_of, case.equal_priorities))
    for entry, dam in zip(tables.get(RESERVOIRS.name, []), case.reservoirs, strict=True):
        if equal and dam.carry_over_value:
            done = f"it holds no water back from the equal shares of {equal}. A Least storage with a Priority would"
            checker.faults.warn(entry.place("Carry-over value"), f"a Carry-over value on {dam.river}", done)
