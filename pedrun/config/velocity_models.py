"""The parameters of the two models in which people anticipate each other's motion."""

from types import ModuleType
from typing import Annotated, ClassVar, Literal

from pedrun.config.model import Model
from pedrun.config.section import Number, Word, setting
from pedrun_kernels.models import ahm, avm


class Avm(Model):
    """Anticipation velocity model (Xu, Chraibi and Seyfried 2021)."""

    kernel: ClassVar[ModuleType] = avm
    dt = 0.05
    door_direction = "field"
    calibrated: ClassVar[dict[str, float]] = {
        "radius": 0.1397,
        "time_gap": 0.9537,
        "strength": 5.889,
        "range": 0.2437,
        "stuck_noise": 3.0,
    }

    radius: Number = setting(0.18, "Of the body, m.", ge=0.05, le=1)
    time_gap: Number = setting(1.06, "T: kept to the person in front, s.", ge=0.05, le=5)
    strength: Number = setting(3.0, "k: how strongly people turn from each other.", ge=0, le=100)
    range: Number = setting(0.1, "D: its decay with the predicted gap, m.", ge=0.005, le=1)
    anticipation: Number = setting(1.0, "t_a: how far people look ahead, s.", ge=0, le=5)
    turn_time: Number = setting(0.3, "tau: the time to take a new heading, s.", ge=0.01, le=5)
    wall_strength: Number = setting(6.0, "k for walls.", ge=0, le=100)
    wall_range: Number = setting(0.05, "D for walls, m.", ge=0.005, le=1)
    cutoff: Number = setting(3.0, "Beyond this distance nothing turns people, m.", ge=1.5, le=10)
    stuck_noise: Number = setting(
        0.0, "A random turn that frees people who block each other; not in the paper.", ge=0, le=5
    )


class Ahm(Model):
    """Anticipating headway model, pedrun's own. Its defaults are its calibrated values."""

    kernel: ClassVar[ModuleType] = ahm
    dt = 0.05
    door_direction = "field"

    preset: Annotated[Literal["paper", "calibrated"], Word] = setting(
        "calibrated", "Both give the defaults."
    )
    diameter: Number = setting(0.21, "l: no two centres come closer than this, m.", ge=0.1, le=1.5)
    margin: Number = setting(0.08, "m: the gap that people keep when they stand, m.", ge=0, le=1)
    cutoff: Number = setting(2.0, "R: people ignore those who are farther away, m.", ge=1.5, le=10)
    strength: Number = setting(0.52, "k: the turn from someone who goes my way.", ge=0, le=20)
    oncoming_strength: Number = setting(
        2.85, "k': the turn from someone who is oncoming or stands.", ge=0, le=20
    )
    range: Number = setting(0.097, "D: its decay with the predicted gap, m.", ge=0.01, le=1)
    keep_right: Number = setting(
        0.02, "b: the bias to pass oncoming people on the right, m/s; below 0, left.", ge=-1, le=1
    )
    pressure: Number = setting(0.46, "P: the push towards lower density.", ge=0, le=5)
    jam_density: Number = setting(
        5.9, "People press on less and less from 2 below this density, per m2.", ge=2, le=20
    )
    wall_distance: Number = setting(
        0.108, "Between the body and a wall at its side, m.", ge=0, le=0.5
    )
    stuck_noise: Number = setting(2.5, "The random turn of those who make no progress.", ge=0, le=5)
    turn_time: Number = setting(0.125, "The time to take a new heading, s.", ge=0.01, le=5)
    time_gap: Number = setting(1.1, "T: kept by someone who wants 1.34 m/s, s.", ge=0.05, le=5)
    pace_share: Number = setting(
        0.7, "lambda: how far faster people keep shorter time gaps.", ge=0, le=1
    )
    following: Number = setting(
        0.725, "alpha: the weight of the leader's speed, against the gap.", ge=0, le=0.95
    )
    width: Number = setting(
        0.305, "w: someone ahead slows me if less than this is between our sides, m.", ge=0, le=1
    )
    oncoming_width: Number = setting(0.2, "w': the same if they are oncoming, m.", ge=0, le=1)
    creep: Number = setting(0.05, "c: the speed past someone at my side, m/s.", ge=0, le=2)
    oncoming_creep: Number = setting(0.4, "c': the same if they are oncoming, m/s.", ge=0, le=2)
    right_of_way: Number = setting(
        0.19, "r: the added speed past someone who is behind me in the stream, m/s.", ge=0, le=5
    )
    bend: Number = setting(1.05, "beta: how much a bend slows a crowd, m2.", ge=0, le=10)
    bend_speed: Number = setting(0.94, "A bend slows nobody below this, m/s.", ge=0, le=10)
    acceleration_time: Number = setting(0.18, "The time to gain speed, s.", ge=0, le=5)
