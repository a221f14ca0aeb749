"""The keys of a calibration file."""

from typing import Annotated, Any, Literal, Self

from pydantic import model_validator

from pedrun.config.section import Interval, Number, Section, SettingsError, Whole, Word, setting


class TargetKeys(Section):
    """A shipped experiment, a recording, or a scenario with one's own measurements."""

    experiment: str | None = setting(None, "The name of a shipped experiment.")
    recording: Any = setting(
        None, "A scenario file of type `recording`, or its sections in place. See `metric`."
    )
    name: str | None = setting(None, "Shown in the results.")
    scenario: Any = setting(
        None, "A scenario file, or its `scenario`, `agents` and `time` sections in place."
    )
    key: str = setting("scenario.width", "The dotted key that the measurements vary.")
    metric: str = setting(
        "flow", "The summary column that was measured. Of a recording, one figure; default: all."
    )
    data: str | None = setting(
        None, "A CSV file with columns named for the key's last part and the metric."
    )
    values: dict[Number, Number] | None = setting(None, "In place of data: `{0.8: 1.29, ...}`.")
    error: Annotated[Literal["relative", "absolute"], Word] = setting(
        "relative", "Whether errors are shares of the measured value, or in its unit."
    )
    tolerance: Number | None = setting(
        None, "The error that counts as 1 in the loss; default 0.1, or the experiment's.", gt=0
    )
    weight: Number = setting(1.0, "In the loss. With 0 it is only scored at the end.", ge=0)
    hold_out: list[Number] = setting([], "Points that are only scored at the end.")

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if (
            sum(x is not None for x in (self.experiment, self.recording, self.data, self.values))
            != 1
        ):
            raise ValueError("give exactly one of experiment, data and values, or a recording")
        if self.recording is not None:
            for name in {"key", "scenario", "error", "hold_out"} & self.model_fields_set:
                raise SettingsError(((name,), "has no effect beside recording"))
            if self.tolerance and "metric" not in self.model_fields_set:
                raise SettingsError((("tolerance",), "needs a metric, as their units differ"))
        elif self.experiment:
            for name in {"key", "metric", "error"} & self.model_fields_set:
                raise SettingsError(((name,), "has no effect: the experiment decides it"))
        elif self.scenario is None:
            raise SettingsError((("scenario",), "is required with your own measurements"))
        return self


class Calibration(Section):
    """A calibration file."""

    name: str = setting("calibration", "Names the results folder; default: the file's own name.")
    model: dict[str, Any] = setting(..., "As in a scenario file: all that is not fitted.")
    parameters: dict[str, Interval] = setting(
        ..., "The model's parameters to fit, each with [low, high].", min_length=1
    )
    targets: list[TargetKeys] = setting(..., "What to fit them to.", min_length=1)
    limits: dict[str, Annotated[Number, setting(..., "", gt=0)]] = setting(
        {}, "Summary columns that cost extra above a value: `{overlap: 0.1}`."
    )
    budget: Whole = setting(200, "Parameter sets to try.", ge=4, le=1_000_000)
    replicates: Whole = setting(1, "Runs a point for each set.", ge=1, le=1000)
    check_replicates: Whole = setting(5, "Runs a point on fresh seeds at the end.", ge=1, le=1000)
    seed: Whole = setting(1, "Of the search and of the runs.", ge=0, lt=2**32)
