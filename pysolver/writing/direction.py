"""Keeping a sentence from left to right, though it holds names that are written from right to left.

A cell takes its direction from its first letter, and a figure or a comma joins the name before it. An unseen
left-to-right mark at the start, and after each name, prevents both.
"""

import re

MARK = "\u200e"
_LETTER = "[\u0590-\u08ff\ufb1d-\ufdff\ufe70-\ufefc]"
_NAME = re.compile(f"{_LETTER}+(?:[ \u200c\u200d]+{_LETTER}+)*")


def left_to_right(text: str) -> str:
    """Mark a sentence or a title. One with no such name stays as it is."""
    return MARK + _NAME.sub(rf"\g<0>{MARK}", text) if _NAME.search(text) else text


def in_a_table(text: str) -> str:
    """A name stays as it was typed, so that a formula can look it up. A list, or a word of ours, makes a sentence."""
    return left_to_right(text) if _NAME.search(text) and re.search(r"\b[a-z]{2,}\b|, |: ", text) else text
