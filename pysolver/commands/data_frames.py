"""The JSON of Replay, Compare and Find allocation rule as DataFrames, for Python. Their columns are public."""

from typing import Any

import pandas as pd

Json = dict[str, Any]
COMPARED = ["scenario", "status", "benefit_low", "benefit_high", "bad_case", "good_case"]
THROUGH_HISTORY = ["policy", "mean_benefit", "worst_benefit", "firm_share"]
OF_A_RULE = ["rule", "priority", "available", "share", "mean_benefit", "worst_benefit", "years_lowered"]


def _years_of(policy: Json, years: list[str]) -> pd.DataFrame:
    columns = {"policy": policy["policy"], "year": years, "benefit": policy["benefit"]}
    columns |= {f"delivered: {row['crop']}": row["volume"] for row in policy["delivered"]}
    for row in policy["rivers"]:
        columns |= {f"{name}: {row['river']}": row[name] for name in ("taken", "outflow")}
    for row in policy["storage"]:
        periods = len(row["storage"]) // len(years)
        columns[f"storage: {row['river']}"] = row["storage"][periods - 1 :: periods]
    final: dict[float, dict[str, float]] = {}
    for row in policy.get("announcements", []):
        final.setdefault(row["priority"], {})[row["year"]] = row["share"]
    columns |= {f"announced: {priority:.12g}": list(shares.values()) for priority, shares in final.items()}
    return pd.DataFrame(columns)


def replay_frame(found: Json) -> pd.DataFrame:
    """Make a row for each policy and year."""
    under_their_own_keys = [value for value in found.values() if isinstance(value, dict) and "policy" in value]
    policies = [*found["policies"], *under_their_own_keys]
    frame = pd.concat([_years_of(policy, found["years"]) for policy in policies], ignore_index=True)
    frame.attrs.update(hindsight=found["hindsight"], firm_share=found["firm_share"])
    return frame


def _scenario(found: Json) -> list[Any]:
    row = [found["name"], found["status"], *found.get("benefit", [None] * 2), *found.get("case_benefits", [None] * 2)]
    if lived := found.get("replay"):
        return [*row, lived["policy"], lived["mean_benefit"], min(lived["benefit"]), lived["firm_share"]]
    return row + [None] * len(THROUGH_HISTORY)


def comparison_frame(found: Json) -> pd.DataFrame:
    """Make a row for each scenario."""
    frame = pd.DataFrame(map(_scenario, found["scenarios"]), columns=COMPARED + THROUGH_HISTORY)
    return frame if "replay" in found["scenarios"][0] else frame[COMPARED]


def rules_frame(found: Json) -> pd.DataFrame:
    """Make a row for each point of each rule."""
    rows = [
        rule | point | {"rule": number, "years_lowered": len(rule["lowered"])}
        for number, rule in enumerate(found["rules"], 1)
        for point in rule["points"]
    ]
    frame = pd.DataFrame(rows, columns=OF_A_RULE)
    frame.attrs["other_half"] = found["other_half"]
    return frame
