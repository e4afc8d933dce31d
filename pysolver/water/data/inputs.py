"""Which inputs a case uses, so that what leans on a knowledge of the rules can step aside for one that it never saw."""

from dataclasses import fields

from pysolver.case.water import Case


def input_names(**attributes: str) -> frozenset[str]:
    return frozenset(f"{kind}.{name}" for kind, names in attributes.items() for name in names.split())


# Spelt out and closed: an input that is added later must not be here. Whatever learns of it adds it to its own set.
OF_VERSION_2 = input_names(
    Case="crops rivers canals alternatives levels flows settings warnings periods reservoirs fields",
    Crop="name benefit shortage_cost minimum_supply timing_weight pattern",
    Field="name area revenue cost efficiency minimum_supply timing_weight ky needs",
    River="name transport_cost efficiency flows_into environmental_flow",
    Reservoir="river capacity initial_storage dead_storage final_storage carry_over_value surface_area storage_now",
    Canal="river crop target max_allocation allocation_cost capacity peak_flow",
    Alternative="crop name cost volume take_or_pay",
    Level="name probability",
    Flow="river level flow period",
    Period="name days et0 rain evaporation",
    Settings="method measure shape default_spread objective_level_low objective_level_high constraint_level_low "
    "constraint_level_high aspiration_low aspiration_high risk_weight risk_tail volume_unit land currency solver gap "
    "time_limit sweep_table sweep_where sweep_field sweep_from sweep_to sweep_steps stress_draws stress_seed "
    "record_split record_unit format_version",
)
OF_RULES = OF_VERSION_2 | {"Environmental flow", "Required flow", "Most storage", "Least storage", "Power price"}
OF_RULES |= input_names(
    Case="intakes rules",
    Crop="priority returns_to return_share return_delay",
    Field="priority returns_to return_share return_delay",
    Reservoir="head turbine_flow turbine_efficiency power_price",
    Canal="intake",
    Intake="name river efficiency capacity peak_flow land seeps_to",
    Rule="river name values",
)

OF_CROP_WATER = OF_RULES | input_names(Field="is_perennial", Level="rain")
OF_DROUGHTS = OF_CROP_WATER | {"Normal flow"}
OF_DROUGHTS |= input_names(
    Case="priorities cuts stages lakes",
    Rule="when priority",
    Priority="number name sharing",
    SupplyCut="who users when supply",
    DroughtStage="name river storage",
    Lake="river points",
)
OF_GROUNDWATER = OF_DROUGHTS | {"Award"}
OF_GROUNDWATER |= input_names(Reservoir="kind drainage cost_when_empty", Canal="covers_shortage")
# What the reader has already turned into other inputs, what only labels the results, and what only a policy reads.
OUTSIDE_THE_MODEL = input_names(
    Case="timetable curves",
    Priority="announced",
    Crop="decide_by",
    Field="decide_by planted",
    River="forecast own_flow paid_so_far",
    Reservoir="carry_over_is_blank",
    Level="up_to",
    Lake="dead_storage",
    Canal="delivered_so_far",
    Period="et0_assumes named dates",
    Settings="volume_name area_unit depth_unit flow_unit price_per latitude altitude policy year_starts as_of "
    "district plan_year compare_with replay_buys announce_in declare_level_in exceedance",
)


def inputs_used(case: Case) -> frozenset[str]:
    """Name each input that is anywhere not its default. One that has no default is always in use. And each rule."""
    tables = (rows for rows in vars(case).values() if isinstance(rows, tuple) and rows and rows is not case.warnings)
    used = frozenset(
        f"{type(rows[0]).__name__}.{item.name}"
        for rows in [(case,), (case.settings,), *tables]
        for item in fields(rows[0])
        if any(getattr(row, item.name) != item.default for row in rows)
    )
    return used - OUTSIDE_THE_MODEL | {rule.name for rule in case.rules}
