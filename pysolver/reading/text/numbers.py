"""Numbers, intervals and fuzzy numbers as people type or paste them. What could mean two things is refused."""

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal

from pysolver.reading.text.names import as_text, western_digits

LARGEST = 1e15
UNCERTAIN_FORMS = "a number, [low, high] or (low, high, left, right)"

_PUNCTUATION = str.maketrans({"−": "-", "٪": "%", "،": ",", "؛": ";", "٬": "'", "’": "'", "．": "."})
_NUMBER = re.compile(r"([+-]?) ?((?:\d[\d.,' ]*)?[.,]?\d+|\d+\.)(?:e([+-]?\d{1,3}))? ?(%?)", re.IGNORECASE | re.ASCII)
_THREE_DIGITS_FOLLOW = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_BEYOND_DOUBT = re.compile(r"-?\d+(?:\.(?:\d\d?|\d{4,}))?", re.ASCII)
_RANGE = re.compile(r"(?<=[\d%]) ?(?:[–—~-]|\.\.|to) ?(?=[+-]?\.?\d)")
# Digits with no groups, in groups of three, or in lakhs and crores: 1,20,000.
_WHOLE_PART = re.compile(r"\d*|[1-9]\d{0,2}([.,' ])\d{3}(?:\1\d{3})*|[1-9]\d?(?:,\d\d)+,\d{3}")
_OTHER_MARK = {".": ",", ",": "."}


class UnreadableError(ValueError):
    """Its text says what was expected."""


@dataclass(frozen=True)
class Notation:
    """What the mark means in 1.234 and in 1,234: True is a decimal mark, False groups thousands, None is unknown."""

    point: bool | None = True
    comma: bool | None = None

    @classmethod
    def shown_by(cls, texts: Iterable[tuple[str, bool]], semicolons: bool) -> "Notation | None":
        """Tell the notation from a file's numeric texts, each with whether it could be an interval.

        None if none of them settles it.
        """
        own = set()
        pasted = set()
        for text, may_be_interval in set(texts):
            tokens, bracketed = _tokens(_plain(text), may_be_interval)
            marks = {_decimal_mark(found[2]) for token in tokens if (found := _NUMBER.fullmatch(token))}
            if len(tokens) > 1 or bracketed:
                pasted |= marks
            elif semicolons or not (may_be_interval and re.fullmatch(r"\d+,\d+", tokens[0])):
                own |= marks
        marks = (own | pasted) - {None}
        if not marks:
            return None
        if marks == {"."}:
            return cls(True, False)
        if marks == {","}:
            # One pair pasted from a paper does not prove that the whole file groups thousands with points.
            return cls(False if "," in own or semicolons else None, True)
        return cls(None if "," in own else True, None)


def _plain(text: str) -> str:
    if text.isascii() and "$" not in text:
        return text.strip()
    # Persian writes its decimal mark as a slash. Between Western digits that would be a fraction or a date.
    text = re.sub(r"(?<![/\d])([۰-۹]+)/([۰-۹]+)(?![/\d])", r"\1٫\2", text)
    text = western_digits(text).translate(_PUNCTUATION)
    # The Arabic decimal mark is never a thousands mark; a trailing zero keeps it so.
    text = re.sub(r"٫(\d+)", r".\g<1>0", text)
    return "".join(letter for letter in text if unicodedata.category(letter) != "Sc").strip()


def _tokens(text: str, may_be_interval: bool) -> tuple[list[str], bool]:
    bracketed = len(text) > 2 and text[0] + text[-1] in ("[]", "()")
    inner = text[1:-1].strip() if bracketed else text
    if ";" in inner:
        tokens = inner.split(";")
    elif re.search(", | ,", inner):
        tokens = re.split(" ?, | ,", inner)
    elif _RANGE.search(inner):
        tokens = _RANGE.split(inner, maxsplit=1)
    elif bracketed or (may_be_interval and re.fullmatch(r"-?\d+\.\d+,-?\d+\.\d+", inner)):
        tokens = inner.split(",")
    else:
        tokens = [inner]
    return [token.strip() for token in tokens], bracketed


def _decimal_mark(digits: str) -> str | None:
    """The decimal mark that these digits prove, if they prove one."""
    marks = re.findall("[.,]", digits)
    if not marks or _THREE_DIGITS_FOLLOW.fullmatch(digits):
        return None
    repeated = len(marks) > 1 and len(set(marks)) == 1
    return _OTHER_MARK[marks[0]] if repeated else str(marks[-1])


def _number(token: str, notation: Notation, expected: str) -> float:
    """Read one number from text, by the file's decimal mark."""
    if _BEYOND_DOUBT.fullmatch(token):
        return float(token)
    found = _NUMBER.fullmatch(token)
    if not found:
        raise UnreadableError(expected)
    sign, digits, exponent, percent = found.groups()
    mark = _decimal_mark(digits) or "."
    if _THREE_DIGITS_FOLLOW.fullmatch(digits):
        seen = digits[-4]
        is_decimal = True if exponent else notation.point if seen == "." else notation.comma
        if is_decimal is None:
            raise UnreadableError(
                f"{digits.replace(seen, '')} or {digits}0: nothing else in the file settles whether "
                f'"{seen}" groups thousands or marks decimals'
            )
        mark = seen if is_decimal else _OTHER_MARK[seen]
    whole, _, fraction = digits.partition(mark)
    if not (_WHOLE_PART.fullmatch(whole) and re.fullmatch(r"\d*", fraction)):
        raise UnreadableError(expected)
    whole = re.sub(r"\D", "", whole)
    return float(Decimal(f"{sign}{whole or 0}.{fraction or 0}e{int(exponent or 0) - 2 * len(percent)}"))


def _finite(value: float) -> float:
    if not abs(value) <= LARGEST:
        raise UnreadableError(f"a finite number, no larger than {LARGEST:g}")
    return value + 0.0


def parse_number(cell: float | str, notation: Notation) -> float:
    return _finite(cell if isinstance(cell, float) else _number(_plain(cell), notation, "one number"))


def parse_uncertain(cell: float | str, notation: Notation) -> tuple[float, ...]:
    """(value,), (low, high) or (low, high, left, right). A triangle (least, likeliest, most) becomes the last form."""
    if isinstance(cell, float):
        return (_finite(cell),)
    text = _plain(cell)
    tokens, bracketed = _tokens(text, True)
    unspaced = bracketed and "," in text and not re.search("; ?|, | ,|[–—~]", text)
    if unspaced and (
        _THREE_DIGITS_FOLLOW.fullmatch(text[1:-1])
        or any(re.fullmatch(r"0\d+", token) for token in tokens)
        or (len(tokens) > 2 and (notation.comma or text[0] == "["))
    ):
        raise UnreadableError("semicolons between the numbers, since these commas could be part of them")
    if re.fullmatch(r"\d+,\d+", text) and not _THREE_DIGITS_FOLLOW.fullmatch(text) and not notation.comma:
        raise UnreadableError(f"{text.replace(',', '.')} or [{text.replace(',', ', ')}]: this could mean either")
    if len(tokens) > 4 or (len(tokens) == 1 and text.startswith("(")):
        raise UnreadableError(UNCERTAIN_FORMS)
    if len(tokens) > 1:
        # The cell's own numbers know its notation better than the file does.
        notation = Notation.shown_by([(text, True)], ";" in text) or notation
    values = tuple(_finite(_number(token, notation, UNCERTAIN_FORMS)) for token in tokens)
    if len(values) == 3:
        least, likeliest, most = values
        if not least <= likeliest <= most:
            raise UnreadableError("a triangle in rising order: (least, likeliest, most)")
        return likeliest, likeliest, likeliest - least, most - likeliest
    if min(values[2:], default=0) < 0:
        raise UnreadableError("spreads of 0 or more")
    return values


def looks_numeric(cell: object) -> bool:
    """A number or a range of them, whether or not its notation is settled."""
    if not isinstance(cell, str):
        return isinstance(cell, float)
    return all(_NUMBER.fullmatch(token) for token in _tokens(_plain(cell), True)[0])


def rests_on_a_guess(text: str, may_be_interval: bool) -> bool:
    """Whether it holds something like 2.500, which is two and a half only by custom."""
    tokens = (_NUMBER.fullmatch(token) for token in _tokens(_plain(text), may_be_interval)[0])
    return any(found and not found[3] and re.fullmatch(r"[1-9]\d{0,2}\.\d{3}", found[2]) for found in tokens)


def format_uncertain(values: tuple[float, ...]) -> str:
    """Write values as text that `parse_uncertain` reads back exactly."""
    text = ", ".join(map(as_text, values))
    return {1: "{}", 2: "[{}]", 4: "({})"}[len(values)].format(text)
