"""The Report sheet: the plan on two pages, for a board to sign."""

import itertools
from dataclasses import replace
from typing import Any

import numpy as np

from pysolver.case.water import Case
from pysolver.errors import first_few
from pysolver.results.district import parched_fields
from pysolver.results.draw_down import drawn_down
from pysolver.results.figures import PERCENT, TEXT, format_for, in_money, volume_label, with_unit
from pysolver.results.gates import gates_of
from pysolver.results.outcomes import Totals, groups_of, plan_totals
from pysolver.results.rules import CASE_WORDS
from pysolver.results.shares import members_behind
from pysolver.results.water import Plan
from pysolver.sheets.dry_year import rules_in_words
from pysolver.sheets.page import Block, Heading, Page, Sentence, Table
from pysolver.sheets.part_rows import part_blocks
from pysolver.sheets.rules import order_blocks
from pysolver.sheets.signatures import as_report, signatures, title_of_the_report
from pysolver.tolerances import NEGLIGIBLE
from pysolver.water.methods.three_methods import Outcome, Solved

MOST_LEVELS = 5
# A difference between two cases or levels is mentioned where it moves a percentage by this much.
WORTH_ANOTHER_DECISION = 0.05
FAR_FROM_TODAY = 0.2  # of a dam's size
ENDS = {"bad": "worst", "good": "best"}


class _ReportWriter:
    """Words one case of a plan: the bad case, unless only the good one has a plan."""

    def __init__(self, case: Case, plan: Plan, outcome: Outcome) -> None:
        self.case = case
        self.plan = plan
        self.outcome = outcome
        self.unit = volume_label(case.settings)
        self.by_case = plan_totals(outcome)
        self.which, self.totals = next(iter(self.by_case.items()))
        self.solved: Solved = next(filter(None, outcome.cases))
        self.levels = case.levels_to_show(MOST_LEVELS)
        self.numbers = [case.levels.index(level) for level in self.levels]

    def _volume(self, volume: float) -> str:
        return with_unit(volume, self.case.settings)

    def _by_level(self, first: list[str], under_each: list[str], rows: list[list[Any]], formats: list[str]) -> Table:
        """Make a table with some columns for each flow level, after the `first` ones."""
        above = [""] * len(first) + [level.name for level in self.levels for _ in under_each]
        return Table([*first, *under_each * len(self.levels)], rows, formats, above=above)

    def _share(self, which: str, members: list[str], k: int) -> float | None:
        """What some users get of their demand. For a Priority that shares equally, it is the figure to announce."""
        totals = self.by_case[which]
        shares = self.plan.shares
        priority = next(user.priority for user in self.case.users if user.name == members[0])
        if len(members) > 1 and priority in self.case.equal_priorities:
            own = (
                (shares["case"] == which)
                & (shares["level"] == self.case.levels[k].name)
                & (shares["priority"] == priority)
            )
            return next((float(share) for share in shares.loc[own, "announce"].dropna()), None)
        return _share_of(totals, members, k)

    def lead(self) -> list[Block]:
        settings = self.case.settings
        word = CASE_WORDS[self.which]
        earned = [in_money(totals.mean(totals.earned), settings) for totals in self.by_case.values()]
        text = f"The plan earns {earned[0]} in an average year."
        if len(set(earned)) > 1 or len(earned) == 1:
            ends = f"every price, capacity and flow at the {ENDS[word]} end of its range"
            text = f"These figures are for the {word} case: {ends}. {text}"
        network = self.solved.side.network
        flows = network.surface_flow(self.solved.side.flow)[network.numbers_of(self.levels)].tolist()
        kinds = (
            f"{level.name}, {level.probability:.0%} of years, with {self._volume(flow)}"
            for level, flow in zip(self.levels, flows, strict=True)
        )
        some = (
            f"Of the {len(self.case.levels)} flow levels, these are shown"
            if len(self.levels) < len(self.case.levels)
            else "The flow levels are"
        )
        return [Sentence(text), Sentence(f"{some}: {'; '.join(kinds)}.")]

    def users(self) -> list[Block]:
        case = self.case
        totals = self.totals
        unit = self.case.settings.units.area
        areas = dict(zip(self.plan.areas["crop"], self.plan.areas["area"].tolist(), strict=True))

        def row(title: str, members: list[str], is_a_priority: bool) -> list[Any]:
            planted = [areas[name] for name in members if name in areas]
            cells: list[Any] = [title, *([unit.of(sum(planted)) if planted else None] if areas else [])]
            for k in self.numbers:
                share = self._share(self.which, members, k) if is_a_priority else _share_of(totals, members, k)
                cells += [share, float(sum(totals.delivered[name][k] for name in members))]
            return cells

        rows = list[list[Any]]()
        strong = []
        groups = groups_of(case)
        for title, members in groups.items():
            priority = next(user.priority for user in case.users if user.name == members[0])
            if case.name_of(priority) or len({user.priority for user in case.users}) > 1:
                strong.append(len(rows))
                title = case.heading_of(priority)
                rows.append(
                    row(f"{title}, in equal shares" if priority in case.equal_priorities else title, members, True)
                )
            rows += [row(name, [name], False) for name in members]
        rows.append(row("All users", [user.name for user in case.users], False))
        volume = format_for((cells[-1] for cells in rows), 4)
        first = ["User", f"Area\n({unit.plural})"] if areas else ["User"]
        formats = [
            TEXT,
            *([format_for(cells[1] for cells in rows)] if areas else []),
            *[PERCENT, volume] * len(self.levels),
        ]
        what = "What to plant, and what" if areas else "What"
        of_what = "from the rivers" if case.wells else "of its demand"
        return [
            Heading(f"{what} each user receives {of_what} (volumes in {self.unit})"),
            replace(self._by_level(first, ["Share", "Volume"], rows, formats), has_total=True, strong=strong),
            *self._sources(),
            *self._purchases(),
            *self._good_case(),
        ]

    def _sources(self) -> list[Block]:
        """Show how the whole demand is met, where some of it may be pumped."""
        if not self.case.wells:
            return []
        wanted = np.sum(list(self.totals.demand.values()), axis=0)
        volumes = self.totals.by_source()
        volumes["Unmet"] = np.maximum(wanted - sum(volumes.values()), 0.0)
        rows = list[list[Any]]()
        for source, own in volumes.items():
            pairs = ([float(own[k] / wanted[k]) if wanted[k] else None, float(own[k])] for k in self.numbers)
            rows.append([source, *(cell for pair in pairs for cell in pair)])
        formats = [TEXT, *[PERCENT, format_for(wanted.tolist())] * len(self.levels)]
        table = self._by_level(["Source"], ["Share", "Volume"], rows, formats)
        return [Heading(f"How the demand of all users is met (volumes in {self.unit})"), table]

    def _purchases(self) -> list[Block]:
        frame = self.plan.purchases
        column = f"volume_{CASE_WORDS[self.which]}"
        sentences = []
        for level in self.levels:
            own = frame[(frame["level"] == level.name) & (frame[column] > 0)]
            if len(own):
                volume = self._volume(own[column].sum())
                users = first_few(own["crop"], 5)
                sentences.append(f"At flow level {level.name}, buy {volume} for {users}.")
        return [Sentence(" ".join(sentences))] if sentences else []

    def _good_case(self) -> list[Block]:
        """Name the percentages that the good case would change."""
        changes = []
        for title, members in groups_of(self.case).items() if len(self.by_case) > 1 else ():
            for level, k in zip(self.levels, self.numbers, strict=True):
                bad, good = (self._share(which, members, k) for which in self.by_case)
                if bad is not None and good is not None and abs(good - bad) >= WORTH_ANOTHER_DECISION:
                    changes.append(f"{title} {good:.0%} at {level.name}")
        text = f"If all ranges turn out at their best, these shares change: {first_few(changes, 6)}."
        return [Sentence(text)] if changes else []

    def rules(self) -> list[Block]:
        driest = self.case.levels_by_flow()[0].name
        side = self.solved.side
        blocks = [
            *order_blocks(side.season(side.network.level_number[driest])),
            *map(Sentence, rules_in_words(side, driest)),
        ]
        if not blocks:
            blocks = [Sentence("No rules are set, so water goes where it earns most.")]
        return [Heading(f"The rules in a dry year, which is flow level {driest}"), *blocks]

    def dams(self) -> list[Block]:
        rows = []
        dams = self.case.reservoirs
        for dam in dams:
            ends = (dam.initial_storage + self.totals.storage_change[dam.river][self.numbers]).tolist()
            pairs = ([end / dam.capacity if dam.capacity else None, end] for end in ends)
            rows.append([dam.label, dam.initial_storage, *(cell for pair in pairs for cell in pair)])
        volume = format_for(dam.capacity for dam in dams)
        formats = [TEXT, volume, *[PERCENT, volume] * len(self.levels)]
        table = self._by_level(["Reservoir", "Opening"], ["% full", "Volume"], rows, formats)
        return [Heading(f"Storage at the end of the year ({self.unit})"), table] if dams else []

    def owed(self) -> list[Block]:
        side = self.solved.side
        rows = list[list[Any]]()
        for gate in gates_of(side, self.solved.point):
            if gate.owed is not None and gate.paid is not None:
                owed, paid = (
                    values.sum(axis=1)[side.network.numbers_of(self.levels)] for values in (gate.owed, gate.paid)
                )
                missed = np.where(owed - paid > NEGLIGIBLE * owed, owed - paid, 0.0)
                rows.append([gate.river, *np.column_stack([owed, missed]).ravel().tolist()])
        volume = format_for(figure for cells in rows for figure in cells[1:])
        table = self._by_level(["River"], ["Required", "Shortfall"], rows, [TEXT] + [volume] * 2 * len(self.levels))
        return (
            [Heading(f"The flow required downstream in a year, and any shortfall ({self.unit})"), table] if rows else []
        )

    def awards(self) -> list[Block]:
        side = self.solved.side
        at_the_end = side.network.numbers_of(self.levels), -1
        rows = list[list[Any]]()
        for gate in gates_of(side, self.solved.point):
            if account := gate.account:
                figures = account.owed[at_the_end], np.maximum(-account.balance[at_the_end], 0.0)
                rows.append([gate.river, *np.column_stack(figures).ravel().tolist()])
        volume = format_for(figure for cells in rows for figure in cells[1:])
        table = self._by_level(["River"], ["Owed", "Arrears"], rows, [TEXT] + [volume] * 2 * len(self.levels))
        return [Heading(f"The award for the year, and any arrears at its end ({self.unit})"), table] if rows else []

    def of_parts(self) -> list[Block]:
        columns = {level.name: k for level, k in zip(self.levels, self.numbers, strict=True)}
        return part_blocks(self.totals.of_parts, columns, self.case.settings)

    def _less_when_wetter(self) -> list[str]:
        """Name those who do worse at a wetter level, which a board would not expect."""
        found = []
        by_flow = [self.case.levels.index(level) for level in self.case.levels_by_flow()]
        for title, members in groups_of(self.case).items():
            for drier, wetter in itertools.pairwise(k for k in by_flow if k in self.numbers):
                more, less = (self._share(self.which, members, k) for k in (drier, wetter))
                if more is not None and less is not None and more - less >= WORTH_ANOTHER_DECISION:
                    found.append(f"{title} at {self.case.levels[wetter].name} than at {self.case.levels[drier].name}")
        return (
            [f"A wetter year does not always give more. The share is lower for {first_few(found, 3)}."] if found else []
        )

    def _far_from_today(self) -> list[str]:
        """Name each dam whose Storage now is far from what the plan starts with."""
        found = []
        for dam in self.case.reservoirs:
            if dam.storage_now is None:
                continue
            size = min(dam.capacity, 3 * max(dam.initial_storage, dam.storage_now))  # A Capacity may mean "no limit".
            if abs(dam.storage_now - dam.initial_storage) > FAR_FROM_TODAY * size:
                found.append(
                    f"The plan starts with {self._volume(dam.initial_storage)} in {dam.river}, but its "
                    f"Storage now is {self._volume(dam.storage_now)}. To plan from that reading, type it as "
                    "the Initial "
                    "storage."
                )
        return found

    def _weaknesses(self) -> list[str]:
        case = self.case
        found = []
        if self.plan.status != "optimal":
            found.append("Time ran out before this plan was proven to be the best.")
        if CASE_WORDS[self.which] == "good":
            found.append("In the bad case there is no plan, because the requirements cannot then be met.")
        for (rule, river), volumes in self.totals.missed.items():
            misses = (
                f"by {self._volume(volume)} at {level.name}"
                for level, volume in zip(case.levels, volumes, strict=True)
                if volume
            )
            found.append(f"The {rule} of {river} is missed {first_few(misses, 3)}.")
        if falls := drawn_down(self.outcome):
            losses = first_few(
                f"{case.reservoirs_in_words([river])} by {self._volume(fall)}" for river, fall in falls.items()
            )
            found.append(f"An average year draws down {losses}, so the next cannot start as this one does.")
        if parched := parched_fields(self.solved):
            fields = first_few(f"{field} at {level}" for field, level in parched)
            found.append(f"These crops go so short of water that they may lose more than is counted here: {fields}.")
        return [*found, *self._far_from_today(), *self._less_when_wetter(), *members_behind(self.outcome)[:2]]

    def assumptions(self) -> list[Block]:
        sentences = (
            ["The plan assumes that the year's flows are known once it starts, so a real year may go less well."]
            if len(self.case.periods) > 1
            else []
        )
        if self.case.reservoirs:
            sentences.append("Each year starts from the Initial storage.")
        if self.case.stages:
            sentences.append("The figures above do not include the drought stages.")
        sentences.append("A year may be drier than the driest flow level.")
        weak = [Sentence(text, "warning") for text in self._weaknesses()]
        if count := len(self.case.warnings):
            weak.append(
                Sentence(f"The inputs have {count} warning{'s' if count > 1 else ''}, listed on Checks.", "warning")
            )
        return [Heading("Assumptions and weaknesses of the plan"), Sentence(" ".join(sentences)), *weak]


def _share_of(totals: Totals, members: list[str], k: int) -> float | None:
    wanted, given = (sum(by_user[name][k] for name in members) for by_user in (totals.demand, totals.delivered))
    return float(given / wanted) if wanted else None


def report_page(case: Case, plan: Plan, outcome: Outcome, missing: str = "") -> Page:
    """`missing` says why the Report is not that of the allocation rule, where that is the Policy."""
    title = title_of_the_report(case.settings, "water plan")
    blocks: list[Block] = [Sentence("Neither the bad nor the good case has a plan. See Summary.", "warning")]
    if any(outcome.cases):
        writer = _ReportWriter(case, plan, outcome)
        parts = (
            writer.lead,
            writer.users,
            writer.dams,
            writer.owed,
            writer.awards,
            writer.of_parts,
            writer.rules,
            writer.assumptions,
        )
        blocks = [*(block for part in parts for block in part()), *signatures(title)]
    return as_report(case.settings, title, [Sentence(missing, "warning"), *blocks] if missing else blocks, [])
