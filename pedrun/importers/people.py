"""The people of one of JuPedSim's start areas: how many, how fast, and when they start."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

from pedrun.importers.draft import Draft
from pedrun.importers.fields import Fields

# JuPedSim's parameters a and b for times before movement, where a file gives none.
_PREMOVEMENT = {
    "gamma": (1.291, 103.901),  # shape and scale
    "lognormal": (4.586, 0.967),  # mean and sd of the logarithm
    "weibull": (139.285, 1.195),  # scale and shape
    "uniform": (0.0, 60.0),
    "constant": (None, 0.0),
}
_FILLING = {"by_percentage": 50, "fill_area": 100, "until_full": 100}  # the default percentage
_SPREADS = ("constant", "gaussian")


def batches(
    parameters: Fields, area: float, draft: Draft
) -> Iterator[tuple[int, tuple[float, float] | None]]:
    """Numbers of people, each with the times between which they enter, or None if present."""
    count = _count(parameters, area, draft)
    flows = parameters.flag("use_flow_spawning")
    parameters.ignore("flow_start_time", "flow_end_time")
    if schedule := parameters.listed("flow_schedule"):
        yield parameters.whole("initial_number", 0), None
        for entry in schedule:
            yield entry.whole(entry.either("number", "sim_count")), _window(entry)
    else:
        yield count, _window(parameters) if flows else None


def _window(fields: Fields) -> tuple[float, float]:
    start = fields.number(fields.either("flow_start_time", "start_time_s"), 0)
    end = fields.number(key := fields.either("flow_end_time", "end_time_s"), 10)
    if end <= start:
        raise fields.error(key, f"after the start, {start:g} s")
    return start, end


def _count(parameters: Fields, area: float, draft: Draft) -> int:
    parameters.ignore("number", "percentage", "radius_distribution", "radius_std")
    radius = parameters.number("radius", 0.2, high=10)
    if "radius" in parameters.data:
        draft.note("Body radii are left out: the model's own size is fitted with its other values.")
    mode = parameters.text("distribution_mode", "by_number", ("by_number", *_FILLING))
    if mode == "by_number":
        if "number" not in parameters.data and "flow_schedule" not in parameters.data:
            draft.note("A start area that gives no number of people has 10. Set its `count`.")
        return parameters.whole("number", 10)
    if parameters.value("radius_distribution") == "gaussian":
        radius += 3 * parameters.number("radius_std", 0, high=10)
    # JuPedSim's estimate of a full area: the bodies cover half of it.
    full = area / (2 * math.pi * max(radius, 0.1) ** 2)
    draft.note("A start area that is filled to a percentage has an estimated `count`.")
    return max(int(full * parameters.number("percentage", _FILLING[mode], high=100) / 100), 1)


def desired_speed(parameters: Fields, default: float | None, draft: Draft) -> Any:
    key = parameters.either("desired_speed", "v0")
    spread = parameters.either("desired_speed_distribution", "v0_distribution")
    sd_key = parameters.either("desired_speed_std", "v0_std")
    has_mean = default is not None or key in parameters.data
    if sd_key in parameters.data and not (has_mean and spread in parameters.data):
        draft.note(f"{sd_key} is left out. It needs both v0 and v0_distribution=gaussian.")
    if not has_mean:
        return None
    mean = parameters.number(key, default, high=10)
    if parameters.text(spread, "constant", _SPREADS) == "constant":
        return mean
    return {"mean": mean, "sd": parameters.number(sd_key, 0, high=3)}


def delay(parameters: Fields, draft: Draft) -> Any:
    keys = [f"premovement_{name}" for name in ("distribution", "param_a", "param_b", "seed")]
    parameters.ignore(*keys)
    if not parameters.flag("use_premovement"):
        return None
    kind = parameters.text(keys[0], "gamma", tuple(_PREMOVEMENT))
    usual = _PREMOVEMENT[kind]
    if kind != "constant" and not {keys[1], keys[2]} <= parameters.data.keys():
        a, b = usual[0] or 0.0, usual[1]  # JuPedSim takes both parameters or neither
        draft.note(f"Times before movement that lack a parameter have JuPedSim's {kind} preset.")
    else:
        a = parameters.number(keys[1], low=-100 if kind == "lognormal" else 0)
        b = parameters.number(keys[2], usual[1])
    if kind == "constant" or (kind == "uniform" and a == b):
        return a
    if kind == "uniform":
        return {"distribution": "uniform", "min": min(a, b), "max": max(a, b)}
    try:
        mean, sd = _moments(kind, a, b)
    except (OverflowError, ZeroDivisionError):
        mean = sd = math.inf
    if not max(mean, sd) <= 1e6:
        raise parameters.error(keys[2], f"a value for which {kind} times stay below 1e6 s")
    if kind != "lognormal":
        draft.note(
            f"Times before movement are lognormal in place of {kind}, with the same mean and "
            "standard deviation. The longest times differ, and may set the evacuation time."
        )
    return {"distribution": "lognormal", "mean": mean, "sd": sd} if sd else mean


def _moments(kind: str, a: float, b: float) -> tuple[float, float]:
    """The mean and the standard deviation."""
    if kind == "gamma":
        return a * b, math.sqrt(a) * b
    if kind == "weibull":
        first, second = math.gamma(1 + 1 / b), math.gamma(1 + 2 / b)
        return a * first, a * math.sqrt(max(second - first**2, 0))
    mean = math.exp(a + b**2 / 2)
    return mean, mean * math.sqrt(math.expm1(b**2))


def wait(checkpoint: Fields) -> Any:
    mean = checkpoint.number("waiting_time", 0)
    sd = checkpoint.number("waiting_time_std", 1)
    if checkpoint.text("waiting_time_distribution", "constant", _SPREADS) == "constant":
        return mean
    return {"distribution": "normal", "mean": mean, "sd": sd} if mean and sd else mean


def shares(count: int, weights: Sequence[float]) -> list[int]:
    """Whole numbers that add up to `count`, by the largest remainders."""
    exact = [count * weight / sum(weights) for weight in weights]
    whole = [int(share) for share in exact]
    for k in sorted(range(len(exact)), key=lambda k: whole[k] - exact[k])[: count - sum(whole)]:
        whole[k] += 1
    return whole
