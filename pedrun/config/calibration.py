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
    name: str | None = setting(None, "Name of this target in the results.")
    scenario: Any = setting(
        None, "A scenario file, or its `scenario`, `agents` and `time` sections in place."
    )
    key: str = setting("scenario.width", "The dotted key that differs between the measurements.")
    metric: str = setting(
        "flow",
        "The summary column that was measured. For a recording, one of its measures; the default "
        "there is all of them.",
    )
    data: str | None = setting(
        None, "A CSV file with two columns, named after the last part of `key` and after `metric`."
    )
    values: dict[Number, Number] | None = setting(
        None, "The measurements themselves, in place of `data`: `{0.8: 1.29, ...}`."
    )
    error: Annotated[Literal["relative", "absolute"], Word] = setting(
        "relative", "Whether errors are shares of the measured value, or in its unit."
    )
    tolerance: Number | None = setting(
        None,
        "The error that counts as 1 in the loss. The default is 0.1, or the experiment's own.",
        gt=0,
    )
    weight: Number = setting(
        1.0, "Weight of this target in the loss. With 0, it is only scored at the end.", ge=0
    )
    hold_out: list[Number] = setting(
        [], "Points that are left out of the fit, and only scored at the end."
    )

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
    """The keys of a file for `pedrun calibrate`."""

    name: str = setting(
        "calibration", "Name of the results folder. The default is the name of the file."
    )
    model: dict[str, Any] = setting(
        ..., "The model and its fixed parameters, written as in a scenario file."
    )
    parameters: dict[str, Interval] = setting(
        ..., "The model's parameters to fit, each with [low, high].", min_length=1
    )
    targets: list[TargetKeys] = setting(
        ..., "The measurements that the parameters are fitted to.", min_length=1
    )
    limits: dict[str, Annotated[Number, setting(..., "", gt=0)]] = setting(
        {}, "Summary columns that add to the loss above a value: `{overlap: 0.1}`."
    )
    method: Annotated[Literal["cma", "emulator"], Word] = setting(
        "cma", "The search. `emulator` needs far fewer runs if there are many targets."
    )
    budget: Whole = setting(
        200, "Number of parameter sets that the search tries.", ge=4, le=1_000_000
    )
    replicates: Whole = setting(
        1, "Number of runs at each point, for each parameter set.", ge=1, le=1000
    )
    check_replicates: Whole = setting(
        5, "Number of runs at each point in the final scoring, which uses new seeds.", ge=1, le=1000
    )
    seed: Whole = setting(1, "Random seed of the search and of its runs.", ge=0, lt=2**32)
