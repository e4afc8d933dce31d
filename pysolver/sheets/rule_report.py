"""The Report of an allocation rule: the rule, this year's position, and what history bears out, on two pages."""

from dataclasses import replace
from statistics import fmean

import numpy as np

from pysolver.case.allocation_rule import ALLOCATION_RULE
from pysolver.case.rules import FINAL_STORAGE, LEAST_STORAGE
from pysolver.errors import first_few, with_a_capital
from pysolver.operation.announcing.track_record import TrackRecord
from pysolver.operation.signing import ThisYear, ToSign
from pysolver.results.figures import PERCENT, format_for, in_money, volume_label, with_unit
from pysolver.results.outcomes import groups_of
from pysolver.results.shares import percent
from pysolver.sheets.announcement import arithmetic, changes, headline, shares_in_words
from pysolver.sheets.curves import curves_chart, points_table
from pysolver.sheets.dry_year import rules_in_words
from pysolver.sheets.page import Block, ChartOf, Gap, Heading, Page, Sentence, Table
from pysolver.sheets.rules import order_blocks
from pysolver.sheets.signatures import as_report, signatures, title_of_the_report
from pysolver.sheets.track_record import counts_table, keeping_its_word, titles_of
from pysolver.solving.arrays import Array

MOST_LEVELS = 5
DRIEST_YEARS = 3
MOST_IN_THE_LEAD = 3
MOST_DAMS = 2
MOST_COLUMNS = 6
STORAGE_RULES = (LEAST_STORAGE, FINAL_STORAGE)


class _RuleReportWriter:
    """Words an allocation rule and its record. Every figure about past years comes from the rule's replay."""

    def __init__(self, found: ToSign, announced: TrackRecord) -> None:
        self.found = found
        self.announced = announced
        self.case = announced.case
        self.history = found.history
        self.unit = volume_label(self.case.settings)
        self.titles = [self.case.title_of(curve.priority) for curve in self.case.curves]

    def _past_in_brief(self) -> str:
        """Of many Priorities, only the first and the last are named here. A table has them all."""
        shares = []
        for title, final in zip(self.titles, self.announced.final.T, strict=True):
            if final.min() == final.max():
                shares.append(f"{title} {final[0]:.0%} in every year")
            else:
                shares.append(f"{title} {final.mean():.0%} on average ({final.min():.0%} at the least)")
        if len(shares) > MOST_IN_THE_LEAD:
            shares = [shares[0], shares[-1]]
        years = self.found.years
        span = f"In the {len(years)} years of record, {years[0]} to {years[-1]}"
        return f"{span}, this rule would have given {first_few(shares)}."

    def lead(self) -> list[Block]:
        past = self._past_in_brief()
        if not (this_year := self.found.this_year):
            return [Sentence(past)]
        announcement = this_year.announcement
        if this_year.when:
            return [Sentence(f"{headline(announcement, this_year.when)} {past}")]
        first = self.case.periods[announcement.period].name
        return [Sentence(f"The first announcement, in {first}, would be {shares_in_words(announcement)}. {past}")]

    def rule(self) -> list[Block]:
        case = self.case
        timetable = case.timetable
        dates = first_few((case.periods[t].name for t in timetable.announcing), 12) or "every period"
        text = (
            f"The board announces at the start of {dates}. It counts on the inflow that is exceeded with a chance of "
            f"{percent(case.settings.exceedance)}. It reads each share from that Priority's curve, and rounds it down. "
        )
        if len(case.periods) > 1 and len(timetable.announcing) != 1:
            text += "A share is lowered only if the middle estimate of the inflow gives over 10 points less. "
        if timetable.first_announcement:
            text += "Until the first announcement, last year's final share stands."
        members = (
            f"{case.heading_of(curve.priority)}: "
            f"{first_few((user.name for user in case.users if user.priority == curve.priority), 20)}."
            for curve in case.curves
        )
        return [
            Heading(f"The rule (Available water in {self.unit})"),
            Sentence(text.strip()),
            points_table(case, case.curves),
            Sentence(" ".join(members), "muted"),
        ]

    def _storage_in_words(self) -> str:
        dams = [dam for dam in self.case.reservoirs if not dam.is_aquifer]
        unread = [dam.river for dam in dams if dam.storage_now is None]
        if not unread:
            return "It starts from the Storage now." if dams else ""
        if len(unread) == len(dams):
            return "It starts from the Initial storage, since no Storage now is typed."
        return f"It starts from the Storage now, or for {first_few(unread)} from the Initial storage."

    def _how_often_lower(self, this_year: ThisYear) -> str:
        announcement = this_year.announcement
        lower = (self.announced.shares[:, announcement.period] < announcement.bulletin.shares).sum(axis=0)
        (title, count), *others = zip(self.titles, lower.tolist(), strict=True)
        period = self.case.periods[announcement.period].name
        years = len(self.found.years)
        clauses = [
            f"The share for {title} in {period} was lower in {count or 'none'} of the {years} past years",
            *(f"that for {other} in {own or 'none'}" for other, own in others),
        ]
        return f"{first_few(clauses, 6)}."

    def position(self) -> list[Block]:
        if not (this_year := self.found.this_year):
            return []
        announcement = this_year.announcement
        period = self.case.periods[announcement.period].name
        sentences = [f"This is the position in {this_year.when}."]
        if not this_year.when:
            sentences = [f"This is a new year's first announcement, if {period} brings its median inflow."]
            if self.case.has_rules_by_level:
                sentences.append(f"The flow level is taken to be {announcement.after.conditions.level}.")
        sentences += [self._storage_in_words(), *this_year.notes, self._how_often_lower(this_year)]
        heading, *rest = arithmetic(announcement)
        revisions = changes(announcement) if announcement.period > self.case.timetable.first_announcement else []
        return [heading, Sentence(" ".join(filter(None, sentences))), *revisions, *rest]

    def _volumes_by_year(self) -> dict[str, Array]:
        """Each year's inflow, pumping and closing storage. Many dams are added up."""
        case = self.case
        totals = self.history.totals
        count = len(case.periods)
        closing = {river: np.array(volumes[count - 1 :: count]) for river, volumes in self.history.storage.items()}
        dams = [dam.river for dam in case.reservoirs if not dam.is_aquifer]
        volumes = {"Inflow": np.array(self.found.inflow)}
        if case.aquifers:
            volumes["Pumping"] = np.sum([totals.taken[river] for river in case.aquifers], axis=0)
        if self.history.bought:
            volumes["Purchases"] = np.sum(list(self.history.bought.values()), axis=0)
        if len(dams) > MOST_DAMS:
            volumes["Closing storage, all dams"] = np.sum([closing[river] for river in dams], axis=0)
        else:
            volumes |= {f"Closing storage, {river}": closing[river] for river in dams}
        if case.aquifers:
            volumes["Closing storage, aquifers"] = np.sum([closing[river] for river in case.aquifers], axis=0)
        return volumes

    def by_kind_of_year(self) -> list[Block]:
        """Tabulate the mean of each flow level's years, and then the driest years one by one."""
        found = self.found
        groups = {
            level.name: years
            for level in self.case.levels_to_show(MOST_LEVELS)
            if (years := [year for year, name in enumerate(found.levels) if name == level.name])
        }
        driest = np.argsort(found.inflow, kind="stable")[:DRIEST_YEARS].tolist()
        rows: list[list[str | float | None]] = [["Number of years", *map(len, groups.values()), *[None] * len(driest)]]
        formats = ["0"]
        for title, final in zip(titles_of(self.announced), self.announced.final.T, strict=True):
            rows.append([f"{title}: mean", *(final[own].mean() for own in groups.values()), *final[driest]])
            rows.append([f"{title}: least", *(final[own].min() for own in groups.values()), *[None] * len(driest)])
            formats += [PERCENT, PERCENT]
        if np.ptp(area := self.case.settings.units.area.of(self.history.totals.area)) >= 1:
            label = f"Area planted ({self.case.settings.units.area.plural})"
            rows.append([label, *(area[own].mean() for own in groups.values()), *area[driest]])
            formats.append("#,##0")
        volumes = self._volumes_by_year()
        rows += [
            [label, *(own[years].mean() for years in groups.values()), *own[driest]] for label, own in volumes.items()
        ]
        formats += [format_for(float(own.max()) for own in volumes.values())] * len(volumes)
        headers = ["Figure", *groups, *(found.years[year] for year in driest)]
        above = ["", *["By flow level"] * len(groups), *["The driest years"] * len(driest)]
        table = Table(headers, rows, formats, by_row=True, above=above)
        return [
            Heading(f"The final shares and the volumes in past years, by kind of year ({self.unit})"),
            *table.in_parts(1, MOST_COLUMNS),
        ]

    def _shortfalls(self) -> list[str]:
        """Name every rule that was missed, the users with no curve who went short, and seniors left behind juniors."""
        settings = self.case.settings
        count = len(self.found.years)
        totals = self.history.totals
        sentences = [
            f"The {rule} of {river} was missed in {np.count_nonzero(volumes)} of {count} years, by at most "
            f"{with_unit(float(volumes.max()), settings)} in a year."
            for (rule, river), volumes in totals.missed.items()
            if rule not in STORAGE_RULES
        ]
        for kind in STORAGE_RULES:
            missed = {river: volumes for (rule, river), volumes in totals.missed.items() if rule == kind}
            years = (f"for {river} in {np.count_nonzero(volumes)}" for river, volumes in missed.items())
            if missed:
                sentences.append(f"The {kind} was missed {first_few(years, len(missed))} of {count} years.")
        if minimums := first_few(self.history.missed_minimum):
            sentences.append(f"The Minimum supply was missed in some periods for {minimums}.")
        announced = {curve.priority for curve in self.case.curves}
        for title, members in groups_of(self.case).items():
            is_announced = next(user.priority for user in self.case.users if user.name == members[0]) in announced
            if not is_announced and (years_cut := self.history.years_cut[title]):
                sentences.append(f"There is no curve for {title}, which went short in {years_cut} of {count} years.")
        return [*sentences, *map(with_a_capital, self.history.cut_seniors)]

    def kept(self) -> list[Block]:
        settings = self.case.settings
        benefit = self.history.benefit
        worst = self.found.years[int(np.argmin(benefit))]
        earned = (
            f"The district earned {in_money(fmean(benefit), settings)} in the mean year, and "
            f"{in_money(min(benefit), settings)} in the worst, {worst}."
        )
        shortfalls = [Sentence(text, "warning") for text in self._shortfalls()]
        if not self.history.totals.missed and self.case.rules:
            earned += " No operating rule was missed."
        return [counts_table(self.announced), *keeping_its_word(self.announced), Sentence(earned), *shortfalls]

    def cautions(self) -> list[Block]:
        text = "A future year may be drier than any in the record. Prices and capacities are taken at their midpoints."
        if any(rule == FINAL_STORAGE for rule, _ in self.history.totals.missed):
            text += " The rule holds no water back for a Final storage."
        doubts = list(self.found.doubts)
        if count := len(self.found.findings):
            doubts.append(f"The inputs have {count} warning{'s' if count > 1 else ''}, listed on Checks.")
        return [Sentence(text, "muted"), *(Sentence(doubt, "warning") for doubt in doubts)]

    def standing_rules(self) -> tuple[list[Block], list[Block]]:
        """The order of service, and the operating rules of a dry year."""
        driest = self.case.levels_by_flow()[0].name
        side = self.found.side.without_final_storage()
        side = side.season(side.network.level_number[driest]).under(side.calendar.rulebook.when(driest))
        order = order_blocks(side)
        rules: list[Block] = list(map(Sentence, rules_in_words(side, driest)))
        return (
            [Heading(f"The order of service at flow level {driest}"), *order[1:]] if order else [],
            [Heading(f"The operating rules at flow level {driest}"), *rules] if rules else [],
        )


def rule_report_page(found: ToSign) -> Page:
    assert found.history.announced
    writer = _RuleReportWriter(found, found.history.announced)
    case = writer.case
    title = title_of_the_report(case.settings, ALLOCATION_RULE)
    chart, behind_the_chart = curves_chart(case, case.curves)
    order, operating_rules = writer.standing_rules()
    drawn = ChartOf(behind_the_chart, chart)
    opening = [*writer.lead(), *writer.rule()]
    middle = [*writer.position(), *writer.by_kind_of_year(), *writer.kept(), *writer.cautions()]
    for_the_chart: list[Block] = [Heading("The points that the chart is drawn from"), Gap(), behind_the_chart]
    closing = [Sentence("More of the district's rules are on the Report sheet, below these pages.", "muted")]
    # From the shortest to the whole. The longest that fits on two sheets of paper is printed.
    versions: list[tuple[list[Block], list[Block]]] = [
        ([*opening, *middle, *closing], [drawn, *order, *operating_rules]),
        ([*opening, *middle, *order, *closing], [drawn, *operating_rules]),
        ([*opening, drawn, *middle, *order, *closing], operating_rules),
        ([*opening, drawn, *middle, *order, *operating_rules], []),
    ]
    page = None
    for printed, unprinted in versions:
        longer = as_report(case.settings, title, [*printed, *signatures(title)], [*unprinted, *for_the_chart])
        page = replace(longer, shorter=page)
    assert page
    return page
