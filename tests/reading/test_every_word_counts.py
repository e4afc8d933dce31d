"""Every sign, bracket and word that is attached to a figure is understood, or is named."""

import openpyxl
import pytest

import pysolver
from pysolver.reading.format.schema import TABLES
from tests.districts.crops import MONTHS, farmed, field, kind
from tests.districts.rules import SETTINGS, canal, crop, rows, ruled, rules
from tests.districts.small import dam
from tests.helpers import edit_book, errors, read, solve, tiny, write_book, write_folder


def warnings(tables, **settings):
    return " ".join(map(str, read(tables, **settings).warnings))


@pytest.mark.parametrize(("text", "value"), [("1,20,000", 120_000), ("12,34,56,789.5", 123_456_789.5)])
def test_lakhs_and_crores_have_one_reading(text, value):
    assert read(tiny(Flows=[["River", "Level", "Flow"], ["Nile", "Sure", text]])).flows[0].flow.low == value


def curve(value, **storages):
    """A dam of 40 starts with 30, and 15 more flow in. The town asks for 60."""
    reservoir = dam(**{"Capacity": 40, "Initial_storage": 30} | storages)
    return ruled(15, 15, Canals=rows(canal("Nile", "Rice", 60)), Reservoirs=reservoir, Rules=rules(("Nile", *value)))


@pytest.mark.parametrize("rule", [("Least storage", "60%", "60%"), ("Least storage (%)", 60, 60)])
def test_a_storage_in_percent_is_a_share_of_the_capacity(rule):
    assert read(curve(rule)).rules[0].values == (24, 24)
    assert solve(curve(rule)).supply["supplied_bad"].tolist() == pytest.approx([36])


def test_so_are_a_dams_own_storages_and_cells_that_are_formatted_as_percentages(tmp_path):
    def as_percentages(book):
        book["Reservoirs"]["C2"].number_format = book["Rules"]["C2"].number_format = "0%"

    tables = curve(("Most storage", 0.9, 30), Initial_storage=0.75, Final_storage="25%", Dead_storage="5 %")
    case = pysolver.read(write_book(tmp_path / "a.xlsx", tables, as_percentages))
    (reservoir,) = case.reservoirs
    assert (reservoir.initial_storage, reservoir.final_storage, reservoir.dead_storage) == (30, 10, 2)
    assert case.rules[0].values == (36, 30)


def test_a_percentage_stays_one_through_a_copy_and_a_scenario(cli, tmp_path):
    tables = curve(("Least storage", "60%", "60%"), Initial_storage="75%")
    tables["Scenarios"] = [["Scenario", "Table", "Where", "Field", "Change"], ["Half", "Rules", None, "Rule", "-50%"]]
    tables["Scenarios"].append(["Half", "Reservoirs", None, "Initial storage", "-50%"])
    folder = write_folder(tmp_path / "case", tables)
    assert cli("new", tmp_path / "copy.xlsx", "--from", folder).status == 0
    assert pysolver.read(tmp_path / "copy.xlsx").rules == pysolver.read(folder).rules
    base, half = cli("compare", tmp_path / "copy.xlsx", "--json").json["scenarios"]
    assert (base["supply"][0]["supplied"][0], half["supply"][0]["supplied"][0]) == pytest.approx((36, 15 + 30 - 12))


QUANTITIES = [
    (table.name, column.name)
    for table in TABLES.values()
    for column in table.columns
    if table.name != "Record"  # Solve does not read it.
    if column.is_numeric and not column.share_of and column.unit not in (None, "share, 0 to 1", "ratio", "%")
]


@pytest.mark.parametrize(("table", "column"), QUANTITIES)
def test_a_percentage_on_any_other_quantity_is_refused_by_cell(table, column):
    tables = farmed([kind("Oats", 10)], [field("Oats")], Crops=rows(crop("Rice")), Reservoirs=dam())
    tables["Intakes"] = rows({"Intake": "Main", "River": "Nile"})
    tables["Alternatives"] = rows({"Crop": "Oats", "Alternative": "Well", "Cost": 1, "Volume": 1})
    tables |= {"Rules": rules(("Nile", "Required flow", None, None)), "Priorities": [["Priority"], [1]]}
    tables["Allocation rule"] = [["Priority", "Available water", "Share"], [1, 0, 0], [1, 5, 1]]
    tables["Lakes"] = [["River", "Storage", "Area"], ["Nile", 0, 0], ["Nile", 5, 1]]
    tables["Settings"] = [["Format version", 5] if row[0] == "Format version" else row for row in tables["Settings"]]
    header, first, *rest = tables[table]
    if column not in header:
        header = [*header, column]
        first = [*first, None]
        rest = [[*row, None] for row in rest]
    first[header.index(column)] = "50%"
    cell = f"{table}!{openpyxl.utils.get_column_letter(header.index(column) + 1)}2"
    assert "not a percentage" in errors(tables | {table: [header, first, *rest]})[cell]


def test_a_percentage_is_refused_on_a_flow_rule_a_fields_needs_and_a_setting():
    assert "not a percentage" in errors(ruled(Rules=rules(("Nile", "Required flow", "10%", None))))["Rules!C2"]
    assert "not a percentage" in errors(ruled(Settings=[*SETTINGS, ["Land", "50%"]]))["Settings!B5"]
    needs = [["Crop", "P1", "P2"], ["Rice", "25%", "75%"]]
    assert read(ruled(Needs=needs)).crops[0].pattern == (0.25, 0.75)
    assert "depths" in errors(farmed([kind("Rice", 10)], [field("Rice")], Needs=needs))["Needs!A2"]


def with_weather(latitude=0, **columns):
    """A value is for every month, or is a list of twelve."""
    columns = {"Tmin": 22, "Tmax": 32} | columns
    by_month = [value if isinstance(value, list) else [value] * 12 for value in columns.values()]
    periods = [["Period", *columns], *map(list, zip(MONTHS, *by_month, strict=True))]
    flows = [["River", "Level", *MONTHS], ["Nile", "Sure", *[1] * 12]]
    return ruled(Periods=periods, Flows=flows, Settings=[*SETTINGS, ["Latitude", latitude]])


def et0(tables):
    return [period.et0 for period in read(tables).periods]


def test_sunshine_in_percent_is_a_share_of_the_days_length():
    """At the equator every day lasts twelve hours."""
    assert et0(with_weather(Sunshine="50%")) == pytest.approx(et0(with_weather(Sunshine=6)))
    assert et0(with_weather(**{"Sunshine (%)": 50})) == pytest.approx(et0(with_weather(Sunshine=6)))
    assert warnings(with_weather(Sunshine="50%")) == ""
    assert "looks like a share of the day" in warnings(with_weather(Sunshine=0.5))


def priced(label, cell=10, **settings):
    return warnings(ruled(Crops=[["Crop", f"Benefit{label}", "Shortage cost"], ["Rice", cell, 30]]), **settings)


@pytest.mark.parametrize("label", ["c/m3", "lakh", "k$", "1000 USD/m3", "cents", "M", "EUR", "€/m3", "Rs crore"])
@pytest.mark.parametrize("version", [2, 3])
def test_money_that_is_not_the_currency_is_named(label, version):
    crops = [["Crop", f"Benefit ({label})", "Shortage cost"], ["Rice", 10, 30]]
    tables = ruled(Crops=crops, Settings=[["Setting", "Value"], ["Format version", version], ["Currency", "USD"]])
    assert f'Crops!B1: found the unit "{label}"; money is not converted' in warnings(tables)


@pytest.mark.parametrize(
    ("label", "currency"),
    [("$", "USD"), ("US$/m3", "$"), ("Rs", "INR"), ("EUR", ""), ("million Rial/m3", "million Rial")],
)
def test_the_currency_needs_no_remark(label, currency):
    assert priced(f" ({label})", Currency=currency) == ""


def test_a_sign_in_a_cell_is_named_unless_it_is_the_currency():
    assert priced("", "$10", Currency="USD") == ""
    assert all("Crops!B2: found the sign" in priced("", cell, Currency="USD") for cell in ("€10", "10¢"))
    assert "Target is not money" in warnings(ruled(Canals=rows(canal("Nile", "Rice", "$10"))))


@pytest.mark.parametrize(
    ("header", "cell"), [("Return delay (months)", "1"), ("Priority (highest first)", 1), ("Minimum supply (MCM)", 0.5)]
)
def test_a_word_on_a_column_with_no_unit_is_named_and_stays_through_a_copy(header, cell, cli, tmp_path):
    tables = ruled(Crops=rows(crop("Rice", Returns_to="Nile", Return_share=0.1) | {header: cell}))
    assert "Crops!F1: found" in warnings(tables)
    cli("new", tmp_path / "copy.xlsx", "--from", write_folder(tmp_path / "case", tables))
    assert "in brackets; it is not used" in str(pysolver.read(tmp_path / "copy.xlsx").warnings[0])


@pytest.mark.parametrize(
    ("header", "speed"),
    [("Wind at 10 m", 3.2), ("Wind (10 m)", 3.2), ("Wind speed 10m (km/h)", 11.52), ("Wind (km/h at 32.8 ft)", 11.52)],
)
def test_wind_is_converted_from_its_height(header, speed, cli, tmp_path):
    """FAO-56's example 14: 3.2 m/s at 10 m is 2.4 m/s at 2 m."""
    tables = with_weather(**{header: speed})
    assert (et0(tables), warnings(tables)) == (pytest.approx(et0(with_weather(Wind=2.4)), rel=1e-3), "")
    cli("new", tmp_path / "copy.xlsx", "--from", write_folder(tmp_path / "case", tables))
    assert pysolver.read(tmp_path / "copy.xlsx").periods == read(tables).periods


def test_a_winter_that_is_warmer_than_the_summer_casts_doubt_on_the_latitude():
    southern = {"Tmin": [17] * 3 + [3] * 6 + [17] * 3, "Tmax": [33] * 3 + [15] * 6 + [33] * 3}
    assert "Settings!B5: found January 16 °C warmer than July, at 34° north" in warnings(with_weather(34, **southern))
    assert warnings(with_weather(-34, **southern)) == ""


def test_the_templates_paddy_water_stays_in_mm_whatever_the_depth_unit(cli, tmp_path):
    """200 mm to prepare, and 4 a day for 150 days."""
    cli("new", book := tmp_path / "a.xlsm", "--district")

    def grow_rice_in_inches(book):
        next(row for row in book["Settings"].iter_rows() if row[0].value == "Depth unit")[1].value = "in"
        book["Fields"]["B6"] = "Rice"

    edit_book(book, grow_rice_in_inches)
    needs = [need for need in pysolver.read(book).fields[0].needs if need]
    assert [sum(need.preparation for need in needs), sum(need.percolation for need in needs)] == pytest.approx(
        [200, 600]
    )


def test_a_need_that_no_crop_has_is_warned_of_where_it_was_typed():
    paddy = farmed([kind("Rice", 10, Preparation=200, Days_preparation=10)], [field("Rice", "P2")])
    paddy["Periods"][0][2] = "ET0 (mm)"
    assert warnings(paddy) == ""
    assert "Crop types!I2: found a need of 202 in for Rice" in warnings(paddy, Depth_unit="in")
    typed = farmed([kind("Rice", 10)], [field("Rice", None)], Needs=[["Crop", "P1", "P2"], ["Rice", 6000, 0]])
    assert "Needs!A2: found a need of 6,000 mm" in warnings(typed)
