"""The Network sheet: each river as a line down the page, with what joins it, holds it and draws on it.

It is made of filled cells, so it is the same in the open workbook and in a file, and can be searched.
"""

import itertools
from collections import Counter, defaultdict
from collections.abc import Mapping
from statistics import fmean

import pandas as pd

from pysolver.case.water import Canal, Case, River
from pysolver.errors import first_few
from pysolver.reading.format.own_sheets import NETWORK
from pysolver.records.record import Record
from pysolver.results.district import CASE_NAMES
from pysolver.results.figures import format_for, shown, volume_label, with_unit
from pysolver.results.outcomes import Totals
from pysolver.results.water import Plan
from pysolver.sheets.page import Block, Diagram, Page, Sentence, Tile

HEADERS = ("River, reservoir or intake", "Volume", "", "User", "Delivered", "", "Returns")
WATER = Tile("water")
BRANCH = Tile("river")
GAP = Tile("note")


class _Means:
    """A season's volumes, weighed over the flow levels, and halfway between the bad and the good case."""

    def __init__(self, case: Case, plan: Plan, by_case: Mapping[str, Totals]) -> None:
        cases = plan.storage["case"].unique().tolist()
        weights = {level.name: level.probability / len(cases) for level in case.levels}

        def by(frame: pd.DataFrame, column: str, *keys: str) -> dict[object, float]:
            weighed = frame[column] * frame["level"].map(weights).astype(float)
            return dict(weighed.groupby([frame[key] for key in keys]).sum().items())

        ends = [end for end, name in zip(("low", "high"), CASE_NAMES, strict=True) if name in cases]
        self.own: dict[str, float] = defaultdict(float)
        for row in case.flows:
            self.own[row.river] += weights[row.level] * sum(getattr(row.flow, end) for end in ends)
        self.inflow, self.taken, self.evaporated, self.outflow = (
            by(plan.storage, column, "river") for column in ("inflow", "withdrawn", "evaporated", "outflow")
        )
        self.left = by(plan.storage[plan.storage["period"] == case.periods[-1].name], "storage", "river")
        self.delivered = by(plan.schedule, "allocation", "river", "crop")
        self.by_intake = by(plan.intakes, "taken", "intake")
        # Of an aquifer's outflow only the drainage goes on to a river.
        self.drained = {
            name: fmean(totals.mean(totals.drained[name]) for totals in by_case.values()) for name in case.aquifers
        }
        self.passed_on = self.outflow | self.drained


class _Drawing:
    """Draws the rivers, dams and canals in cells.

    A lane is a column of water. A river keeps its largest tributary's lane. The others join from the right.
    """

    def __init__(self, case: Case, means: _Means | None) -> None:
        self.case = case
        self.means = means
        self.volume = format_for([*means.inflow.values()] if means else [dam.capacity for dam in case.reservoirs])
        self.users = {user.name: user for user in case.users}
        self.rows: list[tuple[list[Tile], list[Tile]]] = []
        self.above: dict[str, list[River]] = defaultdict(list)
        for river in case.rivers:
            self.above[river.flows_into].append(river)
        below = {river.name: river.flows_into for river in case.rivers}
        self.size = Counter[str]()
        for name in below:
            while name:
                self.size[name] += 1
                name = below[name]

    def _largest_first(self, below: str) -> list[River]:
        return sorted(self.above[below], key=lambda river: -self.size[river.name])

    def _row(self, lane: int, label: Tile, volume: float | None, *rest: Tile, is_joined: bool = True) -> None:
        lanes = [WATER, GAP] * lane + [Tile(label.kind) if label.kind in ("dam", "aquifer") else WATER]
        figure = Tile("volume", "" if volume is None else max(volume, 0.0))
        self.rows.append(([*lanes, BRANCH if is_joined else GAP], [label, figure, *rest]))

    def _note(self, lane: int, label: Tile, volume: float | None, note: str, is_joined: bool = True) -> None:
        self._row(
            lane, label, volume, GAP, Tile("note", note if self.means or not is_joined else ""), is_joined=is_joined
        )

    def _returns(self, river: str, lane: int) -> None:
        sources = [user.name for user in self.case.users if user.returns_to == river]
        sources += [intake.name for intake in self.case.intakes if intake.seeps_to == river]
        if sources:
            means = self.means
            volume = None
            if means:
                volume = (
                    means.inflow[river] - means.own[river] - sum(means.passed_on[it.name] for it in self.above[river])
                )
            self._note(lane, Tile("note", "◄ returns and seepage"), volume, f"from {first_few(sources, 4)}", False)

    def _dam(self, river: str, lane: int) -> None:
        means = self.means
        for dam in (dam for dam in self.case.reservoirs if dam.river == river):
            label = f"{'Aquifer' if dam.is_aquifer else 'Reservoir'} of {shown(dam.capacity, self.volume)}"
            label += ", with a turbine" if dam.head else ""
            note = f"left at the end, from {shown(dam.initial_storage, self.volume)}"
            if means and means.evaporated[river]:
                note += f"; {shown(means.evaporated[river], self.volume)} evaporates"
            self._note(
                lane, Tile("aquifer" if dam.is_aquifer else "dam", label), means.left[river] if means else None, note
            )

    def _canals(self, lane: int, label: str, taken: float | None, canals: list[Canal], seeps_to: str = "") -> None:
        """Draw the canals of one intake, or those straight from a river."""
        for number, canal in enumerate(canals):
            returns_to = self.users[canal.crop].returns_to
            means = self.means
            notes = [f"returns to {returns_to}"] if returns_to else []
            if seeps_to and not number:
                notes.append(f"the intake seeps to {seeps_to}")
            self._row(
                lane,
                Tile("intake", "" if number else label),
                None if number else taken,
                Tile("arrow", "►"),
                Tile("crop", canal.crop),
                Tile("volume", means.delivered[canal.river, canal.crop] if means else ""),
                GAP,
                Tile("note", "; ".join(notes)),
                is_joined=not number,
            )
        if canals:
            self.rows.append(([WATER, GAP] * (lane + 1), []))

    def _stem(self, mouth: River, lane: int) -> None:
        """A river and its largest tributaries, from the source down."""
        stem = [mouth]
        while above := self._largest_first(stem[-1].name):
            stem.append(above[0])
        for river in reversed(stem):
            for number, tributary in enumerate(self._largest_first(river.name)):
                if number:
                    self._stem(tributary, lane + 1)
                    self.rows.append(([WATER, GAP] * lane + [WATER] * 3 + [GAP], []))
                self.rows.append(([WATER, GAP] * (lane + 1), []))
            self._river(river, lane)

    def _river(self, river: River, lane: int) -> None:
        """Draw a river, after the rivers that flow into it."""
        name = river.name
        means = self.means
        is_an_aquifer = name in self.case.aquifers
        own = "its natural recharge" if is_an_aquifer else "its own flow"
        self._note(lane, Tile("river", name), means.own[name] if means else None, own)
        self._returns(name, lane)
        self._dam(name, lane)
        self.rows.append(([WATER, GAP] * (lane + 1), []))
        canals = [canal for canal in self.case.canals if canal.river == name]
        direct = means.taken[name] if means else None
        for intake in (intake for intake in self.case.intakes if intake.river == name):
            taken = means.by_intake.get(intake.name, 0.0) if means else None
            self._canals(
                lane, intake.name, taken, [canal for canal in canals if canal.intake == intake.name], intake.seeps_to
            )
            direct = direct and direct - (taken or 0.0)
        alone = [canal for canal in canals if not canal.intake]
        self._canals(lane, "Wells" if is_an_aquifer else "Canals", direct, alone)
        if is_an_aquifer:
            self._losses_of_an_aquifer(river, lane)
            return
        onward = f"▼ flows into {river.flows_into}" if river.flows_into else "▼ leaves the district"
        self._row(lane, Tile("note", onward), means.outflow[name] if means else None, is_joined=False)

    def _losses_of_an_aquifer(self, river: River, lane: int) -> None:
        means = self.means
        drained = means.drained[river.name] if means else None
        overflow = means.outflow[river.name] - means.drained[river.name] if means else 0.0
        if shown(overflow, self.volume) != shown(0.0, self.volume):
            self._row(lane, Tile("note", "► overflows out of the district"), overflow, is_joined=False)
        if any(row.river == river.name and row.drainage for row in self.case.reservoirs):
            onward = f"▼ drains into {river.flows_into}" if river.flows_into else "▼ drains out of the district"
            self._row(lane, Tile("note", onward), drained, is_joined=False)

    def diagram(self) -> Diagram:
        """Draw the whole network."""
        for river in self._largest_first(""):
            if self.rows:
                self.rows.append(([], []))
            self._stem(river, 0)
        lanes = max(len(tiles) for tiles, _ in self.rows)
        rows = [
            [GAP] * lanes
            + [Tile("volume header" if text in ("Volume", "Delivered") else "header", text) for text in HEADERS]
        ]
        rows += [left + left[-1:] * (lanes - len(left)) + right for left, right in self.rows]
        return Diagram(rows, self.volume)


def _against_the_record(case: Case, means: _Means, record: Record | None) -> list[Block]:
    """The middles of the ranges need not average out to what the rivers have really brought."""
    if not (record and record.is_whole.any()):
        return []
    years = list(itertools.compress(record.years, record.is_whole))
    recorded = float(record.volumes[record.is_whole].sum(axis=(1, 2)).mean())
    return [
        Sentence(
            f"On this page the rivers bring {with_unit(sum(means.own.values()), case.settings)} in all. "
            f"In the record, from {years[0]} to {years[-1]}, they bring {with_unit(recorded, case.settings)} in "
            "a mean year."
        )
    ]


def network_page(
    case: Case, plan: Plan | None = None, record: Record | None = None, by_case: Mapping[str, Totals] | None = None
) -> Page:
    means = _Means(case, plan, by_case or {}) if plan and len(plan.storage) else None
    caption = "Water flows down the page. Solve adds the volumes."
    if means:
        unit = volume_label(case.settings)
        caption = f"Water flows down the page. Volumes are in {unit}, at the middle of the typed ranges."
    blocks: list[Block] = [_Drawing(case, means).diagram()]
    reached = {canal.crop for canal in case.canals}
    if dry := [user.name for user in case.users if user.name not in reached]:
        blocks.append(Sentence(f"No canal reaches {first_few(dry)}.", "warning"))
    if means:
        about = (
            "Each volume is halfway between the bad and the good case, and averaged over the flow levels. An intake's "
            "volume is measured at the river, so it includes the losses in the canals."
        )
        blocks += [*_against_the_record(case, means, record), Sentence(about, "muted")]
    return Page(NETWORK, caption, blocks, is_optional=True)
