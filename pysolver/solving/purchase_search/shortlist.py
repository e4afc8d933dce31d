"""The combinations of choices that the cuts so far cannot rule out, listed group by group for all parts at once."""

from collections.abc import Sequence

import numpy as np

from pysolver.solving.arrays import Array, Index, Mask
from pysolver.solving.purchase_search.choices import UpperBound


def _ranks(part: Index, bound: Array) -> Index:
    """Rank the bounds within each part, with 0 for the highest. `part` is in order."""
    ranks = np.empty_like(part)
    ranks[np.lexsort((-bound, part))] = np.arange(len(part)) - np.searchsorted(part, part)
    return ranks


class Shortlist:
    """The most promising choices that have not been tried.

    At most `length` for each of `parts`, all with a bound above that part's `cutoff`.

    `left_out` is, by part, the highest bound of any combination that is not on the list, or no longer.
    """

    def __init__(self, cuts: Sequence[UpperBound], parts: Index, cutoff: Array, length: int) -> None:
        top = np.stack([cut.top for cut in cuts])
        loss = np.stack([cut.loss for cut in cuts])
        alone = (top[..., None, None] - loss).min(axis=0)
        is_open = alone > cutoff[:, None, None]
        self.left_out = np.where(is_open, -np.inf, alone).max(axis=(1, 2))
        # The clearest choices come first, which keeps the list short for longest.
        order = np.argsort(np.sort(alone, axis=-1)[..., -2], axis=1, kind="stable")
        first_open = int((is_open.sum(axis=-1) < 2).sum(axis=1)[parts].min())
        likeliest = alone.argmax(axis=-1)
        decided = (parts[:, None], order[parts, :first_open])
        steps = []
        self.part = parts
        bounds = top[:, parts] - loss[:, *decided, likeliest[decided]].sum(axis=-1)
        self.bound = bounds.min(axis=0)
        for groups in order.T[first_open:]:
            parent, choice = np.nonzero(is_open[self.part, groups[self.part]])
            part = self.part[parent]
            bounds = bounds[:, parent] - loss[:, part, groups[part], choice]
            bound = bounds.min(axis=0)
            stays = bound > cutoff[part]
            if stays.sum() > length:
                stays &= _ranks(part, bound) < length
            np.maximum.at(self.left_out, part[~stays], bound[~stays])
            self.part = part[stays]
            self.bound = bound[stays]
            bounds = bounds[:, stays]
            steps.append((groups, parent[stays], choice[stays]))
        self.choices = likeliest[self.part]
        listed = np.arange(len(self.part))
        ancestor = listed
        for groups, parent, choice in reversed(steps):
            self.choices[listed, groups[self.part]] = choice[ancestor]
            ancestor = parent[ancestor]
        self.strike(self.bound <= cutoff[self.part])

    def strike(self, which: Mask) -> None:
        np.maximum.at(self.left_out, self.part[which], self.bound[which])
        self.part = self.part[~which]
        self.bound = self.bound[~which]
        self.choices = self.choices[~which]

    def best(self) -> Mask:
        """One for each part that has any."""
        return np.asarray(_ranks(self.part, self.bound) == 0)

    def tighten(self, cut: UpperBound) -> None:
        lost = cut.loss[self.part[:, None], np.arange(self.choices.shape[1]), self.choices].sum(axis=1)
        self.bound = np.minimum(self.bound, cut.top[self.part] - lost)
