"""What a scenario asks of a model, and the experiments of the score card that test it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class Job:
    """With a dotted `key`, it is a job only of the runs to whose value it `applies`."""

    name: str
    experiments: Sequence[str]
    key: str = ""
    applies: Callable[[float], bool] = bool


_DOOR_FLOWS = ("seyfried_flow", "liddle_flow", "liddle_density")  # at 0.8 to 2.5 m
_WIDTH, _SHARE = "scenario.width", "scenario.counterflow"

DOORS = Job("flow through a door", _DOOR_FLOWS)
ONE_DOOR = (
    DOORS,
    Job("a narrow gate", ("gate_flow",), _WIDTH, lambda width: width < 0.8),
    Job("a wide door", ("wide_door_flow", "wide_door_use"), _WIDTH, lambda width: width > 2.5),
)
SINGLE_FILE = (Job("single file", ("single_file",)),)
CORRIDOR = (
    Job("one-way flow", ("weidmann", "zhang_one_way"), _SHARE, lambda share: share in (0, 1)),
    Job(
        "counterflow",
        ("zhang_counterflow", "counterflow_flow", "counterflow_time"),
        _SHARE,
        lambda share: 0 < share < 1,
    ),
    Job(DOORS.name, _DOOR_FLOWS, "scenario.narrowing.width"),
)
ANY_FLOOR = (
    DOORS,
    Job("corners", ("corner_speed_before", "corner_speed_after", "corner_distance")),
)
