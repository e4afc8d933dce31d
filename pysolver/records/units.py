"""A gauge's unit, as a person or a header names it."""

import re
from dataclasses import dataclass

from pysolver.case.calendar import SECONDS_A_DAY
from pysolver.case.settings import Settings
from pysolver.case.units import RATES, VOLUMES, Unit
from pysolver.reading.text.names import name_key, plain_word, split_unit, word_key
from pysolver.reading.text.units import KNOWN, unit_named

USUAL_UNITS = (*RATES, *VOLUMES)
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


@dataclass(frozen=True)
class FlowUnit:
    """The unit of a river's recorded values. A volume of `size` volume units, or a rate of that much a second."""

    size: float
    is_rate: bool = False

    def volume(self, days: float) -> float:
        """What a value of 1 comes to, where one value stands for so many days."""
        return self.size * days * SECONDS_A_DAY if self.is_rate else self.size


def in_volume_units(name: str, settings: Settings) -> FlowUnit:
    """Size a unit of flow in the Volume unit, which is also what no name means."""
    return (
        FlowUnit(KNOWN[Unit.GAUGED][name].size / settings.volume_unit, name not in VOLUMES) if name else FlowUnit(1.0)
    )


def gauge_unit_named(text: str) -> str | None:
    if word_key(text) == "mm3" and not text.strip().startswith("Mm"):  # Millions, to a hydrologist; but with a capital.
        return None
    return unit.name if (unit := unit_named(text, Unit.GAUGED)) else None


def unit_in_header(header: str) -> str | None:
    """Find the unit in a header such as "Flow (cfs)" or "FLOW_CFS".

    A word that is not understood could scale it, and then it settles nothing.
    """
    name, bracketed = split_unit(header)
    if bracketed:
        return None if _SCALE.search(name_key(name)) else gauge_unit_named(bracketed)
    words = re.split(r"[\s_,:]+", name)
    for start in range(len(words)):
        if not words[start][:1].isdigit() and (unit := gauge_unit_named(" ".join(words[start:]))):
            is_plain = start == 0 or plain_word(words[start - 1]) in FLOW_WORDS
            return unit if is_plain and not _SCALE.search(name_key(" ".join(words[:start]))) else None
    return None
