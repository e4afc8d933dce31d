"""A general fuzzy interval program (Problem A.1): a linear or mixed-integer program with x ≥ 0."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Literal, get_args

from pysolver.case.fuzzy import Fuzzy
from pysolver.case.settings import PROGRAM_METHODS, Settings
from pysolver.errors import Finding

Value = float | tuple[float, float] | tuple[float, float, float, float] | Fuzzy
RowKind = Literal["fuzzy", "flexible", "interval"]
Relation = Literal["<=", ">=", "="]
Direction = Literal["max", "min"]
VariableType = Literal["continuous", "integer", "binary"]

ZERO = Fuzzy(0.0, 0.0)
STRADDLE_ADVICE = "a coefficient of one sign, or Method best-worst, which needs no signs"


def _fuzzy(value: Value) -> Fuzzy:
    if not isinstance(value, Fuzzy):
        value = Fuzzy(*value) if isinstance(value, tuple | list) else Fuzzy(value, value)
    if not all(map(math.isfinite, (value.low, value.high, value.left, value.right))):
        raise ValueError(f"a program's numbers must be finite, not {value}")
    return value


def _one_of(value: str, choices: Iterable[str], what: str) -> None:
    if value not in choices:
        raise ValueError(f"{what} must be one of {', '.join(choices)}, not {value!r}")


@dataclass(frozen=True, init=False)
class Row:
    """One constraint. A value is a number, (low, high) or (low, high, left, right); a missing coefficient is 0."""

    name: str
    coefficients: tuple[tuple[str, Fuzzy], ...]
    sense: Relation
    bound: Fuzzy
    kind: RowKind

    def __init__(
        self, name: str, coefficients: Mapping[str, Value], sense: Relation, bound: Value, kind: RowKind = "interval"
    ) -> None:
        _one_of(sense, get_args(Relation), "sense")
        _one_of(kind, get_args(RowKind), "kind")
        terms = tuple((variable, _fuzzy(value)) for variable, value in coefficients.items())
        vars(self).update(name=name, coefficients=terms, sense=sense, bound=_fuzzy(bound), kind=kind)


@dataclass(frozen=True, init=False)
class Program:
    """A linear program with uncertain coefficients.

    Variables are continuous unless `types` says otherwise, and come in the order in which they are first named.
    """

    sense: Direction
    variables: tuple[str, ...]
    objective: tuple[Fuzzy, ...]
    rows: tuple[Row, ...]
    types: tuple[VariableType, ...]
    settings: Settings
    warnings: tuple[Finding, ...] = field(default=(), compare=False)

    def __init__(
        self,
        sense: Direction,
        objective: Mapping[str, Value],
        rows: Iterable[Row],
        *,
        types: Mapping[str, VariableType] | None = None,
        settings: Settings | None = None,
        warnings: Iterable[Finding] = (),
    ) -> None:
        rows = tuple(rows)
        types = types or {}
        settings = settings or Settings()
        variables = tuple(dict.fromkeys([*objective, *(name for row in rows for name, _ in row.coefficients)]))
        _one_of(sense, get_args(Direction), "sense")
        _one_of(settings.method, PROGRAM_METHODS, "a program's method")
        for name, kind in types.items():
            _one_of(name, variables, "a name in types")
            _one_of(kind, get_args(VariableType), "a variable's type")
        if not variables or len({row.name for row in rows}) < len(rows):
            raise ValueError("a program needs at least one variable, and a different name for each row")
        vars(self).update(
            sense=sense,
            variables=variables,
            objective=tuple(_fuzzy(objective.get(name, ZERO)) for name in variables),
            rows=rows,
            types=tuple(types.get(name, "continuous") for name in variables),
            settings=settings,
            warnings=tuple(warnings),
        )

    def coefficients_of(self, row: Row) -> list[Fuzzy]:
        given = dict(row.coefficients)
        return [given.get(name, ZERO) for name in self.variables]

    def kind_of(self, row: Row) -> RowKind:
        """Tell a row's kind. Only the fuzzy method tells the kinds of row apart."""
        return row.kind if self.settings.method == "fuzzy" else "interval"

    def gains(self, upper: bool) -> list[float]:
        """The crisp objective of one side, with min turned to max (eq. A.14, or the ends of the cores)."""
        settings = self.settings
        values = [value if self.sense == "max" else -value for value in self.objective]
        if settings.method != "fuzzy":
            return [value.high if upper else value.low for value in values]
        level = settings.objective_level_low if upper else settings.objective_level_high
        return [value.largest(level, settings.measure, settings.shape) for value in values]

    def straddlers(self) -> list[tuple[str | None, str]]:
        """(row, variable) of each coefficient whose sign is open where the method needs it. None is the objective."""
        if self.settings.method == "best-worst":
            return []
        gains = zip(self.variables, self.gains(upper=False), self.gains(upper=True), strict=True)
        found: list[tuple[str | None, str]] = [(None, name) for name, low, high in gains if low < 0 < high]
        for row in self.rows:
            if self.kind_of(row) != "fuzzy":
                found += [(row.name, name) for name, value in row.coefficients if value.low < 0 < value.high]
        return found
