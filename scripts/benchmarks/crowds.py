"""Crowds of up to a million people, and each model's cost."""

from statistics import mean

from benchmarks.timing import MAIN, cost, crowd, from_file, in_turn, settings_of
from pedrun.config.models import MODELS

_COUNTS = (1000, 10_000, 100_000, 1_000_000)
_SECONDS = 3


def rows():
    crowds = [settings_of(crowd(count, _SECONDS)) for count in _COUNTS]

    def measure(settings, count):
        """Small crowds are run more often, so that they meet the noise for long enough."""
        return lambda _: mean(cost(settings, k) for k in range(max(100_000 // count, 1)))

    for count, ns in zip(_COUNTS, in_turn(*map(measure, crowds, _COUNTS), rounds=3), strict=True):
        yield f"An agent-step among {count:,} people", f"{ns:.0f} ns"

    one, two = in_turn(*(lambda k, n=n: cost(crowds[2], k, n) for n in (1, 2)))
    speed = crowds[2].dt / (two * 1e-9 * _COUNTS[2])
    yield (
        "100,000 people on two cores",
        f"{speed:.1f} times real time, and {one / two:.2f} times as fast as on one",
    )
    yield "Their memory, with every step stored", f"{from_file(crowd(100_000, 1))[1]:.0f} MB"
    yield (
        "The memory of 1,000,000 people, likewise",
        f"{from_file(crowd(_COUNTS[3], 0.5))[1]:,.0f} MB",
    )
    short, long = (from_file(crowd(1000, limit))[1] for limit in (100, 1000))
    yield "The memory of 1,000 people for 100 and 1,000 s", f"{short:.0f} and {long:.0f} MB"

    models = [settings_of(MAIN, {"model": {"type": name}}) for name in MODELS]
    costs = in_turn(*(lambda k, one=one: cost(one, k) for one in models), rounds=25)
    for name, settings, ns in zip(MODELS, models, costs, strict=True):
        yield (
            f"`{name}` in the 60-person bottleneck, with its step of {settings.dt:g} s",
            f"{ns:.0f} ns an agent-step; {ns / settings.dt / 1000:.1f} µs a person and second",
        )
