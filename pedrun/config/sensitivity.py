"""`sweep.sensitivity`: the points that Morris's or Sobol's method needs, from SALib."""

import warnings
from typing import Annotated, Any, Literal, Self

from pydantic import model_validator

from pedrun.config.section import Interval, Section, SettingsError, Whole, Word, setting
from pedrun.errors import import_extra

_MOST_POINTS = 1_000_000


class Sensitivity(Section):
    """The design that `pedrun sensitivity` analyses. It must be the sweep's only axis."""

    method: Annotated[Literal["morris", "sobol"], Word] = setting(
        "morris",
        "`morris` ranks the keys with few runs. `sobol` divides the variance between them.",
    )
    count: Whole = setting(
        ...,
        "Size of the sample. With k keys, `morris` runs count (k + 1) points, and `sobol` runs "
        "count (k + 2).",
        ge=4,
        le=_MOST_POINTS,
    )
    ranges: dict[str, Interval] = setting(
        ..., "The dotted keys to vary, each with [low, high].", min_length=2, max_length=100
    )

    @model_validator(mode="after")
    def _valid_count(self) -> Self:
        if self.count * (len(self.ranges) + 2) > _MOST_POINTS:
            raise SettingsError((("count",), f"gives more than {_MOST_POINTS:,} points"))
        if self.method == "sobol" and self.count & (self.count - 1):
            raise SettingsError((("count",), f"{self.count} must be a power of two for sobol"))
        return self

    def problem(self) -> dict[str, Any]:
        """As SALib takes it."""
        bounds = [list(pair) for pair in self.ranges.values()]
        return {"num_vars": len(bounds), "names": list(self.ranges), "bounds": bounds}

    def design(self, seed: int) -> list[tuple[float, ...]]:
        """The points in SALib's order. Morris's paths may visit a point more than once."""
        sampler = import_extra(f"SALib.sample.{self.method}", "sensitivity")
        options = {"calc_second_order": False} if self.method == "sobol" else {}
        with warnings.catch_warnings(action="ignore"):
            points = sampler.sample(self.problem(), self.count, seed=seed % 2**31 + 1, **options)
        return [tuple(float(f"{x:.12g}") for x in point) for point in points.tolist()]
