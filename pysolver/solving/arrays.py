"""The kinds of array that models are made of, and ragged lists as tables."""

from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Index = NDArray[np.intp]
Mask = NDArray[np.bool_]
Item = TypeVar("Item", bound=np.generic)


def table_of(owner: Index, count: int) -> Index:
    """A row for each owner, with the positions of its items in order, and −1 beyond them."""
    sizes = np.bincount(owner, minlength=count)
    order = np.argsort(owner, kind="stable")
    table = np.full((count, sizes.max(initial=0)), -1)
    table[owner[order], np.arange(len(owner)) - np.repeat(np.cumsum(sizes) - sizes, sizes)] = order
    return table


def look_up(values: NDArray[Item], table: Index, absent: float = 0) -> NDArray[Item]:
    """Along the last axis, with `absent` for each −1."""
    beyond = np.full((*values.shape[:-1], 1), absent, dtype=values.dtype)
    return np.concatenate([values, beyond], axis=-1)[..., table]


def filled_in_turn(wanted: Array, room: Array) -> Array:
    """Along the last axis, each takes what it has room for of what is still wanted."""
    return np.asarray(np.clip(wanted - (np.cumsum(room, axis=-1) - room), 0.0, room))


def at_most_one(part: Array, whole: Array) -> Array:
    """Divide part by whole, and cap the share at 1."""
    return np.divide(part, whole, out=np.ones(np.broadcast_shapes(part.shape, whole.shape)), where=whole > part)
