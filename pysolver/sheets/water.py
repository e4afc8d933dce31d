"""The sheets of a water plan that follow its Summary."""

from dataclasses import replace

from pysolver.case.water import Case
from pysolver.records.record import Record
from pysolver.results.figures import PERCENT, TEXT, format_for, volume_label
from pysolver.results.water import Plan
from pysolver.sheets.district import district_pages
from pysolver.sheets.page import Block, Heading, Page, Sentence, TableColumn, table_from, table_of
from pysolver.sheets.report import report_page
from pysolver.sheets.summary import summary_page, supply_table
from pysolver.water.methods.three_methods import Outcome

MOST_CHARTS = 30
ABOUT_Z = "Each target is q = q⁻ + z (q⁺ − q⁻), so z is 0 at the low end of its range and 1 at the high end."


class WaterPages:
    """Makes the sheets that every water plan has."""

    def __init__(self, case: Case, plan: Plan, outcome: Outcome, record: Record | None = None) -> None:
        self.record = record
        self.outcome, self.user = outcome, case.user_word
        self.case, self.plan, self.settings = case, plan, case.settings
        self.volume = format_for(plan.crops["target"])
        self.unit = volume_label(case.settings)

    def all(self) -> list[Page]:
        details = [self.targets(), self.allocations(), self.charts(), self.purchases(), self.river_use()]
        main = [
            summary_page(self.case, self.plan, self.outcome),
            *district_pages(self.case, self.plan, self.outcome, self.record),
        ]
        if self.case.is_district:
            main.insert(0, report_page(self.case, self.plan, self.outcome))
        return main + [replace(page, is_detail=True) for page in details]

    def _volumes(self, **headers: str) -> dict[str, tuple[str, str]]:
        return {name: (header, self.volume) for name, header in headers.items()}

    def targets(self) -> Page:
        """Make the sheet of promises by canal."""
        priced = {crop.name for crop in self.case.crops}
        canals = [canal for canal in self.case.canals if canal.crop in priced]
        columns = [
            TableColumn("River", [canal.river for canal in canals]),
            TableColumn(self.user.capitalize(), [canal.crop for canal in canals]),
            TableColumn("Target q", self.plan.targets["target"].tolist(), self.volume),
            TableColumn("z", self.plan.z, "0.00"),
            TableColumn("Target low q⁻", [canal.target.low for canal in canals], self.volume),
            TableColumn("Target high q⁺", [canal.target.high for canal in canals], self.volume),
        ]
        blocks: list[Block] = [table_from(columns), Sentence(ABOUT_Z, "muted")] if canals else []
        if self.case.fields:
            blocks.append(Sentence("A field has no target. Its promise follows from its area, which is on Summary."))
        return Page("Targets", f"What to promise each {self.user} from each river, in {self.unit}.", blocks)

    def allocations(self) -> Page:
        """Make the sheet of what each canal delivers."""
        columns = {
            **{name: (name.title(), TEXT) for name in ("level", "crop", "river")},
            "crop": (self.user.capitalize(), TEXT),
            **self._volumes(target="Target", allocation="Allocation", shortage="Shortage", unmet="Unmet"),
            "share_supplied": ("Share supplied", PERCENT),
        }
        of_crops = columns | self._volumes(target="Needs") if self.case.has_rainfall else columns
        blocks: list[Block] = [
            table_of(self.plan.crops.assign(river="All rivers", target=self.plan.crops["needed"]), of_crops),
            Heading("Per canal"),
            table_of(self.plan.allocations, columns),
        ]
        caption = (
            f"The method's own intervals, in {self.unit}. Summary has what can happen. Unmet: short after purchases."
        )
        return Page("Allocations", caption, blocks)

    def charts(self) -> Page:
        """Make the sheet of charts, one for each flow level."""
        blocks: list[Block] = []
        for level in self.case.levels[:MOST_CHARTS]:
            blocks.append(Heading(f"{level.name} (probability {level.probability:.3g})"))
            blocks.append(supply_table(self.case, self.plan, level.name))
        if len(self.case.levels) > MOST_CHARTS:
            blocks.append(Sentence(f"Only the first {MOST_CHARTS} flow levels are drawn."))
        return Page(
            "Charts",
            f"What each {self.user} gets at each flow level, in the bad and the good case, in {self.unit}.",
            blocks,
        )

    def purchases(self) -> Page:
        """Make the sheet of what is bought."""
        frame, names = self.plan.purchases, {name: (name.title(), TEXT) for name in ("level", "crop", "alternative")}
        names["crop"] = self.user.capitalize(), TEXT
        bought = frame[(frame["volume_bad"] > 0) | (frame["volume_good"] > 0)].drop(columns="volume_low")
        by_method = frame[frame["bought_high"] > 0]
        columns = names | self._volumes(volume="Volume used")
        blocks: list[Block] = [table_of(bought, columns)]
        if bought.empty:
            blocks.append(Sentence("Nothing is bought." if len(frame) else "This case has no alternatives."))
        if not by_method.empty:
            blocks += [Heading("The method's own intervals"), table_of(by_method, columns)]
        return Page("Purchases", f"What to buy once the flow level is known, in {self.unit}. 0 is not bought.", blocks)

    def river_use(self) -> Page:
        """Make the sheet of how much of each river is used."""
        frame = self.plan.river_use
        flow = format_for(frame["flow_planned_high"])
        columns = {
            "level": ("Level", TEXT),
            "river": ("River", TEXT),
            "flow_planned": ("Flow planned on", flow),
            "taken": ("Taken", flow),
        }
        if not self.case.is_district:  # There, water also comes from storage and from upstream.
            columns["share_taken"] = "Share taken", PERCENT
        caption = f"The method's own intervals for what is taken from each river, losses included, in {self.unit}."
        return Page("River use", caption, [table_of(frame, columns)])
