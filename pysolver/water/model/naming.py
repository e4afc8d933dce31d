"""What the variables and rows of a sub-model are called."""

from collections.abc import Callable
from typing import NamedTuple

from pysolver.solving.matrices.names import safe_words
from pysolver.water.data.network import Network
from pysolver.water.declaring.tables import Items, ModelTable


class ModelCell(NamedTuple):
    """Where one variable or row stands in its table. A table for the whole season has no period."""

    table: ModelTable
    item: int
    level: int
    period: int | None
    is_shared: bool  # by all levels


Naming = Callable[[ModelCell], str]


def by_numbers_alone(cell: ModelCell) -> str:
    """Name a variable or row for its table, item, level and period, as in balance_0_2_11."""
    period = [] if cell.period is None else [cell.period]
    return "_".join(map(str, [cell.table.name, cell.item, cell.level, *period]))


class UsersNames:
    """Names a variable or row in the user's own words, as in allocation_River_1_Wheat_Low."""

    def __init__(self, network: Network) -> None:
        case = network.case
        rows_of_kind = {
            "river": case.rivers,
            "crop": case.users,
            "level": case.levels,
            "period": case.periods,
            "alternative": case.alternatives,
            "intake": case.intakes,
        }
        self.words = {kind: safe_words(kind, (row.name for row in rows)) for kind, rows in rows_of_kind.items()}
        self._levels = [self.words["level"][level.name] for level in network.levels]
        self._periods = [self.words["period"][period.name] for period in network.periods]
        river = self.words["river"]
        crop = self.words["crop"]
        offer = self.words["alternative"]
        self._items: dict[Items, list[str]] = {
            "rivers": [river[row.name] for row in network.rivers],
            "canals": [f"{river[row.river]}_{crop[row.crop]}" for row in network.canals],
            "crops": [crop[row.name] for row in network.crops],
            "fields": [crop[row.name] for row in network.fields],
            "alternatives": [f"{crop[row.crop]}_{offer[row.name]}" for row in network.alternatives],
            "intakes": [self.words["intake"][row.name] for row in network.intakes],
        }

    def __call__(self, cell: ModelCell) -> str:
        words = [cell.table.name]
        if cell.table.items:
            words.append(self._items[cell.table.items][cell.item])
        elif cell.item:
            words.append(str(cell.item + 1))
        if not cell.is_shared:
            words.append(self._levels[cell.level])
        if cell.period is not None and len(self._periods) > 1:
            words.append(self._periods[cell.period])
        return "_".join(words)
