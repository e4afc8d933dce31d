"""Spelling out the chart options that XlsxWriter leaves to the defaults of Excel 2007.

A chart is copied into the user's workbook, which a later program may have saved. A missing option can then be read
by the standard's own defaults, which smooth every line, and would draw an allocation rule that is not the typed one.
"""

import re


def spelled_out(chart: bytes) -> bytes:
    """Say that no line is smoothed, no axis is deleted, and no series varies its colours."""
    xml = chart.decode()
    if re.search("<c:(line|scatter)Chart>", xml):
        xml = xml.replace("</c:ser>", '<c:smooth val="0"/></c:ser>')
    xml = xml.replace("</c:scaling>", '</c:scaling><c:delete val="0"/>')
    return xml.replace("<c:ser>", '<c:varyColors val="0"/><c:ser>', 1).encode()
