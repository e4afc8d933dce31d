"""Random districts as engineers type them: a Priority for each user, 999999 for "never", and often no ranges at all."""

import random

from tests.districts.crops import MONTHS
from tests.districts.rules import rows

NEVER = 999999


class _Maker:
    def __init__(self, seed):
        self.rng = rng = random.Random(f"typed {seed}")
        self.width = rng.choice([0, 0, 0.1, 0.2])
        self.size = rng.choice([1, 1, 0.01, 1000])
        self.periods = MONTHS if rng.random() < 0.2 else MONTHS[3 : 3 + rng.randint(2, 5)]
        self.rivers = [f"River {number}" for number in range(rng.randint(1, 4))]
        self.towns = [f"User {number}" for number in range(rng.randint(1, 6))]
        self.fields = [f"Field {number}" for number in range(rng.choice([0, 2, 4, 8]))]
        self.dams = rng.sample(self.rivers, rng.randint(0, len(self.rivers)))
        self.ranking = rng.choice(["none", "few", "chain", "chain"])
        self.has_minimums = rng.random() < 0.4
        self.usual_flow = {
            (river, period): rng.choice([0, 1, 3, 10, 30]) * self.size * rng.uniform(0.5, 1.5)
            for river in self.rivers
            for period in self.periods
        }

    def sometimes(self, *values, chance=0.3):
        return self.rng.choice(values) if self.rng.random() < chance else None

    def volume(self, *values, chance=1):
        value = self.sometimes(*values, chance=chance)
        return value if value in (None, NEVER) else value * self.size

    def around(self, value):
        if value == NEVER or not self.width:
            return value
        return f"[{value * (1 - self.width):.6g}, {value * (1 + self.width):.6g}]"

    def rights(self, number):
        rights = {
            "Priority": {"none": None, "few": self.sometimes(1, 2, chance=0.7), "chain": 1880 + number}[self.ranking]
        }
        rights["Minimum_supply"] = self.sometimes(0.1, 0.5, 0.9) if self.has_minimums else None
        rights["Timing_weight"] = self.sometimes(0, 1, chance=0.5)
        if self.rng.random() < 0.3:
            rights["Returns_to"] = self.rng.choice(self.rivers)
            rights["Return_share"] = self.rng.choice([0.2, 0.4, 1])
            rights["Return_delay"] = self.sometimes("0.5, 0.5", "0.25, 0.5, 0.25")
        return rights

    def town(self, name, number):
        benefit = self.rng.choice([0.2, 0.5, 0.5])
        loss = self.rng.choice([0.4, 2, 2, NEVER])
        return {
            "Crop": name,
            "Benefit": self.around(benefit),
            "Shortage_cost": self.around(loss),
            **self.rights(number),
        }

    def field(self, name, number):
        return {
            "Crop": name,
            "Area_low": self.rng.choice([0, 50]) * self.size,
            "Area_high": self.volume(500, 2000, 2000),
            "Revenue": self.around(self.rng.choice([1500, 1500, 6000])),
            "Cost": self.around(800),
            "Field_efficiency": self.rng.choice([0.6, 0.9]),
            **self.rights(number),
        }

    def canal(self, river, user):
        canal = {"River": river, "Crop": user, "Capacity": self.volume(5, 20, NEVER, chance=0.3)}
        canal["Allocation_cost"] = self.sometimes(0.01, 0.05)
        if user in self.towns:
            high = self.volume(4, 10, 10, 30)
            canal |= {"Target_low": self.rng.choice([0, high / 2, high]), "Target_high": high}
            canal["Delivered_so_far"] = self.sometimes(0, high / 2, high * 1.1, chance=0.2)
        return canal

    def dam(self, river):
        dam = {"River": river, "Capacity": self.volume(20, 100), "Dead_storage": self.volume(2, chance=0.5)}
        dam |= {"Initial_storage": self.volume(5, 20), "Final_storage": self.volume(3, 5, chance=0.5)}
        dam |= {"Storage_now": self.volume(2, 10, 20), "Carry-over_value": self.sometimes(0, 0.08, chance=0.5)}
        return dam | ({"Head": 45, "Power_price": 60} if self.rng.random() < 0.2 else {})

    def rule(self, river, name, *values):
        return [river, name, *(self.volume(*values, chance=0.5) for _ in self.periods)]

    def rules(self):
        rules = [self.rule(river, "Required flow", 0.3, 2) for river in self.rivers]
        rules += [self.rule(river, "Environmental flow", 0.1, 1) for river in self.rivers]
        rules += [self.rule(river, "Least storage", 8, 15) for river in self.dams]
        return [["River", "Rule", *self.periods], *(rule for rule in rules if self.rng.random() < 0.3)]

    def record(self):
        """Whole years, too few for the adaptive policy or just enough, and the start of one more."""
        years = self.rng.choice([3, 10])
        record = []
        for year in range(years + 1):
            wetness = self.rng.choice([0.2, 0.6, 1, 1, 2])
            for period in self.periods[: self.rng.randint(1, len(self.periods))] if year == years else self.periods:
                flows = (float(f"{self.usual_flow[river, period] * wetness:.3g}") for river in self.rivers)
                record.append([2001 + year, period, *flows])
        return [["Year", "Period", *self.rivers], *record]

    def tables(self):
        rng = self.rng
        users = self.towns + self.fields
        levels = {"Dry": 0.4, "Normal": 1, "Wet": 1.7}
        tables = {
            "Periods": [["Period"], *([period] for period in self.periods)],
            "Crops": rows(*(self.town(name, number) for number, name in enumerate(self.towns))),
            "Rivers": rows(
                *(
                    {"River": river, "Flows_into": rng.choice([None, *self.rivers[number + 1 :]])}
                    | {"Efficiency": self.around(rng.choice([0.7, 0.8])) if rng.random() < 0.5 else None}
                    for number, river in enumerate(self.rivers)
                )
            ),
            "Canals": rows(
                *(
                    self.canal(river, user)
                    for user in users
                    for river in rng.sample(self.rivers, min(rng.choice([1, 1, 2]), len(self.rivers)))
                )
            ),
            "Levels": [["Level", "Probability"], ["Dry", 0.2], ["Normal", 0.6], ["Wet", 0.2]],
            "Flows": [["River", "Level", *self.periods]]
            + [
                [river, level, *(self.around(self.usual_flow[river, period] * share) for period in self.periods)]
                for river in self.rivers
                for level, share in levels.items()
            ],
            "Rules": self.rules(),
            "Record": self.record(),
            "Settings": [
                ["Setting", "Value"],
                ["Format version", 3],
                ["Method", rng.choice(["robust", "robust", "interval", "fuzzy"])],
                ["Volume unit", "MCM"],
                ["Policy", rng.choice(["adaptive", "re-plan"])],
                ["Risk weight", rng.choice([0, 0, 0, 0.5])],
                ["Stress draws", 10],
            ],
        }
        if self.fields:
            first = len(self.towns)
            tables["Fields"] = rows(*(self.field(name, number) for number, name in enumerate(self.fields, first)))
            tables["Needs"] = [["Crop", *self.periods]] + [
                [name, *(rng.choice([None, 60, 150]) for _ in self.periods[1:]), 90] for name in self.fields
            ]
        if self.dams:
            tables["Reservoirs"] = rows(*map(self.dam, self.dams))
        if buyers := [user for user in users if rng.random() < 0.25]:
            tables["Alternatives"] = [["Crop", "Alternative", "Cost", "Volume", "Take-or-pay"]] + [
                [user, "Wells", self.around(0.3), self.around(self.volume(1.5, 4)), rng.choice([1, 1, 0])]
                for user in buyers
            ]
        return tables


def typed_district(seed):
    return _Maker(seed).tables()


def _with_fixed_promises(table, members):
    header, *given = table
    low = next(at for at, name in enumerate(header) if name in ("Target low", "Area low"))
    fixed = [
        [*row[:low], row[low + 1], *row[low + 1 :]] if row[header.index("Crop")] in members else row for row in given
    ]
    return [header, *fixed]


def typed_drought(seed):
    """A typed district whose users fall into a few classes, with equal shares, cuts, stages, reserves and lakes."""
    maker = _Maker(seed)
    maker.ranking = "few"
    rng = maker.rng
    tables = maker.tables()
    tables["Settings"][1][1] = 4
    tables["Periods"] = [["Period", "Evaporation"], *([period, rng.choice([-20, 60, 200])] for period in maker.periods)]
    equal = [number for number in (1, 2) if rng.random() < 0.7]
    tables["Priorities"] = [["Priority", "Name", "Sharing"]]
    tables["Priorities"] += [[number, f"Class {number}", "equal" if number in equal else None] for number in (1, 2)]
    users = [
        dict(zip(tables[name][0], row, strict=True)) for name in ("Crops", "Fields") for row in tables.get(name, [])[1:]
    ]
    for name in {"Canals", "Fields"} & tables.keys():
        tables[name] = _with_fixed_promises(tables[name], {user["Crop"] for user in users if user["Priority"] in equal})
    stages = [
        [f"{stage} {dam}", dam, share] for dam in maker.dams for stage, share in (("Alert", "50%"), ("Crisis", "20%"))
    ]
    tables["Stages"] = [["Stage", "River", "Storage"], *stages]
    whens = ["Dry", "Dry", "Normal", *(row[0] for row in stages)]
    who = ["Class 1", "Class 2", *maker.towns]
    pairs = sorted({(rng.choice(who), rng.choice(whens)) for _ in range(rng.randint(0, 4))})
    tables["Cuts"] = [["Who", "When", "Supply"], *([*pair, rng.choice([0, "50%", "80%"])] for pair in pairs)]
    rules = [[*row[:2], None, None, *row[2:]] for row in tables["Rules"][1:]]
    rules += [[*row[:2], rng.choice(whens), None, *(figure and figure / 2 for figure in row[4:])] for row in rules]
    rules += [
        [*row[:2], None, None, *row[2:]] for river in maker.rivers if (row := maker.rule(river, "Normal flow", 5, 20))
    ]
    for row in (row for row in rules if row[1] in ("Required flow", "Least storage")):
        row[3] = maker.sometimes(1, 1.5, 2, 9, chance=0.6)
    tables["Rules"] = [["River", "Rule", "When", "Priority", *maker.periods], *rules]
    points = ((0, 50), (20, 400), (100, 1500))
    lakes = [[dam, storage * maker.size, area * maker.size] for dam in maker.dams[:2] for storage, area in points]
    return tables | {"Lakes": [["River", "Storage", "Area"], *lakes]}
