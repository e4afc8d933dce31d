"""A workbook's list of sheets, and the names and views that refer to a sheet by its place in that list."""

import re

from pysolver.ooxml.package import Element, add_child

PRINT_AREA = "_xlnm.Print_Area"
BEFORE_THE_NAMES = ("sheets", "functionGroups", "externalReferences")


def _place_of(workbook: Element, sheet: str) -> int | None:
    names = [element.get("name") for element in workbook.find("{*}sheets")]
    return names.index(sheet) if sheet in names else None


def move_last_sheet(workbook: Element, before: str) -> None:
    """Move a sheet that was just added in front of another, if that is there."""
    sheets = workbook.find("{*}sheets")
    place = _place_of(workbook, before)
    if place is None:
        return
    sheets.insert(place, sheets[-1])
    for path, attribute in (
        ("definedName", "localSheetId"),
        ("workbookView", "activeTab"),
        ("workbookView", "firstSheet"),
    ):
        for element in workbook.iterfind(f".//{{*}}{path}"):
            if (old := int(element.get(attribute, -1))) >= place:
                element.set(attribute, str(old + 1))


def set_print_area(workbook: Element, sheet: str, area: str) -> None:
    """Have only some of a sheet printed, or with no area all of it."""
    place = str(_place_of(workbook, sheet))
    names = workbook.find("{*}definedNames")
    for old in workbook.findall(f"{{*}}definedNames/{{*}}definedName[@name='{PRINT_AREA}'][@localSheetId='{place}']"):
        names.remove(old)
    if area:
        if names is None:
            earlier = [child for tag in BEFORE_THE_NAMES for child in workbook.iterfind(f"{{*}}{tag}")]
            earlier[-1].addnext(names := add_child(workbook, "definedNames"))
        quoted = sheet.replace("'", "''")
        fixed = re.sub(r"([A-Z]+)(\d+)", r"$\1$\2", area)
        add_child(names, "definedName", name=PRINT_AREA, localSheetId=place).text = f"'{quoted}'!{fixed}"
    elif names is not None and not len(names):
        workbook.remove(names)
