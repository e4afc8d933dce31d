"""The sheets of a water plan that follow its Summary."""

from dataclasses import replace

from pysolver.case.water import Case
from pysolver.records.record import Record
from pysolver.results.figures import PERCENT, format_for, volume_label
from pysolver.results.water import Plan
from pysolver.sheets.district import district_pages
from pysolver.sheets.intervals import END_WORDS, interval_table
from pysolver.sheets.page import ABOUT_THE_CASES, Block, Heading, Page, Sentence, TableColumn, table_from
from pysolver.sheets.sub_models import sub_models_page
from pysolver.sheets.summary import summary_page
from pysolver.sheets.supply import supply_table
from pysolver.water.methods.three_methods import Outcome

MOST_CHARTS = 30
ABOUT_Z = "Each target is q = q⁻ + z (q⁺ − q⁻), so z is 0 at the low end of its range and 1 at the high end."


class WaterPages:
    """Makes the sheets that every water plan has."""

    def __init__(self, case: Case, plan: Plan, outcome: Outcome, record: Record | None = None) -> None:
        self.record = record
        self.outcome = outcome
        self.user = case.user_word
        self.case = case
        self.plan = plan
        self.settings = case.settings
        self.volume = format_for(plan.crops["target"])
        self.unit = volume_label(case.settings)

    def all(self) -> list[Page]:
        """Make every sheet but Report."""
        details = [self.targets(), self.allocations(), self.charts(), self.river_use()]
        if self.case.alternatives:
            details.insert(3, self.purchases())
        main = [
            summary_page(self.case, self.plan, self.outcome),
            *district_pages(self.case, self.plan, self.outcome, self.record),
        ]
        if len(self.case.periods) == 1:
            main.append(sub_models_page(self.case, self.plan, self.outcome))
        return main + [replace(page, is_detail=self.case.is_district) for page in details]

    def targets(self) -> Page:
        """Make the sheet of promises by canal."""
        priced = {crop.name for crop in self.case.crops}
        canals = [canal for canal in self.case.canals if canal.crop in priced and not canal.covers_shortage]
        columns = [
            TableColumn("River", [canal.river for canal in canals]),
            TableColumn(self.user.capitalize(), [canal.crop for canal in canals]),
            TableColumn("Target q", self.plan.targets["target"].tolist(), self.volume),
            TableColumn("z", self.plan.z, "0.00"),
            TableColumn("Low q⁻", [canal.target.low for canal in canals], self.volume),
            TableColumn("High q⁺", [canal.target.high for canal in canals], self.volume),
        ]
        blocks: list[Block] = [table_from(columns), Sentence(ABOUT_Z, "muted")] if canals else []
        if self.case.fields:
            blocks.append(Sentence("A field has no target. Its promise follows from its area, which is on Summary."))
        return Page("Targets", f"What to promise each {self.user} from each river, in {self.unit}.", blocks)

    def allocations(self) -> Page:
        """Make the sheet of each canal's intervals."""
        levels = self.case.levels_by_flow()
        user_order = {user.name: number for number, user in enumerate(self.case.users)}
        canals = self.plan.allocations.sort_values("crop", key=lambda names: names.map(user_order), kind="stable")
        first = {"crop": self.user.capitalize(), "river": "River", "target": "Target"}
        blocks: list[Block] = [
            Heading("Allocation A = q − S from each river"),
            interval_table(canals, levels, first, "allocation", self.volume),
        ]
        if not (with_targets := canals.dropna(subset="target")).empty:
            blocks += [
                Heading("Shortage S on each river, before any purchases"),
                interval_table(with_targets, levels, first, "shortage", self.volume),
            ]
        caption = f"The interval at each flow level, in {self.unit}. Water that is bought is not included."
        return Page("Allocations", caption, blocks)

    def charts(self) -> Page:
        """Make the sheet of charts, one for each flow level."""
        blocks: list[Block] = []
        for level in self.case.levels[:MOST_CHARTS]:
            blocks.append(Heading(f"Flow level {level.name} (probability {level.probability:.3g})"))
            blocks.append(supply_table(self.case, self.plan, level))
        if len(self.case.levels) > MOST_CHARTS:
            blocks.append(Sentence(f"Only the first {MOST_CHARTS} flow levels are drawn."))
        caption = f"What each {self.user} receives at each flow level, in the bad and the good case, in {self.unit}."
        return Page("Charts", caption, blocks)

    def purchases(self) -> Page:
        """Make the sheet of what is bought."""
        frame = self.plan.purchases
        is_bought = (frame[["volume_bad", "volume_good", "bought_high"]] > 0).any(axis=1)
        rows = frame[is_bought]
        caption = f"The volume used from each alternative that is bought, in {self.unit}."
        if rows.empty:
            return Page("Purchases", caption, [Sentence("No alternative is bought.")])
        headers = {"level": "Flow level", "crop": self.user.capitalize(), "alternative": "Alternative"}
        columns = [TableColumn(header, rows[name].tolist()) for name, header in headers.items()]
        figures = {"low": "Lower end", "high": "Upper end", "bad": "Bad case", "good": "Good case"}
        columns += [TableColumn(header, rows[f"volume_{end}"].tolist(), self.volume) for end, header in figures.items()]
        about = f"The lower and the upper end are those of the method's interval. {ABOUT_THE_CASES}"
        return Page("Purchases", caption, [table_from(columns), Sentence(about, "muted")])

    def river_use(self) -> Page:
        """Make the sheet of how much of each river is used."""
        frame = self.plan.river_use
        flow = format_for(frame["flow_planned_high"])
        figures = {"flow_planned": ("Flow planned on", flow), "taken": ("Withdrawal", flow)}
        if not self.case.is_district:  # There, water also comes from storage and from upstream.
            figures["share_taken"] = "Share withdrawn", PERCENT
        columns = [TableColumn("Flow level", frame["level"].tolist()), TableColumn("River", frame["river"].tolist())]
        for name, (label, code) in figures.items():
            columns += [
                TableColumn(word, frame[f"{name}_{end}"].tolist(), code, label) for end, word in END_WORDS.items()
            ]
        caption = f"The interval of what is withdrawn from each river, losses included, in {self.unit}."
        return Page("River use", caption, [table_from(columns)])
