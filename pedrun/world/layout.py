"""What every kind of scenario comes down to, before anything is drawn at random."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from shapely.geometry.base import BaseGeometry

from pedrun.config.floor_plan import Routing
from pedrun.config.models import Model
from pedrun.config.people import Duration, Speed
from pedrun.io.yaml_file import Key

Line = tuple[float, float, float, float]


@dataclass(frozen=True)
class Gate:
    """Walking along x through an opening; see pedrun_kernels.state.Goal."""

    sign: float
    entrance: float
    outlet: float
    axis: float
    half_width: float
    end: float


@dataclass(frozen=True)
class Goal:
    """Reached on entering any of its named regions. Without a gate, a floor field leads there."""

    regions: Mapping[str, BaseGeometry]
    gate: Gate | None = None


@dataclass(frozen=True)
class Leg:
    weights: dict[str, float]  # by the names in Layout.goals
    wait: Duration | None = None


@dataclass(frozen=True)
class Inflow:
    start: float
    stop: float
    random: bool


@dataclass(frozen=True)
class Cohort:
    """People who are added in the same way and go the same ways."""

    name: str
    key: Key  # the setting to blame if they do not fit
    count: int
    legs: list[Leg]
    area: BaseGeometry | None = None
    room: BaseGeometry | None = None  # the walls to start clear of, if not the floor's own
    positions: list[tuple[float, float]] | None = None
    inflow: Inflow | None = None
    delay: Duration | None = None
    speed: Speed | None = None  # None: that of `agents`
    parameters: dict[str, float] = field(default_factory=dict)
    stream: tuple[int, int] = (0, 0)  # keeps its random numbers apart from other cohorts'

    def model(self, shared: Model) -> Model:
        return shared.changed(self.parameters)


@dataclass(frozen=True, eq=False)
class Layout:
    walkable: BaseGeometry
    cohorts: list[Cohort]
    goals: dict[str, Goal]
    lines: dict[str, Line] = field(default_factory=dict)
    areas: dict[str, BaseGeometry] = field(default_factory=dict)
    zones: list[tuple[BaseGeometry, float]] = field(default_factory=list)
    routing: Routing = field(default_factory=Routing)
    warnings: list[tuple[Key, str]] = field(default_factory=list)  # allowed, but seldom meant
    period: float = 0.0
    single_file: bool = False
    lane_width: float = 0.0  # above 0: lanes are looked for across this much y, in the first area
