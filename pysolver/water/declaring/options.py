"""The ways in which a sub-model may differ from the plain one of its side."""

from dataclasses import dataclass

from pysolver.water.data.sides import Side


@dataclass(frozen=True, eq=False)
class ModelOptions:
    """How a side is to be modelled. The defaults give the model that Solve uses."""

    # The fuzzy method: the flows fall towards those of `tight` as the satisfaction λ rises to `cap`.
    tight: Side | None = None
    cap: float = 1.0
    # Minimum supplies and final storages may be missed, and each has a link that keeps the miss small.
    elastic: bool = False
    # Each bound that came from an earlier answer, and so carries its rounding, gives way a little.
    lenient: bool = False
    # The model starts in the middle of a season. Its levels are futures, which share their first period.
    under_way: bool = False
    # The levels are years, each of which starts where the last one ended.
    consecutive: bool = False
    # Each level chooses these promises for itself.
    own_promises: tuple[int, ...] = ()


PLAIN = ModelOptions()
