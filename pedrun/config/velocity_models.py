"""The parameters of the two models in which people anticipate each other's motion."""

from types import ModuleType
from typing import Annotated, Any, ClassVar, Literal

from pedrun.config.model import RETIRED, Model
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


def _retired() -> Any:
    return setting(None, RETIRED, ge=0)


class Ahm(Model):
    """Anticipating headway model, pedrun's own. Its defaults are its calibrated values."""

    kernel: ClassVar[ModuleType] = ahm
    looks_ahead = True
    dt = 0.05
    door_direction = "field"

    preset: Annotated[Literal["paper", "calibrated"], Word] = setting(
        "calibrated", "Both presets give the default values."
    )
    # The order of the keys is part of the run ids that earlier releases stored.
    diameter: Number = setting(
        0.21,
        "Diameter of the body, and so the least distance between two centres (l), m.",
        ge=0.1,
        le=1.5,
    )
    margin: Number = setting(
        0.1091,
        "Gap between two bodies below which people push each other away (m in the equations), m.",
        ge=0,
        le=1,
    )
    cutoff: Number = setting(
        2.0, "Distance beyond which people ignore each other (R), m.", ge=1.5, le=10
    )
    strength: Number = setting(
        1.27, "Strength of the turn away from someone who walks the same way (k).", ge=0, le=20
    )
    oncoming_strength: Number = setting(
        3.704, "Strength of the turn away from someone who is oncoming or stands (k').", ge=0, le=20
    )
    range: Number = setting(
        0.08875, "Decay length of the turn, over the predicted gap (D), m.", ge=0.01, le=1
    )
    keep_right: Number = setting(
        0.02,
        "Bias to pass oncoming people on the right, or on the left if negative (b), m/s.",
        ge=-1,
        le=1,
    )
    pressure: Number = setting(0.131, "Strength of the push towards lower density (P).", ge=0, le=5)
    jam_density: Number | None = _retired()
    wall_distance: Number = setting(
        0.03553, "Gap that people keep between the body and a wall at their side, m.", ge=0, le=0.5
    )
    stuck_noise: Number = setting(
        0.6, "Strength of the random turn of people who make no progress.", ge=0, le=5
    )
    turn_time: Number = setting(
        0.1413, "Relaxation time, in which a person takes a new heading, s.", ge=0.01, le=5
    )
    time_gap: Number = setting(
        0.8943, "Time gap that people keep to those in front (T), s.", ge=0.05, le=5
    )
    pace_share: Number | None = _retired()
    following: Number = setting(
        0.9825,
        "Weight of the speed of the people in front, against that of their spacing (alpha).",
        ge=0,
        le=1,
    )
    width: Number = setting(
        0.1769,
        "Sideways gap between two bodies below which the person in front is in the way (w), m.",
        ge=0,
        le=1,
    )
    oncoming_width: Number | None = _retired()
    creep: Number | None = _retired()
    oncoming_creep: Number | None = _retired()
    right_of_way: Number | None = _retired()
    bend: Number = setting(0.3732, "Strength with which a bend slows a crowd (beta).", ge=0, le=10)
    bend_speed: Number | None = _retired()
    acceleration_time: Number = setting(
        0.9641, "Relaxation time, in which a person gains speed, s.", ge=0, le=5
    )
    crossing: Number = setting(
        0.1421,
        "Weight of someone in front who stands or crosses one's way (chi).",
        ge=0,
        le=2,
    )
    headway_range: Number = setting(
        1.109, "Decay length of the weight of the people in front (L), m.", ge=0.05, le=5
    )
    standing_gap: Number = setting(
        0.3461, "Gap between bodies at which a single file stands still (s0), m.", ge=0, le=2
    )

    def interaction_limits(self) -> tuple[float, float]:
        return self.cutoff, ahm.WALL_CUTOFF
