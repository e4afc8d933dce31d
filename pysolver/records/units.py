"""A gauge's unit, as a person or a header names it."""

import re

from pysolver.case.calendar import SECONDS_A_DAY
from pysolver.case.flow_units import CUBIC_FOOT, FLOW_UNITS, FlowUnit
from pysolver.reading.text.names import choose, name_key, split_unit, word_key
from pysolver.records.month_names import plain_word

OTHER_NAMES = {
    **dict.fromkeys(("cms", "cumec", "cumecs", "m3sec"), "m3/s"),
    **dict.fromkeys(("lps", "lsec"), "l/s"),
    **dict.fromkeys(("millionm3", "hm3"), "MCM"),
    **dict.fromkeys(("acrefeet", "acft"), "acre-ft"),
    "ft3s": "cfs",
}
# A file may come in more units than the Record table can be kept in.
_VOLUMES = {name: unit for name, unit in FLOW_UNITS.items() if not unit.is_rate} | {"TMC": FlowUnit(1e9 * CUBIC_FOOT)}
GAUGE_UNITS = (
    FLOW_UNITS | _VOLUMES | {f"{name}/day": FlowUnit(its.size / SECONDS_A_DAY, True) for name, its in _VOLUMES.items()}
)
IN_GAUGE_FILES = {
    **dict.fromkeys(("cusec", "cusecs", "cubicfeetpersecond", "ft3sec"), "cfs"),
    **dict.fromkeys(("cubicmetrespersecond", "cubicmeterspersecond", "m3s1", "m3seg"), "m3/s"),
    **dict.fromkeys(("miom3", "millm3", "mlnm3", "millioncubicmetres", "gl"), "MCM"),
    **dict.fromkeys(("kaf", "thousandacrefeet", "thousandacreft"), "TAF"),
    **dict.fromkeys(("megalitres", "dam3"), "Ml"),
    "af": "acre-ft",
}
# Words that are known not to scale a unit that follows them.
FLOW_WORDS = frozenset((
    "flow", "flows", "inflow", "outflow", "streamflow", "discharge", "runoff", "volume", "release", "fnf", "q", "value",
    "mean", "daily", "monthly", "in", "abfluss", "durchfluss", "zufluss", "caudal", "debit", "vazao", "portata",
))  # fmt: skip
_SCALE = re.compile(
    r"(?<![\d_])10(?:0+|\^|\*\*)(?![\d_])|\b1e\d|\bx ?10|\b000s?\b|hundred|thousand|"
    r"\b(?:[mb]illi[oa]\w+|mio|mln|mrd|tsd|"
    r"tausend|mil|miles|lakhs?|crores?|[km])\b"
)
_PER = re.compile(r"(.+?) ?(?:/| per |_per_) ?(d|day|month|mon|mo)")


def unit_named(text: str) -> str | None:
    """One that Record unit may be."""
    return choose(text, FLOW_UNITS) or OTHER_NAMES.get(word_key(text))


def gauge_unit_named(text: str) -> str | None:
    if per := _PER.fullmatch(name_key(text)):
        volume = gauge_unit_named(per[1])
        return None if volume not in _VOLUMES else f"{volume}/day" if per[2] in ("d", "day") else volume
    if word_key(text) == "mm3":  # Millions, to a hydrologist; but only with a capital.
        return "MCM" if text.strip().startswith("Mm") else None
    return unit_named(text) or choose(text, GAUGE_UNITS) or IN_GAUGE_FILES.get(word_key(text))


def unit_in_header(header: str) -> str | None:
    """From "Flow (cfs)" or "FLOW_CFS". A word that is not understood could scale it, and then it settles nothing."""
    name, bracketed = split_unit(header)
    if bracketed:
        return None if _SCALE.search(name_key(name)) else gauge_unit_named(bracketed)
    words = re.split(r"[\s_,:]+", name)
    for start in range(len(words)):
        if unit := gauge_unit_named(" ".join(words[start:])):
            is_plain = start == 0 or plain_word(words[start - 1]) in FLOW_WORDS
            return unit if is_plain and not _SCALE.search(name_key(" ".join(words[:start]))) else None
    return None
