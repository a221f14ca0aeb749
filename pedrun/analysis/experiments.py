"""Published measurements of real crowds. docs/validation.md gives the full references."""

import math
from dataclasses import dataclass


@dataclass(frozen=True)
class Experiment:
    credit: str
    points: dict[float, float]


def _flows(credit: str, people: int | None, flows: dict[float, float]) -> Experiment:
    """The published flows count N people in the time from first to last; ours count N - 1."""
    factor = (people - 1) / people if people else 1.0
    return Experiment(credit, {width: flow * factor for width, flow in flows.items()})


# Width in m: flow in 1/s.
SEYFRIED_FLOW = _flows(
    "Seyfried et al. 2009", 60, {0.8: 1.288, 0.9: 1.674, 1.0: 1.900, 1.1: 2.123, 1.2: 2.364}
)
LIDDLE_FLOW = _flows(
    "Liddle et al. 2009",
    176,
    {0.9: 1.593, 1.0: 1.832, 1.1: 1.988, 1.2: 2.312, 1.4: 2.706}
    | {1.6: 2.842, 1.8: 3.551, 2.0: 3.549, 2.2: 4.063, 2.5: 5.116},
)
KRETZ_FLOW = _flows(
    "Kretz et al. 2006",
    None,
    {0.4: 0.88, 0.5: 1.02, 0.6: 1.12, 0.7: 1.23, 0.8: 1.43, 0.9: 1.58, 1.0: 1.85, 1.2: 2.15},
)
MUELLER_FLOW = _flows(
    "Müller 1981", 150, {0.6: 1.497, 0.9: 2.259, 1.2: 2.752, 1.5: 3.589, 1.8: 3.827}
)
BOTTLENECK_FLOWS = (SEYFRIED_FLOW, LIDDLE_FLOW, KRETZ_FLOW, MUELLER_FLOW)

# Width in m: density in front, per m2.
LIDDLE_DENSITY = Experiment(
    "Liddle et al. 2009", {0.9: 4.17, 1.2: 4.86, 1.6: 4.21, 2.0: 4.01, 2.5: 3.73}
)

# Density per m: speed in m/s, on a ring of 17.3 m.
GERMAN_SINGLE_FILE = Experiment(
    "Seyfried et al. 2005 (Germany)",
    {0.775: 0.899, 1.070: 0.557, 1.384: 0.345, 1.713: 0.229, 1.797: 0.168},
)
INDIAN_SINGLE_FILE = Experiment(
    "Chattaraj et al. 2009 (India)",
    {0.908: 0.999, 1.027: 0.833, 1.466: 0.493, 1.701: 0.403, 2.027: 0.326},
)

# Density per m2: speed in m/s, in open corridors.
ZHANG_ONE_WAY = Experiment(
    "Zhang et al. 2011 (one way)",
    {
        0.40: 1.47,
        0.66: 1.45,
        1.19: 1.20,
        1.47: 1.16,
        1.80: 0.98,
        2.38: 0.55,
        2.79: 0.33,
        3.36: 0.18,
    },
)
ZHANG_COUNTERFLOW = Experiment(
    "Zhang et al. 2012 (counterflow)",
    {0.45: 1.52, 0.67: 1.31, 0.99: 1.18, 1.61: 0.85, 2.25: 0.56, 2.56: 0.53},
)
ZHANG_FREE_SPEED = {"mean": 1.55, "sd": 0.18}


def weidmann_speed(density: float) -> float:
    """Weidmann's (1993) curve through many studies, in m/s at a density per m2."""
    return max(1.34 * (1 - math.exp(-1.913 * (1 / density - 1 / 5.4))), 0.0)


# The figures below were measured on trajectories of the Pedestrian Dynamics Data Archive of
# Forschungszentrum Jülich (doi:10.34735/ped.da), as `experiment_measures` defines them.

# Liddle's run with a passage of 1.4 m. Width in m: distance in m.
LIDDLE_APPROACH = Experiment("Liddle et al. 2009", {1.4: 0.14})
LIDDLE_WALL_DISTANCE = Experiment("Liddle et al. 2009", {1.4: 0.25})
# Percentile: distance to the nearest neighbour in the queue, m.
LIDDLE_NEIGHBOURS = Experiment("Liddle et al. 2009", {1: 0.23, 5: 0.28, 50: 0.40})

# A corner 2.4 m wide. Inflow in 1/s: speed in m/s, or median distance from the corner in m.
_HERMES = "Hermes project 2009"
CORNER_SPEED_BEFORE = Experiment(_HERMES, {1.34: 1.42, 2.23: 1.23, 3.20: 0.92, 3.69: 0.70})
CORNER_SPEED_AFTER = Experiment(_HERMES, {1.34: 1.34, 2.23: 1.19, 3.20: 1.09, 3.69: 0.96})
CORNER_DISTANCE = Experiment(_HERMES, {1.34: 0.40, 2.23: 0.76, 3.20: 0.81, 3.69: 0.90})

# Counterflow. The real crowd's density per m2: flow both ways in 1/s, or time over 8 m in s.
_BOTH_WAYS = "Hermes 2009 and BaSiGo 2013"
COUNTERFLOW_FLOW = Experiment(_BOTH_WAYS, {0.98: 3.99, 2.24: 4.35, 2.66: 4.52})
COUNTERFLOW_TIME = Experiment(_BOTH_WAYS, {0.98: 8.1, 2.24: 14.4, 2.66: 16.9})

# Width in m: flow in 1/s, the mean of two runs with 1.15 and 1.17.
GATE_FLOW = Experiment("CrowdQueue project 2018", {0.5: 1.16})

# These two are expectations, and no single experiment. Flow stays close to linear in width, so a
# door passes 2.0 to 2.5 /s per metre, and about half of the people take its middle half.
_WIDE_DOORS = (2.5, 3.0, 4.0, 5.0)
WIDE_DOOR_FLOW = Experiment("Middle of 2.0 to 2.5", dict.fromkeys(_WIDE_DOORS, 2.25))
WIDE_DOOR_USE = Experiment("Even use of the width", dict.fromkeys(_WIDE_DOORS, 0.5))

# Eight runs in corridors 8 m long: six one way, most of them jammed, and two in counterflow.
# The real crowd's density per m2: flow in 1/s, or the time from first to last seen in s.
_ZHANG = "Zhang et al. 2011 and 2012"
_DENSITIES = (2.92, 2.40, 2.05, 1.65, 2.31, 1.82, 1.79, 2.58)
CORRIDOR_FLOW, CORRIDOR_TIME, CORRIDOR_DENSITY = (
    Experiment(_ZHANG, dict(zip(_DENSITIES, values, strict=True)))
    for values in (
        (1.89, 1.91, 2.48, 2.92, 3.97, 5.15, 4.11, 4.53),
        (31.75, 28.43, 20.15, 14.59, 21.08, 14.24, 15.33, 23.10),
        _DENSITIES,
    )
)

# Width in m: flow in 1/s, or the density per m2 in front of the door.
LIAO_FLOW = Experiment("Liao et al. 2014", {3.0: 7.18})
LIAO_DENSITY = Experiment("Liao et al. 2014", {3.0: 5.39})

# A T-junction. Inflow in 1/s: time from first to last seen in s, or density per m2 in an arm.
JUNCTION_TIME = Experiment(_HERMES, {4.2: 10.09})
JUNCTION_DENSITY = Experiment(_HERMES, {4.2: 1.09})

# Head count: the time in s to cross a circle of 20 m, less its first and last 0.5 m.
CIRCLE_TIME = Experiment("Xiao et al. 2019", {64: 12.4})
CIRCLE_SPEED = {"mean": 2.1, "sd": 0.3}
