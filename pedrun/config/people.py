"""What differs from person to person: speeds, delays and waits."""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, model_validator

from pedrun.config.section import Number, Section, SettingsError, Word, setting

MAX_PEOPLE = 2_000_000


class Speed(Section):
    """A normal distribution of speeds, cut off at both ends. You can also give one number."""

    mean: Number = setting(1.34, "Mean of the desired speeds, m/s.", ge=0, le=10)
    sd: Number = setting(0.26, "Standard deviation of the desired speeds, m/s.", ge=0, le=3)
    min: Number | None = setting(
        None, "Lowest speed (by default mean - 3 sd, but at least mean / 5), m/s.", ge=0, le=10
    )
    max: Number | None = setting(None, "Highest speed (by default mean + 3 sd), m/s.", ge=0, le=20)

    @property
    def bounds(self) -> tuple[float, float]:
        low = max(self.mean - 3 * self.sd, self.mean / 5) if self.min is None else self.min
        return low, self.mean + 3 * self.sd if self.max is None else self.max

    @model_validator(mode="after")
    def _around_the_mean(self) -> Self:
        if not self.bounds[0] <= self.mean <= self.bounds[1]:
            raise ValueError(f"the mean, {self.mean}, must lie between min and max")
        return self


class Duration(Section):
    """A distribution of times. You can also give one number."""

    distribution: Annotated[Literal["fixed", "uniform", "normal", "lognormal"], Word] = setting(
        ...,
        "Shape of the distribution. `fixed` needs `mean`, `uniform` needs `min` and `max`, and "
        "the others need `mean` and `sd`.",
    )
    mean: Number | None = setting(
        None, "Mean of the times, and not of their logarithms, s.", ge=0, le=1e6
    )
    sd: Number | None = setting(
        None, "Standard deviation of the times, and not of their logarithms, s.", gt=0, le=1e6
    )
    min: Number | None = setting(
        None, "Shortest time that is drawn (by default 0), s.", ge=0, le=1e6
    )
    max: Number | None = setting(None, "Longest time that is drawn, s.", ge=0, le=1e6)

    @model_validator(mode="after")
    def _complete(self) -> Self:
        needs = {"fixed": ["mean"], "uniform": ["min", "max"]}.get(
            self.distribution, ["mean", "sd"]
        )
        allowed = needs if "sd" not in needs else [*needs, "min", "max"]
        for name in ("mean", "sd", "min", "max"):
            given = getattr(self, name) is not None
            if not given and name in needs:
                raise SettingsError(((name,), f"is required for {self.distribution}"))
            if given and name not in allowed:
                raise SettingsError(((name,), f"has no effect for {self.distribution}"))
        low, high = self.min or 0.0, 1e6 if self.max is None else self.max
        if low > high or (self.mean is not None and not low <= self.mean <= high):
            raise ValueError("min, mean and max must be in this order")
        if self.distribution == "lognormal" and not self.mean:
            raise SettingsError((("mean",), "must be above 0 for lognormal"))
        return self


def _one_speed(value: Any) -> Any:
    return value if isinstance(value, dict | Speed) else {"mean": value, "sd": 0}


def _one_duration(value: Any) -> Any:
    return value if isinstance(value, dict | Duration) else {"distribution": "fixed", "mean": value}


Speeds = Annotated[Speed, BeforeValidator(_one_speed, json_schema_input_type=Speed | float)]
Durations = Annotated[
    Duration, BeforeValidator(_one_duration, json_schema_input_type=Duration | float)
]


class Agents(Section):
    """Settings for all people. In a floor plan, a group can have its own."""

    desired_speed: Speeds = setting(
        Speed.model_construct(),
        "Speed at which people walk when they are free, as one number or a distribution, m/s.",
    )
    eager: bool = setting(
        False, "Whether they press forward in queues and on stairs, and keep no calm distance."
    )
