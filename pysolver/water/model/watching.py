"""Finding out which of a side's figures some code has read, so that it is run again only when one of those changes."""

from collections.abc import Callable
from typing import Any, Generic, TypeVar, cast

import numpy as np

from pysolver.water.data.sides import Side

Value = TypeVar("Value")


def _is_same(old: object, new: object) -> bool:
    """Anything but an array must be the very same object. So a method that was called always counts as changed."""
    return old is new or (type(old) is np.ndarray and type(new) is np.ndarray and old.tobytes() == new.tobytes())


class Watcher:
    """Stands in for a side, and notes each figure that is read from it."""

    def __init__(self, side: Side) -> None:
        self._side = side
        self._read: dict[str, object] = {}

    def __getattr__(self, name: str) -> Any:
        self._read[name] = vars(self)[name] = figure = getattr(self._side, name)
        return figure

    def as_side(self) -> Side:
        return cast(Side, self)

    def would_read_the_same(self, side: Side) -> bool:
        for name, old in self._read.items():  # noqa: SIM110 - a generator costs a replay 5%
            if not _is_same(old, getattr(side, name)):
                return False
        return True


class Watched(Generic[Value]):
    """The value of a function of the side, which is worked out again only if it would be different."""

    def __init__(self, function: Callable[[Side], Value], side: Side) -> None:
        self._function = function
        self._work_out(side)

    def _work_out(self, side: Side) -> None:
        self._watcher = Watcher(side)
        self.value = self._function(self._watcher.as_side())

    def follow(self, side: Side) -> bool:
        """Bring the value up to date, and say whether it had to be worked out again."""
        if self._watcher.would_read_the_same(side):
            return False
        self._work_out(side)
        return True
