"""Reading a tutorial's own text: its words, its commands and its buttons."""

import re
import shlex

from lxml import etree

from tests.helpers import ROOT


def _page(name):
    return (ROOT / "docs" / name).read_text(encoding="utf-8")


def words_of(name):
    return " ".join(_page(name).split())


def commands_of(name):
    return [shlex.split(line) for line in re.findall(r"^    pysolver (.+)$", _page(name), re.MULTILINE)]


def missing_buttons(name):
    """List what the page says to click or choose, and the ribbon lacks."""
    ribbon = etree.parse(ROOT / "addin" / "ribbon.xml")
    paths = set()
    for control in ribbon.xpath("//*[local-name()='button']"):
        parent = control.getparent()
        in_a_menu = etree.QName(parent).localname == "menu"
        paths.add(f"{parent.get('label')} > {control.get('label')}" if in_a_menu else control.get("label"))
    named = re.findall(r"(?:[Cc]lick|[Cc]hoose) \*\*(.+?)\*\*", words_of(name))
    assert len(named) > 5
    return sorted(set(named) - paths)
