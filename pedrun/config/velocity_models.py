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

    radius: Number = setting(0.18, "Radius of the body, m.", ge=0.05, le=1)
    time_gap: Number = setting(
        1.06, "Time gap that people keep to the person in front (T), s.", ge=0.05, le=5
    )
    strength: Number = setting(
        3.0, "Strength with which people turn away from each other (k).", ge=0, le=100
    )
    range: Number = setting(
        0.1, "Decay length of the turn from people, over the predicted gap (D), m.", ge=0.005, le=1
    )
    anticipation: Number = setting(
        1.0, "Time for which people predict the motion of others (t_a), s.", ge=0, le=5
    )
    turn_time: Number = setting(
        0.3, "Relaxation time, in which a person takes a new heading (tau), s.", ge=0.01, le=5
    )
    wall_strength: Number = setting(
        6.0, "Strength with which people turn away from walls.", ge=0, le=100
    )
    wall_range: Number = setting(0.05, "Decay length of the turn from walls, m.", ge=0.005, le=1)
    cutoff: Number = setting(
        3.0, "Distance beyond which nothing makes a person turn, m.", ge=1.5, le=10
    )
    stuck_noise: Number = setting(
        0.0,
        "Strength of a random turn that frees people who block each other. The paper has none.",
        ge=0,
        le=5,
    )


class Ahm(Model):
    """Anticipating headway model, pedrun's own. Its defaults are its calibrated values."""

    kernel: ClassVar[ModuleType] = ahm
    dt = 0.05
    door_direction = "field"

    preset: Annotated[Literal["paper", "calibrated"], Word] = setting(
        "calibrated", "Both presets give the default values."
    )
    diameter: Number = setting(
        0.21,
        "Diameter of the body, and so the least distance between two centres (l), m.",
        ge=0.1,
        le=1.5,
    )
    margin: Number = setting(
        0.08,
        "Gap that standing people keep between their bodies (m in the equations), m.",
        ge=0,
        le=1,
    )
    cutoff: Number = setting(
        2.0, "Distance beyond which people ignore each other (R), m.", ge=1.5, le=10
    )
    strength: Number = setting(
        0.52, "Strength of the turn away from someone who walks the same way (k).", ge=0, le=20
    )
    oncoming_strength: Number = setting(
        2.85, "Strength of the turn away from someone who is oncoming or stands (k').", ge=0, le=20
    )
    range: Number = setting(
        0.097, "Decay length of the turn, over the predicted gap (D), m.", ge=0.01, le=1
    )
    keep_right: Number = setting(
        0.02,
        "Bias to pass oncoming people on the right, or on the left if negative (b), m/s.",
        ge=-1,
        le=1,
    )
    pressure: Number = setting(0.46, "Strength of the push towards lower density (P).", ge=0, le=5)
    jam_density: Number = setting(
        5.9,
        "Density in people per m2. From 2 below it, people press forward less and less.",
        ge=2,
        le=20,
    )
    wall_distance: Number = setting(
        0.108, "Gap that people keep between the body and a wall at their side, m.", ge=0, le=0.5
    )
    stuck_noise: Number = setting(
        2.5, "Strength of the random turn of people who make no progress.", ge=0, le=5
    )
    turn_time: Number = setting(
        0.125, "Relaxation time, in which a person takes a new heading, s.", ge=0.01, le=5
    )
    time_gap: Number = setting(
        1.1, "Time gap of a person whose desired speed is 1.34 m/s (T), s.", ge=0.05, le=5
    )
    pace_share: Number = setting(
        0.7,
        "How much the time gap depends on the desired speed (lambda). With 0, all people have "
        "the same.",
        ge=0,
        le=1,
    )
    following: Number = setting(
        0.725,
        "Weight of the speed of the person in front, against that of the gap (alpha).",
        ge=0,
        le=0.95,
    )
    width: Number = setting(
        0.305,
        "Sideways gap between two bodies below which the person in front is in the way (w), m.",
        ge=0,
        le=1,
    )
    oncoming_width: Number = setting(
        0.2, "The value of `width` for an oncoming person (w'), m.", ge=0, le=1
    )
    creep: Number = setting(
        0.05, "Added speed for passing someone who is only partly in the way, m/s.", ge=0, le=2
    )
    oncoming_creep: Number = setting(
        0.4, "The value of `creep` for an oncoming person, m/s.", ge=0, le=2
    )
    right_of_way: Number = setting(
        0.19,
        "Added speed for passing someone who is further back in the stream (r), m/s.",
        ge=0,
        le=5,
    )
    bend: Number = setting(
        1.05, "Strength with which a bend slows a crowd (beta), m2.", ge=0, le=10
    )
    bend_speed: Number = setting(0.94, "Speed below which a bend slows nobody, m/s.", ge=0, le=10)
    acceleration_time: Number = setting(
        0.18, "Relaxation time, in which a person gains speed, s.", ge=0, le=5
    )

    def interaction_limits(self) -> tuple[float, float]:
        return self.cutoff, ahm.WALL_CUTOFF
