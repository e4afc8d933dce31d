"""What a column of a gauge file measures, as far as the words of its header say."""

import re
from collections.abc import Iterable
from typing import Literal, NamedTuple

from pysolver.case.units import VOLUMES
from pysolver.errors import refusal
from pysolver.reading.text.names import name_key, plain_word
from pysolver.records.series import Series

Quantity = Literal["flow", "storage", "level", "percentage", "weather", "change in storage", "unknown"]


def _vocabulary(words: str) -> frozenset[str]:
    return frozenset(map(plain_word, words.split()))


FLOW = _vocabulary(
    "flow flows inflow inflows outflow streamflow discharge runoff release releases spill diversion fnf "
    "abfluss durchfluss zufluss caudal debit vazao portata aporte دبی آبدهی ورودی خروجی"
)
STORAGE = _vocabulary(
    "storage storages stor stored content contents inhalt speicherinhalt almacenamiento almacenado armazenamento "
    "stockage invaso ذخیره موجودی"
)
# With the word volume, these mean a storage.
WATER_BODY = _vocabulary("reservoir lake pool embalse مخزن")
VOLUME = _vocabulary("volume vol volumen حجم")
LEVEL = _vocabulary(
    "level levels stage elevation elev height depth pegel wasserstand nivel niveau cota تراز ارتفاع اشل"
)
LENGTHS = _vocabulary("m cm mm ft feet foot metre metres meter meters masl msl amsl inch inches")
WEATHER = _vocabulary("rain rainfall precipitation precip evaporation evap temperature بارش تبخیر")
PERCENTAGE = _vocabulary("percent percentage pct fraction درصد")
OF_ANOTHER_WHOLE = _vocabulary("average avg normal median historical historic")
CHANGE = _vocabulary("change changes delta gain")
OPENING = _vocabulary("start starting opening begin beginning initial bom ابتدای اول")
CLOSING = _vocabulary("end ending closing final eom انتهای پایان")
LIVE = _vocabulary("live active usable useful مفید")
# A word before one of these is part of a name, as in Level Creek.
WATERCOURSES = _vocabulary("creek river brook fork canal run")


class Meaning(NamedTuple):
    """What a header says of its values."""

    quantity: Quantity
    is_opening: bool = False  # A storage is that at the start of its day or period.
    is_closing: bool = False
    is_live: bool = False  # It leaves out the Dead storage.
    is_of_another_whole: bool = False  # A percentage is of something other than the Capacity.


def _words(texts: Iterable[str]) -> list[str]:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", " ".join(texts))
    words = [plain_word(word) for word in re.findall(r"[^\W_]+", name_key(spaced))]
    return [word for word, following in zip(words, [*words[1:], ""], strict=False) if following not in WATERCOURSES]


def _quantity(series: Series, words: set[str], is_in_a_length: bool) -> Quantity:
    is_a_volume = series.unit in VOLUMES
    if series.is_percent or words & PERCENTAGE:
        return "percentage"
    if series.unit and not is_a_volume:
        return "flow"
    if words & WEATHER and not words & FLOW:
        return "weather"
    if not is_a_volume and is_in_a_length:
        return "level"
    if words & FLOW:
        return "flow"
    if words & STORAGE or (words & WATER_BODY and words & VOLUME) or (is_a_volume and words & LEVEL):
        return "change in storage" if words & CHANGE else "storage"
    return "level" if words & LEVEL else "unknown"


def meaning_of(series: Series) -> Meaning:
    in_order = _words(series.titles)
    words = set(in_order)
    is_in_a_length = len(in_order) > 1 and in_order[-1] in LENGTHS and not words & {"cu", "cubic", "acre", "ac"}
    return Meaning(
        _quantity(series, words, is_in_a_length),
        is_opening=bool(words & OPENING),
        is_closing=bool(words & CLOSING),
        is_live=bool(words & LIVE),
        is_of_another_whole=bool(words & OF_ANOTHER_WHOLE),
    )


def refuse_another_quantity(series: Series, meaning: Meaning, is_storage: bool, river: str) -> None:
    """Refuse a series that is not what it is being imported as."""
    wanted = "a storage, as a volume or as a percentage of the Capacity" if is_storage else "a flow"
    reasons = {
        "level": "which holds a level or a depth. That is a length, and not a volume",
        "weather": "which holds rain, evaporation or temperature",
        "change in storage": "which holds a change in storage",
    }
    if is_storage:
        reasons["flow"] = "which holds a flow"
    else:
        reasons["storage"] = "which holds a storage"
    if not is_storage or meaning.is_of_another_whole:
        reasons["percentage"] = "which holds percentages" + (" of a usual figure" if is_storage else "")
    if meaning.quantity not in reasons:
        return
    if meaning.quantity == "storage":
        wanted += f'. To import a storage, add --storage, or on the ribbon answer "{river} storage" for the river'
    elif meaning.quantity == "level" and is_storage:
        wanted += ". Convert the levels with the reservoir's own curve"
    else:
        wanted += ". If the header is wrong, correct it in the file"
    raise refusal(*series.places[0], f'"{" ".join(series.titles)[:80]}", {reasons[meaning.quantity]}', wanted)
