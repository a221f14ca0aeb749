"""How a scenario type's results are shown, and which experiments test a model for it."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

from pedrun.analysis.experiments import Experiment


@dataclass(frozen=True)
class Situation:
    """What a scenario asks of a model. With a `key`, only in runs to whose value it `applies`."""

    name: str
    experiments: Sequence[str]
    key: str = ""
    applies: Callable[[float], bool] = bool


_DOOR_FLOWS = ("seyfried_flow", "liddle_flow", "liddle_density")  # at 0.8 to 2.5 m
_WIDTH, _SHARE = "scenario.width", "scenario.counterflow"

DOORS = Situation("flow through a door", _DOOR_FLOWS)
ONE_DOOR = (
    DOORS,
    Situation("a narrow gate", ("gate_flow",), _WIDTH, lambda width: width < 0.8),
    Situation(
        "a wide door", ("wide_door_flow", "wide_door_use"), _WIDTH, lambda width: width > 2.5
    ),
)
SINGLE_FILE = (Situation("single file", ("single_file",)),)
CORRIDOR = (
    Situation("one-way flow", ("weidmann", "zhang_one_way"), _SHARE, lambda share: share in (0, 1)),
    Situation(
        "counterflow",
        ("zhang_counterflow", "counterflow_flow", "counterflow_time"),
        _SHARE,
        lambda share: 0 < share < 1,
    ),
    Situation(DOORS.name, _DOOR_FLOWS, "scenario.narrowing.width"),
)
ANY_FLOOR = (
    DOORS,
    Situation("corners", ("corner_speed_before", "corner_speed_after", "corner_distance")),
    Situation("jammed corridors", ("corridor_flow", "corridor_time")),
)


@dataclass(frozen=True)
class Presentation:
    """It holds no settings, so the type's name in a manifest is enough to draw a report."""

    metrics: Sequence[str] = ("evacuation_time", "evacuation_time_95", "flow")
    """The summary columns in a sweep's table. The first is the main metric."""
    main_figure: Sequence[str] = ()
    """Further panels of the figure that ends a sweep. With `jam_probability` here, the table
    shows it too."""
    report_curves: Sequence[str] = ()
    """Further curves in a report, straight after that of the main metric."""
    x_keys: Sequence[str] = ("scenario.width",)
    """The swept keys that are preferred for the x axis. In a steady scenario they set the
    density, and the measured density is drawn in their place."""
    labels: Mapping[str, str] = field(default_factory=dict)
    """Labels of columns that differ from the usual ones."""
    experiments: Mapping[tuple[str, str], Sequence[Experiment]] = field(default_factory=dict)
    """The published measurements to draw, for each pair of x and metric."""
    situations: Sequence[Situation] = ANY_FLOOR
    """What it asks of a model. A preset whose score card fails at one of these gets a note."""
    counts_exits: bool = False
    """Whether N(t) shows the people who have left, even if there are measuring lines."""
    single_file: bool = False
    """Density is per metre, and a space-time diagram replaces the maps."""
    path_seconds: float = math.inf
    """Trajectories are drawn for this long before the end of a run."""

    @property
    def flow_metric(self) -> str:
        """The column that equals density times speed."""
        return "flow" if self.single_file else "specific_flow"
