"""Which flow level and drought stages are in force, this month and through a replay."""

from collections import Counter

from pysolver.operation.replay.all_policies import Replay
from pysolver.operation.this_month.advice import Advice
from pysolver.results.figures import TEXT
from pysolver.results.shares import percent
from pysolver.sheets.page import Block, Heading, Sentence, Table


def _why_that_level(advice: Advice) -> str:
    timetable = advice.case.timetable
    if advice.is_declared:
        return "as declared in Record"
    if timetable.declares_in(advice.period):
        return "judging by the flow so far and a middle estimate of the rest of the year"
    following = next((t for t in timetable.declaring if t > advice.period), timetable.declaring[0])
    return f"which holds until the next is declared in {advice.case.periods[following].name}"


def in_force_blocks(advice: Advice) -> list[Block]:
    """Say which level and stages hold this month, and which percentage to announce."""
    case = advice.case
    blocks = list[Block]()
    if advice.follows_the_level:
        blocks.append(Sentence(f"The flow level in force is {advice.conditions.level}, {_why_that_level(advice)}."))
    if case.stages:
        stages = advice.conditions.stages
        blocks.append(
            Sentence(
                f"The drought stage in force is {', '.join(stages)}." if stages else "No drought stage is in force."
            )
        )
    source = " from the rivers" if advice.pumps or advice.purchases else ""
    for share in advice.shares if case.priorities and not advice.announcement else ():
        title = case.title_of(share.priority)
        if share.announce is not None:
            blocks.append(Sentence(f"Announce {percent(share.announce)} to {title}."))
        elif share.share is not None:
            blocks.append(Sentence(f"Deliver {percent(share.share)} of the demand of {title}{source}."))
        for member in share.behind:
            blocks.append(Sentence(f"Of those, {member.crop} gets {percent(member.share)}. {member.because}", "muted"))
    return blocks


def condition_blocks(replay: Replay) -> list[Block]:
    """Show how often each stage held under each policy, and each flow level that a When names."""
    case = replay.case
    histories = replay.histories
    blocks = list[Block]()
    count = len(histories[0].conditions)
    if case.stages:
        held = [
            Counter(name for period in history.conditions for name in period.stages or [""]) for history in histories
        ]
        names = {"": "No stage"} | {stage.name: stage.name for stage in case.stages}
        rows = [[title, *(periods[name] for periods in held)] for name, title in names.items()]
        headers = ["Stage", *(history.policy.capitalize() for history in histories)]
        blocks += [
            Heading(f"In how many of the {count:,} periods each stage was in force"),
            Table(headers, rows, [TEXT] + ["#,##0"] * len(histories)),
        ]
        if any(len(period.stages) > 1 for history in histories for period in history.conditions):
            blocks.append(Sentence("A period in which two stages were in force counts for both.", "muted"))
    if case.has_rules_by_level:
        levels = Counter(period.level for period in histories[0].conditions)
        found = ", ".join(f"{level.name} in {levels[level.name]:,}" for level in case.levels_by_flow())
        blocks.append(Sentence(f"Of the {count:,} periods, the flow level in force was {found}."))
    return blocks
