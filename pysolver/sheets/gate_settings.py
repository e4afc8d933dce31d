"""This month's orders for the day: what to set at each gate, what to pump and buy, and where each Award stands."""

from typing import Any

from pysolver.operation.this_month.advice import Advice
from pysolver.results.figures import TEXT, format_for
from pysolver.sheets.page import Block, Heading, Sentence, Table


def gate_rate(advice: Advice, volume: float) -> float | None:
    """A season that is one period has no rate to which a gate could be set."""
    if len(advice.case.periods) == 1:
        return None
    rate = advice.rate(volume)
    return rate and advice.case.settings.units.rate.of(rate)


def _gates(advice: Advice, unit: str) -> list[Block]:
    """Show what to set at each intake and each release, and what is owed there."""
    rate_unit = advice.case.settings.units.rate
    rows = list[list[Any]]()
    for gate in advice.gates:
        volume, owed, paid = (
            None if values is None else float(values[0, 0]) for values in (gate.volumes, gate.owed, gate.paid)
        )
        rows.append([gate.name, gate_rate(advice, volume or 0.0), volume, owed and gate_rate(advice, owed), owed, paid])
    headers = [
        "Gate",
        f"Set to\n({rate_unit})",
        f"Volume\n({unit})",
        f"Owed\n({rate_unit})",
        f"Owed\n({unit})",
        f"Paid\n({unit})",
    ]
    rate, volume_format = (format_for(row[at] for row in rows) for at in (1, 2))
    formats = [TEXT, rate, volume_format, rate, volume_format, volume_format]
    table = Table(headers, rows, formats).without_blank_columns()
    return [Heading("What to set at each gate, measured at the river"), table] if rows else []


def _awards(advice: Advice, unit: str) -> list[Block]:
    accounts = {gate.river: gate.account for gate in advice.gates if gate.account}
    rows = [
        [river, *(float(values[0, 0]) for values in (account.owed, account.paid, account.balance))]
        for river, account in accounts.items()
    ]
    if not rows:
        return []
    volume = format_for(float(values[0, 0]) for account in accounts.values() for values in account)
    return [
        Heading(f"The award so far this year, after this period's release ({unit})"),
        Table(["River", "Owed", "Paid", "Balance"], rows, [TEXT] + [volume] * 3),
        Sentence("A balance above 0 is a credit, and one below 0 is arrears.", "muted"),
    ]


def _pumps(advice: Advice, unit: str) -> list[Block]:
    volumes = {pump.name: float(pump.volumes[0, 0]) for pump in advice.pumps}
    if not any(volumes.values()):
        return [Sentence("No well runs in this period.")] if volumes else []
    rates = [gate_rate(advice, volume) for volume in volumes.values()]
    headers = ["Wells", f"Pump at\n({advice.case.settings.units.rate})", f"Volume\n({unit})"]
    rows = list(zip(volumes, rates, volumes.values(), strict=True))
    table = Table(headers, rows, [TEXT, format_for(rates), format_for(volumes.values())])
    return [Heading("What to pump, measured at the aquifer"), table.without_blank_columns()]


def _purchases(advice: Advice, unit: str) -> list[Block]:
    bought = [purchase for purchase in advice.purchases if purchase.volume]
    if not bought:
        return [Sentence("No water needs to be bought.")] if advice.purchases else []
    rows = [[purchase.crop, purchase.alternative, purchase.volume] for purchase in bought]
    volume = format_for(purchase.volume for purchase in bought)
    return [Heading(f"What to buy ({unit})"), Table(["User", "Alternative", "Volume"], rows, [TEXT, TEXT, volume])]


def setting_blocks(advice: Advice, unit: str) -> list[Block]:
    return [block for section in (_gates, _awards, _pumps, _purchases) for block in section(advice, unit)]
