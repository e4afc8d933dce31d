"""The variants of a sweep: a grid of the levels η and h, or one input over a range."""

import itertools

import numpy as np

from pysolver.case.settings import SETTINGS, Settings
from pysolver.errors import refusal
from pysolver.reading.faults import Place
from pysolver.reading.tables.draft import Draft, Entry
from pysolver.reading.text.names import described
from pysolver.reading.text.numbers import Notation, UnreadableError, parse_number
from pysolver.reading.variants import Variant, setting_change, variants

MOST_POINTS = 400


def varies_levels(settings: Settings) -> bool:
    return not (settings.sweep_table or settings.sweep_field or settings.sweep_where)


def _place(draft: Draft, attribute: str) -> Place:
    return draft.settings[attribute][1] if attribute in draft.settings else Place("Settings", SETTINGS[attribute].name)


def _steps(draft: Draft, settings: Settings, defaults: tuple[str, str]) -> tuple[list[float], bool]:
    """The values to try, and whether they are percentages."""
    texts = {"sweep_from": settings.sweep_from or defaults[0], "sweep_to": settings.sweep_to or defaults[1]}
    percent = texts["sweep_from"].endswith("%")
    ends = []
    for attribute, text in texts.items():
        try:
            ends.append(parse_number(text, Notation()))
            if text.endswith("%") != percent:
                raise UnreadableError("Sweep from and Sweep to both as percentages, or both as values")
        except UnreadableError as error:
            raise refusal(*_place(draft, attribute), described(text), str(error)) from None
    return [round(value, 12) + 0.0 for value in np.linspace(ends[0], ends[1], settings.sweep_steps).tolist()], percent


def _level_grid(draft: Draft, settings: Settings) -> list[tuple[str, list[Entry]]]:
    """List the points of a sweep over a confidence level.

    Each point moves the low level, and the high one with it, as far apart as they are in Settings.
    """
    steps, _ = _steps(draft, settings, ("0.1", "0.9"))
    if len(steps) ** 2 > MOST_POINTS:
        raise refusal(*_place(draft, "sweep_steps"), f"a grid of {len(steps) ** 2} points", f"at most {MOST_POINTS}")
    place = _place(draft, "sweep_from" if not 0 <= steps[0] <= 1 else "sweep_to")

    def moved(name: str, low: float, width: float) -> list[Entry]:
        ends = {"low": low, "high": min(1.0, max(low + width, 0.0))}
        return [setting_change(f"{name} level {end}", f"{value:.12g}", place) for end, value in ends.items()]

    return [
        (
            f"η {eta:g}, h {h:g}",
            [
                setting_change("Method", "fuzzy", place),
                *moved("Objective", eta, settings.objective_level_high - settings.objective_level_low),
                *moved("Constraint", h, settings.constraint_level_high - settings.constraint_level_low),
            ],
        )
        for eta, h in itertools.product(steps, steps)
    ]


def _input_range(draft: Draft, settings: Settings) -> list[tuple[str, list[Entry]]]:
    steps, percent = _steps(draft, settings, ("-20%", "+20%"))
    what = {"Table": settings.sweep_table, "Where": settings.sweep_where, "Field": settings.sweep_field}
    places = {header: _place(draft, f"sweep_{header.lower()}") for header in what}
    points = []
    for number, step in enumerate(steps):
        text = f"{step * 100:+.10g}%" if percent else f"{step:.10g}"
        place = _place(draft, "sweep_from" if number < len(steps) / 2 else "sweep_to")
        points.append((text, [Entry({**what, "Change": text}, places | {"Change": place})]))
    return points


def sweep_variants(draft: Draft, settings: Settings) -> list[Variant]:
    return variants(draft, (_level_grid if varies_levels(settings) else _input_range)(draft, settings))
