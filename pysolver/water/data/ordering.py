"""The order of a case's rows in the model. Where optima tie, the solver's choice follows it.

So rows are ranked by their own numbers, then by those of what they are linked to. Only rows that nothing else tells
apart go by name, and those can change places without changing the model.
"""

from collections import Counter, defaultdict
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import is_dataclass
from typing import Any, TypeVar

from pysolver.case.rules import RULE_UNITS
from pysolver.case.water import Case

Node = tuple[str, str]
"""A kind (crop, river, level or alternative) and a name."""
Ranks = dict[Node, int]
Key = TypeVar("Key", bound=Hashable)

# These count last, so that raising one that does not bind seldom moves a row.
LIMITS = ("area", "target", "max_allocation", "capacity", "peak_flow", "land", "turbine_flow")


# No plan depends on these.
NOT_OF_A_PLAN = (
    "storage_now",
    "planted",
    "forecast",
    "delivered_so_far",
    "paid_so_far",
    "carry_over_is_blank",
    "up_to",
)


def numbers_in(value: Any, but: Sequence[str] = ()) -> tuple[float, ...]:
    """List all the numbers in a row of the case, apart from the attributes `but`."""
    if isinstance(value, int | float):
        return (value,)
    if is_dataclass(value):
        value = [item for name, item in vars(value).items() if name not in but and name not in NOT_OF_A_PLAN]
    if isinstance(value, frozenset):
        value = sorted(value)
    if isinstance(value, list | tuple):
        return (len(value), *(number for item in value for number in numbers_in(item)))
    return (-1,) if value is None else ()


def _ranked(keys: Mapping[Key, Any]) -> dict[Key, int]:
    position = {key: at for at, key in enumerate(sorted(set(keys.values())))}
    return {item: position[key] for item, key in keys.items()}


def _rows(case: Case) -> dict[Node, Any]:
    kinds = {"crop": case.users, "river": case.rivers, "level": case.levels}
    return {(kind, row.name): row for kind, rows in kinds.items() for row in rows}


def _own_numbers(case: Case, but: Sequence[str]) -> dict[Node, tuple[tuple[float, ...], ...]]:
    owned = defaultdict(list)
    for node, row in (
        *((("river", row.river), row) for row in case.reservoirs),
        *((("crop", row.crop), row) for row in case.alternatives),
    ):
        owned[node].append(numbers_in(row, but))
    for rule in case.rules:
        owned["river", rule.river].append((-2, list(RULE_UNITS).index(rule.name), *numbers_in(rule)))
        owned["level", rule.when].append((-2, *numbers_in(rule)))
    for river in case.aquifers:
        owned["river", river].append((-5,))
    for lake in case.lakes:
        owned["river", lake.river].append((-3, *numbers_in(lake)))
    for cut in case.cuts:
        for node in (("level", cut.when), *(("crop", name) for name in cut.users)):
            owned[node].append((-4, cut.supply))
    return {node: (numbers_in(row, but), *sorted(owned[node])) for node, row in _rows(case).items()}


def _links(case: Case, but: Sequence[str]) -> dict[tuple[Node, Node], int]:
    """List each way between two rows, with the rank of its numbers."""
    flows = defaultdict(list)
    period = {row.name: t for t, row in enumerate(case.periods)}
    for row in case.flows:
        flows[("river", row.river), ("level", row.level)].append((period[row.period], row.flow.low, row.flow.high))
    links: dict[tuple[Node, Node], Any] = {ends: (0, *sorted(ranks)) for ends, ranks in flows.items()}
    intakes = {row.name: numbers_in(row, but) for row in case.intakes}
    for canal in case.canals:
        links[("river", canal.river), ("crop", canal.crop)] = 1, *numbers_in(canal, but), *intakes.get(canal.intake, ())
    links |= {(("crop", row.name), ("river", row.returns_to)): (3,) for row in case.users if row.returns_to}
    links |= {(("river", row.river), ("river", row.seeps_to)): (4,) for row in case.intakes if row.seeps_to}
    links |= {(("river", row.name), ("river", row.flows_into)): (2,) for row in case.rivers if row.flows_into}
    ranks = _ranked(links)
    return ranks | {(end, start): -1 - rank for (start, end), rank in ranks.items()}


def _are_distinct(ranks: Ranks) -> bool:
    return len(set(ranks.values())) == len(ranks)


def _split_by(ranks: Ranks, keys: Mapping[Node, Any]) -> Ranks:
    return _ranked({node: (rank, keys[node]) for node, rank in ranks.items()})


def _split_by_links(ranks: Ranks, links: Mapping[tuple[Node, Node], int]) -> Ranks:
    while not _are_distinct(ranks):
        around = defaultdict(list)
        for (start, end), link in links.items():
            around[start].append((link, ranks[end]))
        before = ranks
        ranks = _split_by(ranks, {node: tuple(sorted(around[node])) for node in ranks})
        if ranks == before:
            break
    return ranks


def by_names(case: Case) -> Ranks:
    nodes = [*_rows(case), *(("alternative", row.name) for row in case.alternatives)]
    return _ranked({(kind, name): (kind, name.casefold(), name) for kind, name in nodes})


def by_numbers(case: Case, records: Mapping[str, Sequence[float]] | None = None) -> Ranks:
    """Rank the rows of a case by their numbers, so that names and order cannot decide a tie.

    `records` may tell apart rivers that are alike in the case itself.
    """
    ranks = _ranked({node: node[0] for node in _rows(case)})
    names = by_names(case)
    for but in (LIMITS, ()):
        if _are_distinct(ranks := _split_by(ranks, _own_numbers(case, but))):
            return ranks
        if _are_distinct(ranks := _split_by_links(ranks, links := _links(case, but))):
            return ranks
    of_rivers = {("river", name): tuple(flows) for name, flows in (records or {}).items()}
    ranks = _split_by_links(_split_by(ranks, {node: of_rivers.get(node, ()) for node in ranks}), links)
    # Of two valleys that are alike, one river is put first, and all that hangs on it follows.
    while True:
        count = Counter(ranks.values())
        if not (alike := [node for node, rank in ranks.items() if node[0] == "river" and count[rank] > 1]):
            return _split_by(ranks, names)
        first = min(alike, key=lambda node: (ranks[node], names[node]))
        ranks = _split_by_links(_split_by(ranks, {node: node != first for node in ranks}), links)
