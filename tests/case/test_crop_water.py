"""Paddy, long crops, land and rain by level."""

import numpy as np
import pytest

import pysolver
from tests.districts.crops import STAGES, farmed, field, kind, random_crops
from tests.districts.small import DISTRICT, flows, with_record
from tests.helpers import CASES, errors, folder_tables, read, row_of, sheet_rows, solve, write_folder
from tests.water.test_rule_properties import assert_the_plain_chain_agrees

CROPS = CASES / "district-crops"
LAND = [["Setting", "Value"], ["Format version", 3], ["Method", "robust"], ["Land", 10]]
TWO_LEVELS = {
    "Levels": [["Level", "Probability"], ["Dry", 0.5], ["Wet", 0.5]],
    "Flows": [["River", "Level", "P1", "P2"], ["Nile", "Dry", 1000, 0], ["Nile", "Wet", 9000, 9000]],
}


@pytest.mark.parametrize(
    ("method", "plan_range", "areas"),
    [
        ("robust", (13_254_457, 22_345_069), {"Rice": 600, "Peas": 3150, "Potato": 200}),
        ("interval", (11_574_921, 26_468_555), {"Potato": 1500, "Onion": 1000, "Rice": 450, "Peas": 3150}),
    ],
)
def test_the_district_with_paddy_cane_and_rain(method, plan_range, areas):
    plan = pysolver.solve(pysolver.read(CROPS, {"Method": method}))
    assert plan.plan_range == pytest.approx(plan_range, rel=1e-6)
    assert plan.areas.set_index("crop")["area"][list(areas)].tolist() == pytest.approx(list(areas.values()))


def test_its_needs(cli, tmp_path):
    answer = cli("solve", CROPS, "--json", "--output", tmp_path / "a.xlsx").json
    rice, cane = (
        {need["period"]: need["net"] for need in answer["needs"] if need["crop"] == name} for name in ("Rice", "Cane")
    )
    assert (sum(rice.values()), rice["Apr"], rice["Oct"], sum(cane.values())) == pytest.approx(
        (1748.6, 93.1, 33.2, 1250.8), abs=0.05
    )
    wheat = next(row for row in answer["supply"] if (row["crop"], row["level"]) == ("Wheat", "Dry"))
    assert wheat["needed"] == pytest.approx(500 * 10 * 437.1 / 0.6 / 1e6, rel=1e-4)
    assert row_of(sheet_rows(tmp_path / "a.xlsx", "Crop water"), "Wheat", "Dry")[3] == pytest.approx(437.1, abs=0.05)


def test_paddy_is_prepared_before_it_is_planted_and_percolates_after():
    """60 mm over the 6 days before the 3rd of P2, so 40 in P1. Then 8 days of 5 + 2 mm."""
    rice = kind("Rice", 8, Preparation=60, Days_preparation=6, Percolation=2)
    needs = read(farmed([rice], [field("Rice", "P2", 3)])).fields[0].needs
    assert [(need.days, need.net) for need in needs] == [(4, 40), (10, 20 + 8 * 7)]


@pytest.mark.parametrize(
    ("second", "first", "areas"),
    [
        (kind("B", 100), kind("A", 100), [10, 10]),
        (kind("B", 100), kind("A", 100, Perennial="Yes"), [10, 0]),
        (kind("B", 100, Preparation=9, Days_preparation=81), kind("A", 100), [10, 0]),
        (kind("B", 100, Preparation=9, Days_preparation=80), kind("A", 100), [10, 10]),
        (kind("B", 100), kind("A", 361), [5, 5]),
    ],
)
def test_land_is_held_by_orchards_by_preparation_and_twice_by_a_long_crop(second, first, areas):
    """A is planted on day 1 of 360, and earns more. B is planted on day 181."""
    fields = [field("A", Area="[0, 99]", Revenue=9000), field("B", "P2", Area="[0, 99]")]
    assert solve(farmed([first, second], fields, 180, Settings=LAND)).areas["area"].tolist() == pytest.approx(areas)


def test_each_level_has_its_own_need_and_shortage_cost():
    """ETc is 150 mm. 125 mm of rain are 100 effective, so Wet needs 500 m³. Dry needs 1,500 and has 1,000."""
    tables = farmed([kind("A", 30)], [field("A")], 30, 125, Rainfall=[["Level", "P1"], ["Dry", 0]], **TWO_LEVELS)
    plan = solve(tables)
    assert (plan.areas["promise"][0], plan.supply["needed"].tolist()) == (500, [1500, 500])
    assert plan.plan_range[0] == pytest.approx(900 - 0.5 * 900 * 500 / 1500)


def test_a_drought_costs_a_rain_fed_crop_something_in_the_replay(cli, tmp_path):
    """With no rain and no river it misses all 1,500 m³, each at 900 × Ky ÷ (10 × 150)."""
    record = [["Year", "Period", "Nile", "Rain"], [1, "P1", 0, 0], [1, "P2", 0, 0], [2, "P1", 0, None], [2, "P2", 0, 9]]
    tables = farmed([kind("A", 30, Ky=0.5)], [field("A")], 30, 600, Record=record)
    answer = cli("replay", write_folder(tmp_path / "case", tables), "--json").json
    assert [policy["benefit"] for policy in answer["policies"]] == [pytest.approx([450, 900])] * 2
    assert any("no Rain in P1 of 2" in text for text in answer["warnings"])


def test_re_plan_takes_later_rain_from_its_level(cli, tmp_path):
    """Of 1,000 m³ in store, half are kept for a P2 that is expected to be as dry as P1. Then it rains."""
    tables = farmed(
        [kind("A", 60)],
        [field("A", Timing_weight=1)],
        30,
        Rainfall=[["Level", "P1", "P2"], ["Sure", 0, 0]],
        Flows=flows(Nile=[1000, 0]),
        Reservoirs=[["River", "Capacity", "Initial storage"], ["Nile", 9000, 0]],
        Record=[["Year", "Period", "Nile", "Rain"], [1, "P1", 1000, 0], [1, "P2", 0, 900]],
    )
    for rain, kept in ((0, 500), (900, 0)):
        tables["Rainfall"][1][2] = rain
        re_plan = cli("replay", write_folder(tmp_path / "case", tables), "--json").json["policies"][1]
        assert re_plan["storage"][0]["storage"] == pytest.approx([kept, kept], abs=1e-6)


def test_levels_writes_rainfall_and_an_import_keeps_the_rain(cli, tmp_path):
    record = [
        ["Year", "Period", "Nile", "Rain (in)"],
        *([year, t, year - 2000, year - 2000] for year in range(2001, 2005) for t in ("P1", "P2")),
    ]
    folder = write_folder(tmp_path / "case", farmed([kind("A", 9)], [field("A")], Record=record))
    book = tmp_path / "a.xlsm"
    assert cli("new", book, "--from", folder).status == 0
    (gauge := tmp_path / "gauge.csv").write_text("Year,P1,P2\n" + "".join(f"{2000 + n},{n},{n}\n" for n in range(1, 5)))
    for source in (folder, book):
        assert cli("record", source, gauge, "--unit", "m3", "--yes").status == 0
        assert cli("levels", source, "--split", "0.5,0.5", "--yes").status == 0
        assert [level.rain for level in pysolver.read(source).levels] == [(38.1, 38.1), (88.9, 88.9)]


@pytest.mark.parametrize(
    ("tables", "cell", "said"),
    [
        (farmed([kind("A", 9)], [field("A")], Rainfall=[["Level", "P1"], ["Sur", 3]]), "Rainfall!A2", '"Sure"'),
        (farmed([kind("A", 9)], [field("A")], Rainfall=[["Level", "P1"], ["Sure", -3]]), "Rainfall!B2", "0 or more"),
        (farmed([kind("A", 9, Perennial="maybe")], [field("A")]), "Crop types!I2", "yes or no"),
        (farmed([kind("A", 721)], [field("A")], 180), "Fields!B2", "two years"),
        (farmed([kind("A", 5, Preparation=9)], [field("A", "P2")]), "Fields!C2", "prepared for 20 days"),
        (farmed([kind("Rice", 9), kind("Spring wheat", 9)], [field("A", Type="Paddy")]), "Fields!B2", '"Rice"?'),
        (
            farmed([kind("Rice", 9), kind("Spring wheat", 9)], [field("A", Type="wheat")]),
            "Fields!B2",
            '"Spring wheat"?',
        ),
    ],
)
def test_a_fault_names_its_cell(tables, cell, said):
    assert [(place, said in text) for place, text in errors(tables).items()] == [(cell, True)]


def test_a_note_that_is_named_much_like_a_newer_column_still_opens():
    case = read(farmed([kind("A", 9, Percolation_rate=3)], [field("A")]))
    assert case.fields[0].net_need == 45
    assert any('head it "Percolation"' in str(warning) for warning in case.warnings)


def test_the_template_has_the_crops_of_the_tropics():
    names = " ".join(row[0].lower() for row in folder_tables(DISTRICT)["Crop-Types"])
    assert all(name in names for name in ("rice", "sugar cane", "millet", "banana", "citrus", "date palm", "cotton"))


def day_by_day(tables, name):
    """From the tables alone: the field's use by period, and its plantings on each day of the year."""
    own, crop = (
        next(dict(zip(rows[0], row, strict=True)) for row in rows if row[0] == name)
        for rows in (tables["Fields"], tables["Crop types"])
    )
    periods = [row[0] for row in tables["Periods"][1:]]
    days = tables["Periods"][1][1]
    ends = np.cumsum([crop[f"Days {stage}"] for stage in STAGES])
    start = periods.index(own["Planting period"]) * days + own["Planting day"] - 1
    use = [0] * len(periods)
    held = [0] * 360
    for age in range(-19 if crop["Preparation"] else 1, ends[-1] + 1):
        day = (start + age - 1) % 360
        grown = np.clip((age - ends[0]) / (ends[1] - ends[0]), 0, 1) if ends[1] > ends[0] else age > ends[0]
        late = max(age - ends[2], 0) / max(ends[3] - ends[2], 1)
        kc = (
            crop["Kc initial"]
            + grown * (crop["Kc mid"] - crop["Kc initial"])
            + late * (crop["Kc end"] - crop["Kc mid"])
        )
        et0 = tables["Periods"][1 + day // days][3] / days
        use[day // days] += crop["Preparation"] / 20 if age < 1 else kc * et0 + (crop["Percolation"] or 0)
        held[day] += 1
    return use, [max(count, bool(crop["Perennial"])) for count in held]


@pytest.mark.parametrize("seed", range(24))
def test_the_plain_implementation_agrees(seed):
    tables = random_crops(seed)
    method = ["interval", "robust"][seed // 2 % 2]
    case = read(tables, Method=method)
    use, held = day_by_day(tables, case.fields[0].name)
    assert [need.use if need else 0 for need in case.fields[0].needs] == pytest.approx(use)
    assert [case.fields[0].plantings_on(*divmod(day, 360 // len(use))) for day in range(360)] == held
    assert_the_plain_chain_agrees(case, method)


@pytest.mark.parametrize("seed", [2, 3, 8, 9, 10, 11])
@pytest.mark.wide
def test_every_command_takes_them(seed, cli, tmp_path):
    tables = with_record(random_crops(seed), seed)
    tables["Record"] = [[*row, "Rain" if at == 0 else at % 3 * 99] for at, row in enumerate(tables["Record"])]
    folder = write_folder(tmp_path / "case", tables)
    options = ["--set", "Stress draws=9", "--output", tmp_path / "a.xlsx"]
    assert [cli(name, folder, *options).status for name in ("solve", "analyse", "replay", "releases")] == [0] * 4
