"""The variables of one crisp side, with their bounds.

Water bought in a block costs nothing more to use, so W and P need no variables of their own. A purchase y covers up to
its block, and X is what is metered beyond the block. `with_best_use` recovers W.
"""

from dataclasses import dataclass, field

import numpy as np

from pysolver.solving.matrices.model import Model, Variable
from pysolver.water.data.sides import Side
from pysolver.water.model.numbers import Form, Numbers

ByPeriod = dict[tuple[int, int], Variable]
"""By period t and by canal, crop or river. A crop has none where it has no demand."""


@dataclass
class Season:
    """The second stage at level k. `label` is the network's number for that level."""

    k: int
    label: int
    promises: list[Variable]  # q, then the areas: the first level's, but for those that each chooses for itself
    last_promises: dict[int, Variable] = field(default_factory=dict)  # last year's areas, of fields that still stand
    allocation: ByPeriod = field(default_factory=dict)  # A
    unmet: ByPeriod = field(default_factory=dict)  # U
    topped_up: ByPeriod = field(default_factory=dict)  # B, of crops with several periods
    storage: ByPeriod = field(default_factory=dict)  # V, from t = −1
    outflow: ByPeriod = field(default_factory=dict)  # O
    taken: ByPeriod = field(default_factory=dict)  # Σ X, by intake
    turbined: ByPeriod = field(default_factory=dict)  # H
    below_required: ByPeriod = field(default_factory=dict)  # what is missed of a Required flow
    below_curve: ByPeriod = field(default_factory=dict)  # and of a Least storage
    kept: dict[tuple[int, int], Variable] = field(default_factory=dict)  # by river and band: of the last storage
    worst: dict[int, Variable] = field(default_factory=dict)  # M
    bought: dict[int, Variable] = field(default_factory=dict)  # y
    metered: dict[int, Variable] = field(default_factory=dict)  # X
    carried: dict[int, Variable] = field(default_factory=dict)  # of a season under way: Σ A before t = 0
    missing: ByPeriod = field(default_factory=dict)  # of an elastic model: from a minimum supply
    missing_storage: dict[int, Variable] = field(default_factory=dict)  # and from a Final storage that gives way


class Variables:
    def __init__(self, side: Side, form: Form) -> None:
        self.side, self.network, self.calendar, self.model = side, side.network, side.calendar, Model("water")
        self.form, self.numbers, self.unit = form, Numbers(side, form), side.volume_scale / 4
        self.satisfaction = self.model.variable("satisfaction", 0, form.cap if form.tight else 0)
        self.promises = [self._promise(number) for number in range(len(side.promise_low))]
        self.seasons = [Season(k, label, list(self.promises)) for k, label in enumerate(side.levels)]
        for season in self.seasons:
            for number in form.own_promises if season.k else ():
                season.promises[number] = self._promise(number, f"_{season.label}")
            self._add_last_promises(season)
            self._add_allocations(season)
            self._add_shortages(season)
            self._add_rivers(season)
            self._add_rules(season)

    def volume(self, name: str, low: float = 0.0, high: float = np.inf) -> Variable:
        return self.model.variable(name, low, high, unit=self.unit)

    def _promise(self, number: int, suffix: str = "") -> Variable:
        low, high = float(self.side.promise_low[number]), float(self.side.promise_high[number])
        if number < len(self.network.canals):
            return self.volume(f"target_{number}{suffix}", low, high)
        each = self.calendar.promise_volume[number]
        name = f"area_{number - len(self.network.canals)}{suffix}"
        return self.model.variable(name, low, high, unit=self.unit / each if each else 1.0)

    def _add_last_promises(self, season: Season) -> None:
        side, network = self.side, self.network
        if side.last_promises is None:
            return
        still_stands = side.is_last_years[:, network.promise_crop].any(axis=0)
        for number in np.flatnonzero(still_stands & network.is_promise).tolist():
            if self.form.consecutive and season.k:
                season.last_promises[number] = self.seasons[season.k - 1].promises[number]
            else:
                area, name = float(np.atleast_2d(side.last_promises)[0, number]), f"last_area_{number}_{season.label}"
                unit = self.model.units[self.model.column[self.promises[number].name]]
                season.last_promises[number] = self.model.variable(name, area, area, unit=unit)

    def _add_allocations(self, season: Season) -> None:
        high = self.numbers.allocation_high[season.k].tolist()
        for t, canal in np.argwhere(self.calendar.has_demand[:, self.network.canal_crop]).tolist():
            name = f"allocation_{canal}_{season.label}_{t}"
            season.allocation[t, canal] = self.volume(name, 0, high[t][canal])
        for canal in range(len(self.network.canals)) if self.form.under_way else ():
            season.carried[canal] = self.volume(f"carried_{canal}_{season.label}", 0, 0)

    def _add_shortages(self, season: Season) -> None:
        calendar = self.calendar
        for crop, has_demand in enumerate(calendar.has_demand.T.tolist()):
            periods, is_simple = np.flatnonzero(has_demand).tolist(), calendar.in_one_period[crop]
            for alternative in self.network.alternatives_of_crop[crop]:
                self._add_purchase(season, alternative)
            for t in periods:
                name = f"{crop}_{season.label}_{t}"
                season.unmet[t, crop] = self.volume(f"unmet_{name}")
                if self.network.alternatives_of_crop[crop] and not is_simple:
                    season.topped_up[t, crop] = self.volume(f"bought_{name}")
                if self.form.elastic and calendar.minimum_supply[t, crop]:
                    season.missing[t, crop] = self.volume(f"missing_{name}")
            if periods and calendar.timing_weight[crop] and not is_simple:
                season.worst[crop] = self.volume(f"worst_{crop}_{season.label}")

    def _add_purchase(self, season: Season, alternative: int) -> None:
        numbers, at, name = self.numbers, (season.k, alternative), f"{alternative}_{season.label}"
        low, high = numbers.bought_low[at], numbers.bought_high[at]
        season.bought[alternative] = self.model.variable(f"buy_{name}", low, high, integer=low < high)
        season.metered[alternative] = self.volume(f"metered_{name}", 0, numbers.metered_high[at])

    def _add_rivers(self, season: Season) -> None:
        """`storage` of the equations is these bounds."""
        calendar, count, elastic = self.calendar, len(self.calendar.periods), self.form.elastic
        elastic = elastic or (self.side.is_ranked and calendar.final_gives_way)
        for river in self.network.dams:
            dead, start, final = (float(ends[river]) for ends in (calendar.dead, calendar.initial, calendar.final))
            if self.form.consecutive and season.k:
                season.storage[-1, river] = self.seasons[season.k - 1].storage[count - 1, river]
            else:
                season.storage[-1, river] = self.volume(f"storage_{river}_{season.label}_start", start, start)
            bands = len(calendar.carry_over_bands[river]) * bool(calendar.carry_over_bands[river].any())
            for band in range(bands):
                width = (float(calendar.capacity[river]) - dead) / bands
                season.kept[river, band] = self.volume(f"kept_{river}_{season.label}_{band}", 0, width)
            for t, full in enumerate(calendar.most[:, river].tolist()):
                least = max(dead, final - self.numbers.slack) if t == count - 1 and not elastic else dead
                season.storage[t, river] = self.volume(f"storage_{river}_{season.label}_{t}", least, full)
            if elastic:
                season.missing_storage[river] = self.volume(f"missing_storage_{river}_{season.label}")
        for t, river in np.ndindex(count, len(self.network.rivers)):
            season.outflow[t, river] = self.volume(
                f"outflow_{river}_{season.label}_{t}", -self.numbers.slack_in_a_period
            )

    def _add_rules(self, season: Season) -> None:
        """An intake's Peak flow and a Turbine flow are these bounds."""
        calendar, is_ranked = self.calendar, self.side.is_ranked
        peaks, no_limit = calendar.volumes(row.peak_flow for row in self.network.intakes), np.inf + calendar.least
        for kind, is_wanted, high in (
            ("taken", peaks >= 0, peaks),
            ("turbined", calendar.power_value > 0, calendar.turbine_flow),
            ("below_required", (calendar.required_flow > 0) & is_ranked, no_limit),
            ("below_curve", (calendar.least > 0) & is_ranked, no_limit),
        ):
            for t, item in np.argwhere(is_wanted).tolist():
                getattr(season, kind)[t, item] = self.volume(f"{kind}_{item}_{season.label}_{t}", 0, high[t, item])
