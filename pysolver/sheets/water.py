"""The sheets of a water plan. The summary answers first: what to promise, what it earns, who goes short."""

import pandas as pd

from pysolver.case.water import Case
from pysolver.errors import first_few
from pysolver.results.water import Plan
from pysolver.sheets.page import (
    LEVEL,
    PERCENT,
    TEXT,
    Block,
    Chart,
    Heading,
    Page,
    Sentence,
    Table,
    format_for,
    in_money,
    money_format,
    money_label,
    shown,
    solver_sentence,
    table_of,
    volume_label,
    warning_blocks,
)

PURCHASE_WORDS = {(1, 1): "yes", (0, 1): "only in the bad case", (0, 0): "no"}
MOST_CHARTS = 30


class WaterPages:
    def __init__(self, case: Case, plan: Plan) -> None:
        self.case, self.plan, self.settings = case, plan, case.settings
        self.volume = format_for(plan.crops["target"])
        self.unit = volume_label(case.settings)
        self.at_level = {str(level): rows for level, rows in plan.crops.groupby("level", sort=False)}
        self.dry_to_wet = case.levels_by_flow()
        self.driest = self.dry_to_wet[0].name

    def all(self) -> list[Page]:
        return [self.summary(), self.targets(), self.allocations(), self.charts(), self.purchases(), self.river_use()]

    def summary(self) -> Page:
        plan = self.plan
        blocks: list[Block] = [
            *map(Sentence, self._headlines()),
            Heading(f"What to promise, and what each crop gets from rivers and purchases together ({self.unit})"),
            self._supplies(),
            *self._block_remark(),
            Heading(f"What it earns ({money_label(self.settings)})"),
            self._earnings(),
            Sentence(
                "Benefit: the method's own two sides. Plan range: these promises at the worst and best data.", "muted"
            ),
            *map(Sentence, plan.notes),
            Heading(f"Who goes short at the driest level, {self.driest} ({self.unit})"),
            self._level_table(self.driest),
            *warning_blocks(plan.warnings),
            solver_sentence(plan.status, plan.gap, self.settings),
        ]
        return Page("Summary", "Each low and high pair is the range between the bad case and the good case.", blocks)

    def _headlines(self) -> list[str]:
        worst, best = (None if end is None else in_money(end, self.settings) for end in self.plan.plan_range)
        total = self.plan.targets["target"].sum() * self.settings.volume_unit
        promise = f"Promise {shown(total, format_for([total]))} m³ in all."
        if worst and best:
            span = worst if worst == best else f"{worst} to {best}, as the data fall badly or well"
            promise += f" On average that earns {span}."
        dry = self.at_level[self.driest]
        short = dry[dry["unmet_high"] > 0].sort_values("share_supplied_low", kind="stable")["crop"].tolist()
        outlook = f"these may go short: {first_few(short)}" if short else "every promise is kept"
        late = ["The time limit was reached: this plan is not proven to be the best."] * (self.plan.status != "optimal")
        return [*late, promise, f"At the driest level ({self.driest}), {outlook}."]

    def _supplies(self) -> Table:
        """With many levels: the driest, the likeliest of the rest, and the wettest."""
        levels = self.dry_to_wet
        if len(levels) > 3:
            levels = [levels[0], max(levels[1:-1], key=lambda level: level.probability), levels[-1]]
        first = self.at_level[self.driest]
        headers, columns = ["Crop", "Promise"], [first["crop"].tolist(), first["target"].tolist()]
        for level in levels:
            rows = self.at_level[level.name]
            headers += [f"{level.name}: at least", f"{level.name}: at most"]
            columns += [(rows["target"] - rows[end]).clip(lower=0).tolist() for end in ("unmet_high", "unmet_low")]
        total = ["All crops", *(sum(column) for column in columns[1:])]
        return Table(
            headers, [*zip(*columns, strict=True), total], [TEXT] + [self.volume] * (len(headers) - 1), has_total=True
        )

    def _block_remark(self) -> list[Sentence]:
        dry, wet = (self.at_level[self.dry_to_wet[end].name]["unmet_high"].to_numpy() for end in (0, -1))
        text = "A crop may get less when it is wet than when it is dry: a small shortage is not worth a whole block."
        return [Sentence(text, "muted")] if self.case.alternatives and (wet > dry + 1e-6).any() else []

    def _earnings(self) -> Table:
        plan, money = self.plan, money_format(self.plan.benefit)
        worst_share = f"Worst {self.settings.risk_tail:.0%} of seasons"
        figures = {
            "Benefit": (plan.benefit, money),
            "Plan range": (["none" if end is None else end for end in plan.plan_range], money),
            "Expected benefit": (plan.expected_benefit if self.settings.risk_weight else None, money),
            worst_share: (plan.tail_benefit, money),
            "Aspiration": (plan.aspiration, money),
            "Satisfaction λ": (plan.satisfaction, LEVEL),
        }
        rows = [([name, *pair], code) for name, (pair, code) in figures.items() if pair]
        return Table(["Figure", "Low", "High"], [row for row, _ in rows], [code for _, code in rows], by_row=True)

    def _volumes(self, **headers: str) -> dict[str, tuple[str, str]]:
        return {name: (header, self.volume) for name, header in headers.items()}

    def _level_table(self, level: str) -> Table:
        columns = self._volumes(target="Target", allocation="Allocation", purchase="Bought", unmet="Unmet")
        chart = Chart("column", f"{level}: target against allocation from the rivers", self.unit, series=3)
        return table_of(self.at_level[level], {"crop": ("Crop", TEXT), **columns}, chart)

    def targets(self) -> Page:
        ranges = [(canal.target.low, canal.target.high) for canal in self.case.canals]
        frame = self.plan.targets.join(pd.DataFrame(ranges, columns=["allowed_low", "allowed_high"]))
        columns = {
            "river": ("River", TEXT),
            "crop": ("Crop", TEXT),
            **self._volumes(target="Target", allowed="Input range"),
        }
        return Page(
            "Targets", f"What to promise each crop from each river, in {self.unit}.", [table_of(frame, columns)]
        )

    def allocations(self) -> Page:
        columns = {
            **{name: (name.title(), TEXT) for name in ("level", "crop", "river")},
            **self._volumes(target="Target", allocation="Allocation", shortage="Shortage", unmet="Unmet"),
            "share_supplied": ("Share supplied", PERCENT),
        }
        blocks: list[Block] = [
            table_of(self.plan.crops.assign(river="All rivers"), columns),
            Heading("Per canal"),
            table_of(self.plan.allocations, columns),
        ]
        caption = f"Per crop, then per canal, in {self.unit}. Unmet is the shortage that is left after purchases."
        return Page("Allocations", caption, blocks)

    def charts(self) -> Page:
        blocks: list[Block] = []
        for level in self.case.levels[:MOST_CHARTS]:
            blocks += [Heading(f"{level.name} (probability {level.probability:.3g})"), self._level_table(level.name)]
        blocks += [Sentence(f"Only the first {MOST_CHARTS} levels are drawn.")] * (len(self.case.levels) > MOST_CHARTS)
        return Page("Charts", f"Target against allocation range for each crop at each level, in {self.unit}.", blocks)

    def purchases(self) -> Page:
        frame = self.plan.purchases
        words = [PURCHASE_WORDS[pair] for pair in zip(frame["bought_low"], frame["bought_high"], strict=True)]
        frame = frame.assign(buy=words).sort_values("bought_high", ascending=False, kind="stable")
        names = {name: (name.title(), TEXT) for name in ("level", "crop", "alternative", "buy")}
        table = table_of(frame, names | self._volumes(volume="Volume used"))
        blocks: list[Block] = [table] if words else [table, Sentence("This case has no alternatives.")]
        return Page(
            "Purchases", f"What to buy once the level is known, then what not to. Volumes in {self.unit}.", blocks
        )

    def river_use(self) -> Page:
        frame = self.plan.river_use
        flow = format_for(frame["flow_planned_high"])
        columns = {
            "level": ("Level", TEXT),
            "river": ("River", TEXT),
            "flow_planned": ("Flow planned on", flow),
            "taken": ("Taken", flow),
            "share_taken": ("Share taken", PERCENT),
        }
        return Page(
            "River use", f"Water taken from each river, losses included, in {self.unit}.", [table_of(frame, columns)]
        )
