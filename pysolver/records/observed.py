"""The storage that was really observed: Record's columns that are named RIVER storage."""

from collections.abc import Iterable, Mapping

import numpy as np

from pysolver.case.settings import Settings
from pysolver.case.units import Unit
from pysolver.reading.faults import Faults, Place
from pysolver.reading.text.names import as_text, name_key, split_unit
from pysolver.reading.text.units import known_units, unit_named
from pysolver.records.record import Record
from pysolver.records.units import FlowUnit
from pysolver.solving.arrays import Array

# A dam may stand above its Capacity in a flood, but not by this much.
FAR_ABOVE_CAPACITY = 1.5


def storage_header(river: str) -> str:
    return f"{river} storage"


def dam_of(header: str, rivers: Iterable[str]) -> str | None:
    """The river whose storage a header names. One that is itself a river's name names none."""
    rivers = list(rivers)
    keys = {name_key(header), name_key(split_unit(header)[0])}
    if keys & set(map(name_key, rivers)):
        return None
    return next((river for river in rivers if name_key(storage_header(river)) in keys), None)


def storage_unit(header: str, river: str, settings: Settings, place: Place, faults: Faults) -> FlowUnit:
    """A storage is in the Volume unit, whatever Record unit is, unless its header names another."""
    label = "" if name_key(header) == name_key(storage_header(river)) else split_unit(header)[1]
    if not (unit := unit_named(label, Unit.VOLUME) if label else settings.units.volume):
        faults.error(place, f'the unit "{label}"', f"one of {known_units(Unit.VOLUME)}")
    return FlowUnit(unit.size / settings.units.volume.size if unit else 1.0, False)


def readings_of(read: Record, faults: Faults) -> tuple[dict[str, Array], dict[str, Place]]:
    """Take the readings, and the cell of each dam's highest, from a record that has storages in place of flows."""
    storage = {}
    places = {}
    for number, river in enumerate(read.rivers):
        readings = storage[river] = read.volumes[..., number]
        for year, period in np.argwhere(readings < 0)[:1].tolist():
            faults.error(read.place(year, period, number), "a storage below 0", "0 or more, or a blank for a gap")
        year, period = np.unravel_index(np.nan_to_num(readings).argmax(), readings.shape) if readings.size else (0, 0)
        places[river] = read.place(int(year), int(period), number)
    return storage, places


def check_against_the_dams(record: Record, capacities: Mapping[str, float], settings: Settings, faults: Faults) -> None:
    """Refuse the storage of a river with no dam, and one so high that it must be in another unit."""
    for river, readings in record.storage.items():
        highest = float(np.nan_to_num(readings).max(initial=0.0))
        place = record.storage_places[river]
        unit = settings.units.volume
        if river not in capacities:
            faults.error(place, f"a storage for {river}, which has no dam", "a row for it in Reservoirs")
        elif highest > FAR_ABOVE_CAPACITY * capacities[river]:
            found = (
                f"a storage of {highest:.6g} {unit.after_a_number}, far above the Capacity of "
                f"{as_text(capacities[river])}"
            )
            faults.error(place, found, f"the storage of {river} at the period's end. Check its unit")
