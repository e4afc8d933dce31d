"""What This month says. Volumes are in volume units, and areas in ha."""

from dataclasses import asdict, dataclass
from typing import Any

from pysolver.case.fuzzy import Pair
from pysolver.case.water import Case
from pysolver.errors import Finding
from pysolver.operation.policies.conditions import Conditions
from pysolver.operation.policies.policy import Policy
from pysolver.operation.this_month.announcement import Announcement
from pysolver.operation.this_month.shortage_reasons import Why
from pysolver.operation.this_month.today import Timing
from pysolver.results.gates import Gate
from pysolver.results.shares import Share
from pysolver.water.answers.results import ResultRow


@dataclass(frozen=True)
class Release:
    """What one canal is to carry now. `allocation` reaches the crop, and `taken` leaves the river for it."""

    river: str
    crop: str
    allocation: float
    taken: float


@dataclass(frozen=True)
class Purchase:
    """The metered water that one user is to buy now."""

    crop: str
    alternative: str
    volume: float


@dataclass(frozen=True)
class Balance:
    """One river's water balance in this period.

    `from_elsewhere` is what the rivers above let pass, with returns and seepage.
    """

    river: str
    storage_now: float
    flow: float
    withdrawn: float
    evaporated: float
    outflow: float
    storage: float
    from_elsewhere: float


@dataclass(frozen=True)
class Miss:
    """A rule that is missed from the period `first` on, by `volume` in all."""

    rule: str
    river: str
    first: str
    volume: float


@dataclass(frozen=True)
class Prospect:
    """What is supplied from now to the year's end, should the later periods be those of this level."""

    level: str
    supplied: dict[str, float]
    storage: dict[str, float]
    needed: dict[str, float]
    missed: list[Miss]


@dataclass(frozen=True)
class Area:
    """A field's area, and when it is decided.

    One that comes later is a range over the futures. One that `is_the_plans` was not typed, and is not chosen.
    """

    crop: str
    decide_by: str
    state: Timing
    area: Pair
    is_the_plans: bool


@dataclass(frozen=True)
class Target:
    """A canal's promise that is chosen now."""

    river: str
    crop: str
    target: float


@dataclass(frozen=True)
class Shortage:
    """A user's shortage now, and its reason.

    `because` names the dam, rule, canal or user. It is empty where nothing could be shown.
    """

    crop: str
    short: float
    reason: Why
    because: str


@dataclass(frozen=True, eq=False)
class Advice:
    """All that This month says. `demand` is each crop's now. `targets` are those that are chosen now."""

    case: Case
    policy: type[Policy]
    as_of: list[str] | None  # for a past period: what was taken for today's facts
    year: str
    period: int
    level: str  # the nearest to the flow so far
    conditions: Conditions
    is_declared: bool  # whether Record has declared the level in force
    shares: list[Share]
    announcement: Announcement | None  # under an allocation rule
    flow_so_far: float
    areas: list[Area]
    targets: list[Target]
    releases: list[Release]
    purchases: list[Purchase]
    cuts: list[Shortage]
    rivers: list[Balance]
    demand: dict[str, float]
    outlook: list[Prospect]
    to_come: dict[str, float]  # by future or level, driest first: the flow after this period
    fan: dict[str, list[list[float]]]  # by dam, in that order and by period: the storage at its end
    of_parts: list[ResultRow]  # for one level
    gates: list[Gate]  # for one level and one period
    pumps: list[Gate]  # the same
    notes: list[str]
    findings: tuple[Finding, ...]
    warnings: list[str]
    withheld: list[str]  # those of the warnings that `cuts` says again

    @property
    def follows_the_level(self) -> bool:
        """Whether the level in force matters: it was declared, or a rule or a cut names a level."""
        return self.is_declared or self.case.has_rules_by_level

    def rate(self, volume: float) -> float | None:
        """Turn a volume in this period into m³/s."""
        seconds = self.case.periods[self.period].seconds
        return volume * self.case.settings.volume_unit / seconds if seconds else None

    def to_dict(self) -> dict[str, Any]:
        available = self.announcement.bulletin.available if self.announcement else None
        return {
            "year": self.year,
            "period": self.case.periods[self.period].name,
            "policy": self.policy.name,
            "level": self.conditions.level if self.follows_the_level else self.level,
            "stages": list(self.conditions.stages),
            "shares": [share.to_dict() for share in self.shares],
            "available": available.to_dict() if available else None,
            "releases": [asdict(release) | {"rate": self.rate(release.allocation)} for release in self.releases],
            "bought": list(map(asdict, self.purchases)),
            "awards": [
                {"river": gate.river, "owed": float(account.owed[0, 0]), "paid": float(account.paid[0, 0])}
                for gate in self.gates
                if (account := gate.account)
            ],
            "areas": [asdict(area) | {"area": list(area.area)} for area in self.areas],
            **{name: list(map(asdict, getattr(self, name))) for name in ("targets", "cuts", "rivers", "outlook")},
            "notes": [*(self.as_of or ()), *self.notes],
            "warnings": self.warnings,
        }
