"""Breaking a sentence into lines."""

import textwrap

SHORTEST_LAST_LINE = 20


def wrapped(text: str, width: int) -> list[str]:
    """Break text into lines. A last line that would be a stray word or two takes words from the line above it."""
    lines = textwrap.wrap(text, width, break_on_hyphens=False)
    while len(lines) > 1 and (len(lines[-1]) < SHORTEST_LAST_LINE or " " not in lines[-1]):
        rest, _, word = lines[-2].rpartition(" ")
        longer = f"{word} {lines[-1]}"
        if not rest or len(longer) > width or not text.rstrip().endswith(longer):
            break
        lines[-2:] = [rest, longer]
    return lines
