"""The names of the sheets that pysolver itself makes."""

import re

CHECKS = "Checks"
NETWORK = "Network"
GUIDES = ("Start", "What-if")
REPORT = "Report"
RULE_SEARCH = "Rule search"
FIND_RULE = "Find allocation rule"
POINT_HEADERS = ("Rule", "Priority", "Available", "Share", "Available", "Share")  # of a table on Rule search
DISTRICT_SHEETS = (NETWORK, "Crop water", "Schedule", "Storage")
RESULT_SHEETS = {
    "Solve": (
        REPORT,
        "Summary",
        "Sub-models",
        *DISTRICT_SHEETS,
        "Targets",
        "Allocations",
        "Charts",
        "Purchases",
        "River use",
    ),
    "Compare": ("Comparison",),
    "Sweep": ("Sweep",),
    "Compare through history": ("Comparison",),
    "Sweep through history": ("Sweep",),
    "Analyse": ("Analysis",),
    "Replay": ("Replay",),
    "This month": ("This month",),
    FIND_RULE: (RULE_SEARCH,),
}
THROUGH_HISTORY = ("Compare through history", "Sweep through history")

# The columns, and the settings, that only some buttons read. Every other input is read by all that solve.
READ_ONLY_BY = {
    **dict.fromkeys(("Storage now", "Planted", "Forecast", "Delivered so far", "Announced", "As of"), ("This month",)),
    "Policy": ("Solve", "Replay", "This month", *THROUGH_HISTORY),
    **dict.fromkeys(
        (f"Sweep {what}" for what in ("table", "where", "field", "from", "to", "steps")), ("Sweep", THROUGH_HISTORY[1])
    ),
    **dict.fromkeys(("Stress draws", "Stress seed"), ("Analyse",)),
    **dict.fromkeys(
        ("Decide by", "Record unit", "Up to", "Announce in", "Declare level in", "Exceedance"),
        ("Replay", "This month", FIND_RULE, *THROUGH_HISTORY),
    ),
    "Compare with": ("Compare", THROUGH_HISTORY[0]),
    "Plan year": ("Solve",),
    "Record split": (),
}


def snapshot_name(button: str) -> str:
    return f"{button} inputs"


def backup_name(kind: str, number: int) -> str:
    return f"Previous {kind} {number}"


_NAMES = {CHECKS, *GUIDES, *map(snapshot_name, RESULT_SHEETS)}.union(*RESULT_SHEETS.values())


def is_ours(sheet: str) -> bool:
    """Whether a sheet is one of ours, by its name alone, since in a live book each look at a sheet is a slow call."""
    return re.sub(r" \(pysolver.*\)$", "", sheet) in _NAMES or bool(re.fullmatch(r"Previous \w+ \d+", sheet))
