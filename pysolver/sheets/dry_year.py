"""The rules that are in force in a dry year, in words."""

import itertools

import numpy as np

from pysolver.case.water import Case
from pysolver.errors import first_few, with_a_capital
from pysolver.results.figures import in_volume, unit_for_a_sentence, without_zeros
from pysolver.results.shares import percent
from pysolver.solving.arrays import Array
from pysolver.water.data.rulebook import InForce
from pysolver.water.data.sides import Side

MOST_RUNS = 4


def _figure(value: float) -> str:
    return without_zeros(in_volume(value))


def _volume(volume: float, case: Case) -> str:
    factor, unit = unit_for_a_sentence(volume, case.settings)
    return f"{_figure(volume * factor)} {unit}"


def _by_period(case: Case, values: Array, unit: str, word: str) -> str:
    """Word a figure for each period, with NaN for none: "5 m³/s in Oct to Feb, and 3 in Mar"."""
    texts = ["" if np.isnan(value) else _figure(value) for value in values.tolist()]
    runs = [
        (text, [case.periods[t].name for t in run])
        for text, run in itertools.groupby(range(len(texts)), texts.__getitem__)
        if text
    ]
    if not runs or len(runs[0][1]) == len(texts):
        return f"{runs[0][0]} {unit} all year" if runs else ""
    if len(runs) > MOST_RUNS:
        return f"{_figure(np.nanmin(values))} to {_figure(np.nanmax(values))} {unit}, by period"
    spans = (" to ".join(dict.fromkeys([names[0], names[-1]])) for _, names in runs)
    return ", ".join(f"{text} {unit} {word} {span}" for (text, _), span in zip(runs, spans, strict=True))


def _volumes_by_period(case: Case, volumes: Array, word: str) -> str:
    factor, unit = unit_for_a_sentence(float(np.nan_to_num(volumes).max()), case.settings)
    return _by_period(case, volumes * factor, unit, word)


def _river_rules(side: Side, rules: InForce, name: str) -> dict[str, tuple[str, str]]:
    """Each rule of one river, by its kind: a sentence with a gap, and the figures for that gap."""
    case = side.network.case
    river = side.network.river_number[name]
    rate = case.settings.units.rate
    capacity = side.calendar.capacity[river]

    def rates(volumes: Array) -> str:
        flows = rate.of(volumes[0, :, river] / side.calendar.unit_rate)
        words = _by_period(case, np.where(flows > 0, flows, np.nan), str(rate), "in")
        in_all = f"{_volume(float(volumes[0, :, river].sum()), case)} in a year"
        return f"{words} ({in_all})" if words else ""

    def storages(volumes: Array, none: float) -> str:
        own = volumes[0, :, river]
        return _volumes_by_period(case, np.where(own != none, own, np.nan), "at the end of")

    reservoir = with_a_capital(case.reservoirs_in_words([name]))
    shared = " It is reduced in proportion while the river runs below its normal flow."
    shared = "" if np.isnan(rules.normal_flow[0, :, river]).all() else shared
    return {
        "environment": (
            f"The environmental flow in {name} is %s, or the natural flow if that is less.",
            rates(rules.environmental_flow),
        ),
        "required": (f"The required flow in {name} is %s.{shared}", rates(rules.required_flow)),
        "award": (
            f"The award on {name} is %s. Any outflow counts towards it, and arrears are made up later.{shared}",
            f"{_volume(awarded, case)} a year" if (awarded := float(rules.award[0, :, river].sum())) else "",
        ),
        "least": (f"{reservoir} keeps at least %s.", storages(rules.least, 0.0)),
        "most": (f"{reservoir} holds at most %s.", storages(rules.most, capacity)),
    }


def _cuts(case: Case, when: str) -> str:
    source = " from the rivers" if case.wells else ""
    cuts = (cut for cut in case.cuts if cut.when == when)
    return first_few(f"{cut.who} gets at most {percent(cut.supply)} of its demand{source}" for cut in cuts)


def _stages(case: Case) -> list[str]:
    sentences = []
    for stage in case.stages:
        below = _volumes_by_period(case, np.array(stage.storage, dtype=float), "in").removesuffix(" all year")
        changed = first_few(
            f"the {rule.name} of {rule.river} changes" for rule in case.rules if rule.when == stage.name
        )
        if effects := ", and ".join(filter(None, (_cuts(case, stage.name), changed))):
            reservoir = case.reservoirs_in_words([stage.river])
            sentences.append(f"{stage.name}, when {reservoir} starts a period below {below}: {effects}.")
    return sentences


def rules_in_words(side: Side, level: str) -> list[str]:
    """Word the cuts and the rules of one flow level, and then the stages."""
    case = side.network.case
    rulebook = side.calendar.rulebook
    sentences = [f"{_cuts(case, level)}."] if _cuts(case, level) else []
    for river in case.rivers:
        usual = _river_rules(side, rulebook.when(), river.name)
        for kind, (sentence, figures) in _river_rules(side, rulebook.when(level), river.name).items():
            otherwise = f" The usual rule is {usual[kind][1]}." if usual[kind][1] not in ("", figures) else ""
            if figures or otherwise:
                before, _, after = sentence.rpartition("%s")
                sentences.append(f"{before}{figures or 'nothing'}{after}{otherwise}")
    sentences += [
        f"{with_a_capital(case.reservoirs_in_words([dam.river]))} ends the year with at least "
        f"{_volume(dam.final_storage, case)}."
        for dam in case.reservoirs
        if side.calendar.final[side.network.river_number[dam.river]] > dam.dead_storage
    ]
    return sentences + _stages(case)
