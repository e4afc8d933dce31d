"""Districts with entitled areas."""

from tests.districts.groundwater import newest
from tests.districts.rules import rows


def fields(*given, first=6, second=6, **tables):
    """Fields that need 0.005 a hectare in each of two periods. A hectare earns 3,000, and costs 2,000."""
    names = [row["Crop"] for row in given]
    own = {
        "Crops": [["Crop", "Benefit", "Shortage cost"]],
        "Fields": rows(*({"Revenue": 3000, "Cost": 2000, "Priority": 1, "Timing_weight": 0} | row for row in given)),
        "Needs": [["Crop", "P1", "P2"], *([name, 432, 432] for name in names)],
        "Canals": [["River", "Crop"], *(["Nile", name] for name in names)],
    }
    return newest(first, second, **own | tables)
