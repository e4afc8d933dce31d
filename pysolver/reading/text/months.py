"""A month or a third of one, however it is typed: Jan, January, a date, Jun II, Mehr or مهر."""

import re
from functools import lru_cache

from pysolver.case.reckoning import GREGORIAN, ROMAN, SOLAR_HIJRI, MonthPart
from pysolver.grids.cells import Cell, Unusable
from pysolver.reading.text.names import name_key, plain_word

_BY_NAME = {form.lower(): at for at, name in enumerate(GREGORIAN.months, 1) for form in (name, name[:3])} | {"sept": 9}
_NAMED = re.compile(r"(?:0?1[- /])?([a-z]+)\.?(?:[- /,]+(?:0?1[- /,]+)?\d\d(?:\d\d)?)?")
_NUMBERED = re.compile(r"\d{4}[-/](\d\d?)(?:[-/]0?1(?:[ t]00:00(?::00)?)?)?")
# Each month in Persian, and then its other spellings.
_SOLAR_HIJRI_SPELLINGS = (
    "فروردین farwardin", "اردیبهشت ordibehest urdibihisht", "خرداد khurdad", "تیر teer", "مرداد امرداد amordad murdad",
    "شهریور shahriver shahriwar", "مهر mihr", "آبان", "آذر", "دی dei day", "بهمن", "اسفند isfand espand",
)  # fmt: skip
_SOLAR_HIJRI = {
    plain_word(form): month
    for month, (name, others) in enumerate(zip(SOLAR_HIJRI.months, _SOLAR_HIJRI_SPELLINGS, strict=True), 1)
    for form in (name, *others.split())
}
_THIRDS = {"i": 1, "ii": 2, "iii": 3, "1-10": 1, "11-20": 2, "21-end": 3}
_THIRD = re.compile(r"(.+?)[ _-]+(i{1,3}|1-10|11-20|21-(?:end|2[89]|3[01]))")
# A gauge file may use these too.
_LANGUAGES = (
    " ".join(GREGORIAN.months).lower(),
    "enero febrero marzo abril mayo junio julio agosto septiembre octubre noviembre diciembre",
    "janeiro fevereiro marco abril maio junho julho agosto setembro outubro novembro dezembro",
    "janvier fevrier mars avril mai juin juillet aout septembre octobre novembre decembre",
    "januar februar marz april mai juni juli august september oktober november dezember",
    "janner feber mrz april mei juni juli agustus setiembre oktober nopember desember",
    "gennaio febbraio marzo aprile maggio giugno luglio agosto settembre ottobre novembre dicembre",
    "januari februari maart april mei juni juli augustus september oktober november december",
    "ocak subat mart nisan mayıs haziran temmuz agustos eylul ekim kasım aralık",
)
# Afghanistan's names for the Solar Hijri months: in Dari, in Latin letters, and in Pashto.
_AFGHAN = (
    "حمل ثور جوزا سرطان اسد سنبله میزان عقرب قوس جدی دلو حوت",
    "hamal sawr jawza saratan asad sunbula mizan aqrab qaws jadi dalw hut",
    "hamal saur jauza sartan assad sonbola meezan aghrab qaus jaddi dalwa hoot",
    "وری غویی غبرګولی چنګاښ زمری وږی تله لړم لیندۍ مرغومی سلواغه کب",
)
_IN_GAUGE_FILES = [
    *(
        (plain_word(name), MonthPart(SOLAR_HIJRI, month))
        for names in _AFGHAN
        for month, name in enumerate(names.split(), 1)
    ),
    *((name, MonthPart(GREGORIAN, month)) for names in _LANGUAGES for month, name in enumerate(names.split(), 1)),
    *((name, MonthPart(SOLAR_HIJRI, month)) for name, month in _SOLAR_HIJRI.items()),
]


def _gregorian_month(key: str) -> int | None:
    """A date as text counts only where its month is beyond doubt: Jan-26 or 2026-01-01, but not 01/02/2026."""
    if found := _NUMBERED.fullmatch(key):
        return int(found[1]) if 1 <= int(found[1]) <= len(GREGORIAN.months) else None
    found = _NAMED.fullmatch(key)
    return _BY_NAME.get(found[1]) if found else None


def _month(key: str) -> MonthPart | None:
    if month := _gregorian_month(key):
        return MonthPart(GREGORIAN, month)
    month = _SOLAR_HIJRI.get(plain_word(key.removesuffix("ماه")))
    return MonthPart(SOLAR_HIJRI, month) if month else None


@lru_cache(maxsize=4096)
def part_named(text: str) -> MonthPart | None:
    """The month, or the third of one, that a period's name stands for."""
    found = _THIRD.fullmatch(name_key(text).replace("–", "-"))
    if found and (month := _month(found[1])):
        return month._replace(third=_THIRDS.get(found[2], 3))
    return _month(name_key(text))


def part_named_in(version: int, text: str) -> MonthPart | None:
    """Before version 4 only a Gregorian month's name says anything, and Aug 1-10 is a date in August."""
    if version >= 4:
        return part_named(text)
    month = _gregorian_month(name_key(text))
    return MonthPart(GREGORIAN, month) if month else None


def period_key(name: str) -> str:
    """The form in which periods are compared, so that June I is Jun 1-10."""
    return name_key(part.name if (part := part_named(name)) else name)


def date_as_month(cell: Cell) -> Cell:
    return MonthPart(GREGORIAN, cell.when.month).name if isinstance(cell, Unusable) and cell.when else cell


@lru_cache(maxsize=4096)
def month_named(text: str) -> MonthPart | None:
    """The month that a gauge file's word names. Three letters or more will do, if they can mean only one month."""
    word = plain_word(text)
    months = {month for name, month in _IN_GAUGE_FILES if name.startswith(word)}
    is_enough = len(word) >= 3 or any(name == word for name, _ in _IN_GAUGE_FILES)
    return _month(name_key(text)) or (months.pop() if is_enough and len(months) == 1 else None)


def month_numbered(text: str) -> int | None:
    word = text.upper().rstrip(".")
    return ROMAN.index(word) + 1 if word in ROMAN else int(word) if word.isdecimal() and 1 <= int(word) <= 12 else None
