"""A unit as a person spells it, in a setting or in a header's brackets."""

import math
import re
from dataclasses import replace

from pysolver.case.calendar import SECONDS_A_DAY
from pysolver.case.units import AREAS, DEPTHS, FOOT, MILE, RATES, VOLUMES, NamedUnit, Unit, named
from pysolver.reading.text.names import name_key, word_key

_DAILY_VOLUMES = named({f"{name}/day": volume.size / SECONDS_A_DAY for name, volume in VOLUMES.items()})
_ENERGIES = named({"MWh": 1, "kWh": 1e-3, "GWh": 1e3})
KNOWN = {
    Unit.VOLUME: VOLUMES,
    Unit.RATE: RATES | _DAILY_VOLUMES,
    Unit.GAUGED: RATES | VOLUMES | _DAILY_VOLUMES,
    **dict.fromkeys((Unit.DEPTH, Unit.WHOLE_DEPTH, Unit.DAILY_DEPTH), DEPTHS | named({"cm": 10})),
    Unit.AREA: AREAS,
    Unit.HEIGHT: named({"m": 1, "ft": FOOT}),
    Unit.TEMPERATURE: named({"°C": 1}) | {"°F": NamedUnit("°F", 5 / 9, zero=32), "K": NamedUnit("K", 1, zero=273.15)},
    Unit.SPEED: named({"m/s": 1, "km/day": 1e3 / SECONDS_A_DAY, "km/h": 1 / 3.6, "mph": MILE / 3600})
    | named({"miles/day": MILE / SECONDS_A_DAY, "knots": 1852 / 3600}),
    Unit.HOURS: named({"hours": 1}),
    Unit.PERCENT: named({"%": 1}),
    Unit.DEGREES: named({"degrees north": 1, "degrees south": -1}),
    Unit.DAYS: named({"days": 1}),
}
MONEY_PER = {Unit.PRICE: VOLUMES, Unit.PER_AREA: AREAS, Unit.PER_ENERGY: _ENERGIES}
_OTHER_SPELLINGS = {
    "m3": "cubicmetre cubicmetres cubicmeter cubicmeters cum",
    "Ml": "megalitre megalitres megaliter megaliters dam3 1000m3 103m3 thousandm3 thousandcubicmetres "
    "thousandcubicmeters 1000cubicmetres 1000cubicmeters",
    "MCM": "mm3 hm3 millionm3 miom3 millm3 mlnm3 106m3 millioncubicmetres millioncubicmeters gl",
    "acre-ft": "af acft acrefeet acrefoot",
    "TAF": "kaf thousandacrefeet thousandacreft 1000af 1000acreft 1000acrefeet",
    "TMC": "tmcft tmcf",
    "m3/s": "cms cumec cumecs m3sec m3s1 m3seg m3persecond cubicmetrespersecond cubicmeterspersecond",
    "l/s": "lps lsec litrespersecond literspersecond",
    "cfs": "cusec cusecs ft3s ft3sec cubicfeetpersecond",
    "Ml/day": "mld",
    "ha": "hectare hectares",
    "acre": "acres ac",
    "km2": "sqkm",
    "feddan": "feddans fed",
    "mm": "millimetres millimeters",
    "in": "inch inches",
    "m": "metre metres meter meters masl",
    "ft": "foot feet",
    "°C": "degc celsius oc",
    "°F": "degf fahrenheit of",
    "m/s": "ms1 msec",
    "km/day": "kmd kmperday kmaday",
    "km/h": "kph kmhr kmph",
    "knots": "knot kn kt",
    "hours": "h hr hrs hour",
    "%": "percent",
    "degrees north": "n deg degree degrees degn north",
    "degrees south": "s degs south",
    "days": "d day",
}
_SPELT = {other: name for name, others in _OTHER_SPELLINGS.items() for other in others.split()}
_SIGNS = {"%": "%", "°": "degrees north", '"': "in"}
_PER = re.compile(r"(.*?) ?(?:/|\bper |_per_|\ba (?=day|month|year)) ?([^/]+)")
_TIMES = {
    **dict.fromkeys(("d", "day"), "day"),
    **dict.fromkeys(("mo", "mon", "month"), "month"),
    **dict.fromkeys(("y", "yr", "year", "season"), "season"),
    "period": "period",
}
_BY_SEASON = (Unit.VOLUME, Unit.PER_AREA)
_AT_A_HEIGHT = re.compile(
    r"(?:(.*?)[ ,]*(?:\bat |@ ?| ))?(\d+(?:\.\d+)?) ?(m|ft)(?: height| high)?|(\d+) ?(m|ft),? (.+)"
)
# Labels that leave a column with no unit as it is.
_HARMLESS: dict[Unit | None, tuple[str, ...]] = {
    **dict.fromkeys(
        (Unit.SHARE, Unit.RATIO),
        ("", "share", "fraction", "ratio", "decimal", "factor", "dimensionless", "01", "0to1", "share0to1", "1"),
    ),
    Unit.RANK: ("", "rank", "year", "order", "lowestfirst", "1first", "1highest"),
    None: ("", "share", "shares", "period", "periods", "byperiod", "sharesbyperiod"),
}


def _among(text: str, units: dict[str, NamedUnit]) -> NamedUnit | None:
    key = word_key(text)
    name = _SPELT.get(key) or _SIGNS.get(text.strip())
    return units.get(name or "") or next((unit for name, unit in units.items() if key == word_key(name) != ""), None)


def _wind_at_a_height(text: str) -> NamedUnit | None:
    """Read a unit such as "km/h at 10 m". Its size gives the speed at 2 m, by FAO-56's equation 47."""
    if not (found := _AT_A_HEIGHT.fullmatch(name_key(text))):
        return None
    speed = unit_named(found[1] or found[6] or "m/s", Unit.SPEED)
    height = float(found[2] or found[4]) * (FOOT if "ft" in (found[3], found[5]) else 1)
    if not speed or not 0.3 <= height <= 100:
        return None
    return speed if height == 2 else replace(speed, size=speed.size * 4.87 / math.log(67.8 * height - 5.42))


def unit_named(text: str, kind: Unit) -> NamedUnit | None:
    """Find the unit of that kind which a text names.

    Its size is in m³ for a volume, and for money per volume or area it is that volume's or area's.
    """
    if kind is Unit.SPEED and (at_a_height := _wind_at_a_height(text)):
        return at_a_height
    per = _PER.fullmatch(name_key(text))
    time = _TIMES.get(per[2], "") if per else ""
    if not per or not time:
        if kind in MONEY_PER:
            return _among(per[2], MONEY_PER[kind]) if per else None
        return _among(text, KNOWN.get(kind, {}))
    if time == "day" and kind in (Unit.RATE, Unit.GAUGED, Unit.SPEED):
        return _among(f"{_among(per[1], VOLUMES) or per[1]}/day", KNOWN[kind])
    if not (bare := unit_named(per[1], Unit.VOLUME if kind is Unit.GAUGED else kind)):
        return None
    if time == "day":
        return (
            replace(bare, each="day")
            if kind is Unit.DEPTH
            else bare
            if kind in (Unit.DAILY_DEPTH, Unit.HOURS)
            else None
        )
    if time == "month" and kind in (Unit.DEPTH, Unit.VOLUME, Unit.GAUGED):
        return replace(bare, each="month")
    return bare if (kind is Unit.DEPTH if time == "period" else time == "season" and kind in _BY_SEASON) else None


def is_any_unit(text: str) -> bool:
    return any(unit_named(text, kind) for kind in (*KNOWN, *MONEY_PER))


def words_of(label: str) -> str:
    """What a header's brackets hold, apart from the name of an end."""
    return re.sub(r"(?i)\b(?:low|high|left|right|spread)\b", "", label).strip(" ,-–")


def says_percent(label: str) -> bool:
    return bool(re.search(r"[%٪]|\bper ?cent", label, re.IGNORECASE))


def is_converted(kind: Unit | None) -> bool:
    return kind in KNOWN or kind in MONEY_PER or kind is Unit.OF_THE_RULE


def says_nothing(label: str, kind: Unit | None) -> bool:
    """Whether it only repeats what the column is in any case."""
    if is_converted(kind):
        return not label or (kind is Unit.VOLUME and name_key(label) in ("volume unit", "volume units"))
    return word_key(label) in _HARMLESS.get(kind, ("",)) or (kind in (Unit.SHARE, Unit.RATIO) and says_percent(label))


def names_only_money(label: str) -> bool:
    """Whether a price's label leaves it to Settings what the price is for."""
    return not _PER.fullmatch(name_key(label)) and not any(
        _among(label, units) for units in (KNOWN[Unit.GAUGED], DEPTHS, AREAS, _ENERGIES, named({"ft": FOOT}))
    )


def money_in(label: str) -> str:
    """The money in a price's label, such as "c" in "c/kWh"."""
    money = name_key(label)
    while per := _PER.fullmatch(money):
        money = per[1]
    return money


def known_units(kind: Unit) -> str:
    if kind in MONEY_PER:
        return f"money per {', '.join(MONEY_PER[kind])}"
    names = RATES if kind is Unit.RATE else RATES | VOLUMES if kind is Unit.GAUGED else KNOWN[kind]
    return ", ".join([*names, *(["mm/day", "in/day"] if kind is Unit.DEPTH else [])])
