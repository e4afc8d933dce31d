"""The units above each column, as formulas that follow Settings."""

import string
from typing import Any

from pysolver.case.settings import Settings

# By the name in a Unit's braces: the workbook's name for it, the setting, and what a blank stands for.
NAMES = {
    "volume": ("VolumeUnit", "Volume unit", "1"),
    "area": ("AreaUnit", "Area unit", '"ha"'),
    "depth": ("DepthUnit", "Depth unit", '"mm"'),
    "rate": ("FlowUnit", "Flow unit", '"m3/s"'),
    "priced": ("PricePer", "Price per", '"m3"'),
    "record": ("RecordUnit", "Record unit", "VolumeUnit"),
}


def define_units(workbook: Any) -> None:
    for name, setting, blank in NAMES.values():
        typed = f'INDEX(Settings[Value],MATCH("{setting}*",Settings[Setting],0))'
        value = f'IF(ISNA({typed}),{blank},IF({typed}="",{blank},{typed}))'
        if name == "VolumeUnit":
            workbook.define_name("VolumeSetting", f"={value}")
            in_m3 = 'IF(VolumeSetting=1,"",IF(VolumeSetting=1000000,"million ",VolumeSetting&" "))&"m3"'
            value = f"IF(ISNUMBER(VolumeSetting),{in_m3},VolumeSetting)"
        workbook.define_name(name, f'=SUBSTITUTE(SUBSTITUTE({value},"m3","m³"),"km2","km²")')


def caption_text(caption: str, settings: Settings) -> str:
    units = vars(settings.units)
    return caption.format(**units, record=settings.record_unit.replace("m3", "m³") or units["volume"])


def caption_formula(caption: str, header: str, rest: str) -> str:
    """Write the formula of a caption that follows the units in Settings.

    `header` is the cell below. A unit in its brackets outranks the setting.
    """
    parts = [
        piece
        for text, name, _, _ in string.Formatter().parse(caption)
        for piece in (text and f'"{text}"', name and NAMES[name][0])
        if piece
    ]
    after = "".join(f'&CHAR(10)&"{line}"' for line in rest.splitlines()[1:])
    return f'=IF(ISERROR(FIND("(",{header})),{"&".join(parts)},""){after}'
