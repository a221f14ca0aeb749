"""The settings of one sweep point, with every default filled in."""

import hashlib
import json
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from pydantic_core import to_json

from pedrun.config.models import Model
from pedrun.config.people import Agents
from pedrun.config.scenario import ScenarioKeys
from pedrun.config.section import Number, Section, SettingsError, Whole, setting
from pedrun.config.short_form import short_form

MAX_STEPS = 100_000_000


class Time(Section):
    """The time step, and how long a run lasts."""

    dt: Number | None = setting(None, "Time step (by default the model's own), s.", ge=1e-5, le=0.5)
    limit: Number | None = setting(
        None,
        "Longest simulated time of a run (by default 120 for a ring or corridor, 300 for a "
        "bottleneck, 1800 for a hall, and 3600 for a plan or recording), s.",
        gt=0,
        le=1e6,
    )
    warmup: Number | None = setting(
        None,
        "Time at the start that mean densities and speeds leave out (by default half of the "
        "limit in a ring or corridor, and otherwise 0), s.",
        ge=0,
        le=1e6,
    )
    stall: Number = setting(
        30.0,
        "A run ends as `stalled` when nobody has come nearer to their goal for this long, s.",
        ge=1,
    )


class Output(Section):
    """How often the positions are stored."""

    every: Whole = setting(
        1,
        "Number of time steps between two stored frames. With 0, no trajectories are stored.",
        ge=0,
        le=MAX_STEPS,
    )


class Seed(Section):
    seed: Whole = setting(
        1,
        "Random seed. All random draws of a run follow from it and from the replicate's number.",
        ge=0,
        lt=2**63,
    )


@dataclass(frozen=True)
class Settings:
    model: Model
    scenario: ScenarioKeys
    agents: Agents
    time: Time
    seed: int

    @property
    def dt(self) -> float:
        return self.time.dt or self.model.dt

    @property
    def limit(self) -> float:
        return self.time.limit or self.scenario.time_limit

    @property
    def warmup(self) -> float:
        usual = self.limit / 2 if self.scenario.steady else 0.0
        return usual if self.time.warmup is None else self.time.warmup

    @property
    def steps(self) -> int:
        return round(self.limit / self.dt)

    def to_dict(self) -> dict[str, Any]:
        """As a scenario file would give them."""
        time = {"dt": self.dt, "limit": self.limit, "warmup": self.warmup, "stall": self.time.stall}
        return {
            "model": self.model.model_dump(mode="json", exclude_none=True),
            "scenario": short_form(self.scenario, exclude_none=True),
            "agents": short_form(self.agents, exclude_none=True),
            "time": time,
            "seed": self.seed,
        }

    @cached_property
    def digest(self) -> str:
        """Equal for settings that give equal results."""
        sections = (self.model, self.scenario, self.agents)
        text = "".join(to_json(short_form(one, exclude={"preset"})).decode() for one in sections)
        text += json.dumps([self.dt, self.limit, self.warmup, self.time.stall, self.seed])
        return hashlib.sha256(text.encode()).hexdigest()[:16]

    def check_clock(self) -> None:
        if not 1 <= self.steps <= MAX_STEPS:
            message = f"{self.limit:g} s is {self.steps:,} steps; 1 to {MAX_STEPS:,} can be run"
            raise SettingsError((("time", "limit"), message))
        if self.warmup > self.limit - self.dt / 2 and self.time.warmup:
            message = f"{self.warmup:g} s leaves nothing of the limit, {self.limit:g} s"
            raise SettingsError((("time", "warmup"), message))
        if self.dt > getattr(self.model, "tau", self.dt):
            message = f"{self.dt:g} s must be at most model.tau, or velocities overshoot"
            raise SettingsError((("time", "dt"), message))
