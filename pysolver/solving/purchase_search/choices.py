"""From one LP's prices, an upper bound on the objective for every way to set the 0–1 columns.

The 0–1 columns fall into groups that share a row: a crop's purchases, and its demand. Hold the prices of all other
rows. Each group is then a problem with one row, and the bound is a sum over the groups (Lagrange).

Let x̂ be the LP's point, d its reduced costs, and let a group's row change its price by t. For any x,

    Z(x) ≤ Z(x̂) + Σ_groups Σ_columns (d + t a) (x − x̂),

where the row's own activity counts as one more column, with a = −1. That holds for every t. The tightest is one at
which some d + t a is 0, so those few are all tried.
"""

from dataclasses import dataclass

import numpy as np

from pysolver.solving.arrays import Array, Index, look_up, table_of
from pysolver.solving.matrices.matrix import Matrix
from pysolver.tolerances import FEASIBILITY

# A group of n has 2ⁿ choices.
LARGEST_GROUP = 6
# A cut takes a table of the groups by the square of the longest one's row.
LARGEST_TABLE = 4_000_000
# What an impossible choice loses. It is finite, so that differences stay numbers.
IMPOSSIBLE = 1e100


@dataclass(frozen=True, eq=False)
class Prices:
    """An LP's point and its prices, for the columns and then the rows."""

    point: Array
    price: Array


@dataclass(frozen=True, eq=False)
class UpperBound:
    """A part earns at most `top`, less the `loss` of each group's choice."""

    top: Array  # by part
    loss: Array  # by part, group and choice


class UnsuitableError(Exception):
    """The 0–1 columns do not fall into small groups with rows of their own, or an LP gave no prices."""


def _home_rows(matrix: Matrix) -> Index:
    """The longest row of each 0–1 column."""
    entries = np.flatnonzero(matrix.integer[matrix.columns])
    entries = entries[np.argsort(-np.bincount(matrix.rows)[matrix.rows[entries]], kind="stable")]
    longest_rows = matrix.rows[entries][np.unique(matrix.columns[entries], return_index=True)[1]]
    homes, sizes = np.unique(longest_rows, return_counts=True)
    homes_of_column = np.bincount(matrix.columns[np.isin(matrix.rows, homes)], minlength=len(matrix.low))
    if (homes_of_column > 1).any() or not homes_of_column[matrix.integer].all() or sizes.max() > LARGEST_GROUP:
        raise UnsuitableError
    if len(homes) * np.bincount(matrix.rows)[homes].max() ** 2 > LARGEST_TABLE:
        raise UnsuitableError
    return homes


class Choices:
    """The ways to set each group of 0–1 columns.

    Tables run over parts, groups and a group's columns, with −1 where one has fewer. A choice is a bit pattern.
    """

    def __init__(self, matrix: Matrix, part_of_row: Index, parts: int) -> None:
        width = len(matrix.low)
        is_switch = matrix.integer[matrix.columns]
        homes = _home_rows(matrix)
        at_home = np.isin(matrix.rows, homes)
        groups = table_of(part_of_row[homes], parts)

        def tabled(rows: Index, columns: Index, values: Array) -> tuple[Index, Array]:
            by_group = table_of(np.searchsorted(homes, rows), len(homes))
            entries = np.moveaxis(look_up(by_group.T, groups, -1), 0, -1)
            return look_up(columns, entries, -1), look_up(values, entries)

        ours = at_home & is_switch
        others = at_home & ~is_switch
        self.switches, self.switch_sizes = tabled(matrix.rows[ours], matrix.columns[ours], matrix.values[ours])
        self.others, self.sizes = tabled(
            np.append(matrix.rows[others], homes),
            np.append(matrix.columns[others], width + homes),
            np.append(matrix.values[others], -np.ones(len(homes))),
        )
        ends = (np.append(matrix.low, matrix.row_low), np.append(matrix.high, matrix.row_high))
        reach = [self.sizes * look_up(end, self.others) for end in ends]
        self.homes = homes
        self.least = np.minimum(*reach)
        self.most = np.maximum(*reach)
        count = self.switches.shape[-1]
        self.patterns = (np.arange(2**count)[:, None] >> np.arange(count) & 1).astype(float)
        switched = self.switch_sizes @ self.patterns.T
        self.impossible = (
            ((self.switches < 0) @ self.patterns.T > 0)
            | (self.most.sum(axis=-1, keepdims=True) + switched < -FEASIBILITY)
            | (self.least.sum(axis=-1, keepdims=True) + switched > FEASIBILITY)
        )

    def cut(self, value: Array, lp: Prices) -> UpperBound:
        """Bound every choice from one LP's prices. `value` is Z(x̂) of each part."""
        turning = -look_up(lp.price, self.others) / np.where(self.sizes == 0, 1.0, self.sizes)
        lowest = np.where(np.isinf(self.least), turning, -np.inf).max(axis=-1, keepdims=True)
        highest = np.where(np.isinf(self.most), turning, np.inf).min(axis=-1, keepdims=True)
        shift = np.clip(turning, lowest, highest)[..., None]
        now = self.sizes * look_up(lp.point, self.others)
        less, more = (np.where(np.isinf(end), 0.0, end - now)[..., None, :] for end in (self.least, self.most))
        slope = shift - turning[..., None, :]
        of_others = (slope * np.where(slope > 0, more, less)).sum(axis=-1)
        rates = look_up(lp.price, self.switches)[..., None, :] + shift * self.switch_sizes[..., None, :]
        with_all_off = of_others - (rates * look_up(lp.point, self.switches)[..., None, :]).sum(axis=-1)
        gain = np.where(self.impossible, -IMPOSSIBLE, (with_all_off[..., None] + rates @ self.patterns.T).min(axis=-2))
        best = gain.max(axis=-1, keepdims=True)
        return UpperBound(value + best.sum(axis=(1, 2)), best - gain)

    def columns_and_values(self, parts: Index, choices: Index) -> tuple[Index, Array]:
        """Give the 0–1 columns of these parts and their values, from a choice for each of their groups."""
        columns = self.switches[parts]
        return columns[columns >= 0], self.patterns[choices][columns >= 0]
