"""What a design will take, roughly, before it is run."""

from pedrun.config.settings import Settings
from pedrun.scenarios.base import layout_of, scenario_of
from pedrun.studies.runs import Design

_BYTES_A_FRAME_ROW = 10
_BYTES_A_PERSON = 60  # in the people table, and in the part that it is built from
_BYTES_A_RUN = 2000
_SPECIFIC_FLOW = 1.3  # 1/(m s); the models lie between half and 1.5 times this
_SPEED = 1.0  # m/s
_SAMPLE = 200  # points looked at


def disk_bytes(design: Design) -> float:
    """Good to a factor of about three, since it must guess how long people will take."""
    points = design.points[:: len(design.points) // _SAMPLE + 1]
    total = 0.0
    for point in points:
        people, seconds = _people_and_stay(point.settings)
        rows = people * seconds / point.settings.dt / design.every if design.every else 0
        total += _BYTES_A_FRAME_ROW * rows + _BYTES_A_PERSON * people + _BYTES_A_RUN
    return total * len(design) / len(points)


def _people_and_stay(settings: Settings) -> tuple[int, float]:
    layout = layout_of(settings)
    people = sum(group.count for group in layout.groups)
    if layout.period:
        return people, settings.limit
    x0, y0, x1, y1 = layout.walkable.bounds
    at_start = sum(group.count for group in layout.groups if not group.inflow)
    doors = scenario_of(settings).exit_width(layout)
    stay = max(x1 - x0, y1 - y0) * 0.7 / _SPEED + at_start / (2 * _SPECIFIC_FLOW * doors)
    return people, min(stay, settings.limit)
