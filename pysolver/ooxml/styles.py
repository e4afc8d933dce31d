"""Adding our cell styles to a workbook's own, after them, so that no existing style changes its number."""

from lxml import etree

from pysolver.ooxml.package import MAIN, Element, Package, add_child

EMPTY = (
    f'<styleSheet xmlns="{MAIN}"><fonts><font><sz val="11"/><name val="Calibri"/></font></fonts>'
    '<fills><fill><patternFill patternType="none"/></fill><fill><patternFill patternType="gray125"/></fill></fills>'
    '<borders><border/></borders><cellStyleXfs><xf/></cellStyleXfs><cellXfs><xf xfId="0"/></cellXfs></styleSheet>'
)
SECTIONS = ("numFmts", "fonts", "fills", "borders", "cellStyleXfs", "cellXfs")
FIRST_CUSTOM_FORMAT = 164
# Where a file's word differs from xlwings'.
ALIGNMENTS = {"": "general", "center_across_selection": "centerContinuous"}


def _shape(element: Element) -> object:
    return element.tag, dict(element.attrib), [_shape(child) for child in element]


class StyleSheet:
    """A workbook's styles, to which ours are added."""

    def __init__(self, package: Package, workbook_part: str) -> None:
        links = package.links(workbook_part, "styles")
        part = links[0].part if links else "xl/styles.xml"
        if not links:
            package.put(part, EMPTY.encode(), "application/vnd.openxmlformats-officedocument.spreadsheetml.styles+xml")
            package.link(workbook_part, "styles", part)
        self.root = package.edit(part)
        self._shapes: dict[str, list[object]] = {}  # of the items in each section

    def _section(self, name: str) -> Element:
        section = self.root.find(f"{{*}}{name}")
        if section is None:
            earlier = SECTIONS[: SECTIONS.index(name)]
            section = add_child(self.root, name)
            self.root.insert(sum(etree.QName(child).localname in earlier for child in self.root), section)
        return section

    def _number(self, item: Element) -> int:
        """The item's place in its section. An equal one that is there already serves, so nothing piles up."""
        section = item.getparent()
        shape = _shape(item)
        if section.tag not in self._shapes:
            self._shapes[section.tag] = [_shape(other) for other in section if other is not item]
        known = self._shapes[section.tag]
        if shape in known:
            section.remove(item)
        else:
            known.append(shape)
        section.set("count", str(len(section)))
        return known.index(shape)

    def _format_id(self, code: str) -> int:
        if code == "General":
            return 0
        section = self._section("numFmts")
        known = {item.get("formatCode"): int(item.get("numFmtId")) for item in section}
        if code not in known:
            taken = [int(item.get("numFmtId")) for item in self.root.iter("{*}numFmt")]
            known[code] = max([FIRST_CUSTOM_FORMAT - 1, *taken]) + 1
            self._number(add_child(section, "numFmt", numFmtId=known[code], formatCode=code))
        return known[code]

    def add(self, *, bold: bool, size: int, colour: str, fill: str, number_format: str, align: str, wrap: bool) -> int:
        """Add a cell style, and return its number."""
        font = add_child(self._section("fonts"), "font")
        if bold:
            add_child(font, "b")
        add_child(font, "sz", val=size)
        if colour:
            add_child(font, "color", rgb=colour.replace("#", "FF"))
        add_child(font, "name", val="Calibri")
        fill_id = 0
        if fill:
            pattern = add_child(add_child(self._section("fills"), "fill"), "patternFill", patternType="solid")
            add_child(pattern, "fgColor", rgb=fill.replace("#", "FF"))
            fill_id = self._number(pattern.getparent())
        ids = {
            "numFmtId": self._format_id(number_format),
            "fontId": self._number(font),
            "fillId": fill_id,
            "borderId": 0,
        }
        applied = dict.fromkeys(("applyNumberFormat", "applyFont", "applyFill", "applyAlignment"), 1)
        style = add_child(self._section("cellXfs"), "xf", **ids, xfId=0, **applied)
        add_child(style, "alignment", horizontal=ALIGNMENTS.get(align, align), vertical="top", wrapText=int(wrap))
        return self._number(style)
