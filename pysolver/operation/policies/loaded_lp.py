"""The LP of a step, with the objectives that settle its ties."""

import numpy as np

from pysolver.solving.arrays import Array, Index
from pysolver.solving.matrices.matrix import Matrix, scaled
from pysolver.solving.repeated.even_shares import EvenShares
from pysolver.solving.repeated.ranked import RankedLp, distinct_weights
from pysolver.water.answers.decision import demand
from pysolver.water.data.sides import Side
from pysolver.water.data.worth import tied_users
from pysolver.water.declaring.declaration import Declaration
from pysolver.water.methods.fullest_dams import heights, preference
from pysolver.water.model.filling import Stencil
from pysolver.water.model.live import LiveModel
from pysolver.water.parts.canals import ALLOCATION
from pysolver.water.parts.dams import STORAGE
from pysolver.water.parts.metered_water import PURCHASED
from pysolver.water.parts.users import UNMET

# Among optima, delivering outweighs keeping by the first, and keeping outweighs where it is kept by the second.
FIRST = 1e2
SECOND = 1e3


def _even_shares(
    side: Side, later: tuple[int, ...], matrix: Matrix, unmet: Index
) -> tuple[EvenShares, tuple[Index, ...]]:
    """Say which shortages a step evens out.

    Users who tie share this period's shortage. One to whom its timing is all the same spreads it over time.

    With it come the season, period and crop of each shortage.
    """
    wanted = demand(side, side.promise_high)
    crops = np.arange(len(side.network.crops))
    is_tied = tied_users(side)[0]
    is_now = (np.arange(wanted.shape[1]) == 0)[:, None]
    is_spread = (side.calendar.timing_weight == 0) & side.network.case.spreads_shortages & (wanted.shape[1] > 1)
    is_decided = ~np.isin(crops, side.network.promise_crop[list(later)])
    k, _, crop = at = np.nonzero((wanted > 0) & is_decided & (is_spread | (is_tied & is_now)))
    return EvenShares(matrix, unmet[at], wanted[at], np.where(is_tied, -1, crops)[crop] + k * (len(crops) + 1)), at


class LoadedLp:
    """An LP that stays in the solver from step to step, for all declarations of one shape."""

    def __init__(self, side: Side, model: Declaration, later: tuple[int, ...]) -> None:
        self.shape = model.shape()
        self.stencil = Stencil(model, len(side.levels))
        self.layout = layout = self.stencil.layout
        numbers = self.stencil.filled(model).matrix
        matrix = scaled(numbers, keeps_zeros=True)
        self.even_shares, self.evened = _even_shares(side, later, matrix, layout.columns[UNMET])
        self.lp = lp = RankedLp(self.even_shares.matrix)
        if side.network.equal_users:
            lp.kept.allow_primal()
        self._entries = numbers.values
        self._objectives: dict[str, tuple[Array, Array]] = {}

        height = np.array(heights(side.network))
        promises = layout.promises
        delivered = layout.columns[ALLOCATION][0, 0]
        stored = layout.columns[STORAGE][0, 0]
        # Weights that all differ leave one answer, so that the same facts give the same decisions from any basis.
        self.least_promised = lp.objective(
            (promises, -(1 + distinct_weights(len(promises))) / lp.first.units[promises])
        )
        purchased = layout.columns[PURCHASED][0, 0] if side.buys_by_period else np.zeros(0, dtype=np.intp)
        self.preferred = lp.objective(
            (purchased, -1 - distinct_weights(len(purchased)) / 10),
            (delivered, FIRST * SECOND * preference(side.network) + distinct_weights(len(delivered)) / 10),
            (stored, SECOND + height + distinct_weights(len(stored)) / 10),
        )
        self.most_kept = lp.objective((layout.columns[STORAGE], height))

    def objective(self, name: str, weights: Array) -> Array:
        """Scale a link's weights, which are mostly those of the step before."""
        if name not in self._objectives or not np.array_equal(weights, self._objectives[name][0]):
            self._objectives[name] = weights, self.lp.objective_of(weights)
        return self._objectives[name][1]

    def take(self, model: LiveModel) -> None:
        """Start afresh with a model's numbers."""
        if model.entries is not self._entries:
            self._entries = model.entries
            self.lp.renew(model.entries)
        self.lp.start_from(model.bounds)
        self.even_shares.lift(self.lp)
