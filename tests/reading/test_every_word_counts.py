"""Every sign, bracket and word that is attached to a figure is understood, or is named."""

import pytest

from tests.helpers import read, tiny


def warnings(tables, **settings):
    return " ".join(map(str, read(tables, **settings).warnings))


@pytest.mark.parametrize(("text", "value"), [("1,20,000", 120_000), ("12,34,56,789.5", 123_456_789.5)])
def test_lakhs_and_crores_have_one_reading(text, value):
    assert read(tiny(Flows=[["River", "Level", "Flow"], ["Nile", "Sure", text]])).flows[0].flow.low == value
