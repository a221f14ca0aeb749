"""The run ids of folders from the first release, which stored no list of them.

An id is a digest of a point's settings with all defaults filled in. So this module keeps the keys
of that version, in their order and with their defaults. It must not follow later changes to the
settings. It checks no ranges, as the settings were checked when the folder was made.
"""

import functools
import hashlib
import itertools
import json
from collections.abc import Sequence
from typing import Annotated, Any

from pydantic import BaseModel, BeforeValidator, ConfigDict, create_model

from pedrun.config.keys import split, value_at, with_value
from pedrun.studies.axes import parse_axes


class _Section(BaseModel):
    model_config = ConfigDict(coerce_numbers_to_str=True, defer_build=True)


def _section(**keys: Any) -> Any:
    """Each key is given as (type, default), or as a default whose type is the key's."""
    fields: Any = {k: v if isinstance(v, tuple) else (type(v), v) for k, v in keys.items()}
    return create_model("Section", __base__=_Section, **fields)


def _converted(kind: Any, convert: Any) -> Any:
    return Annotated[kind, BeforeValidator(convert)]


def _word(value: Any) -> Any:
    return value.strip().lower() if isinstance(value, str) else value


def _short_for(section: Any, key: str, **others: Any) -> Any:
    """A section that may also be given as the bare value of one key."""
    return _converted(section, lambda v: v if isinstance(v, dict) else {key: v, **others})


_WORD = _converted(str, _word)
_TYPE, _NUMBER, _COUNT = (_WORD, ...), (float | None, None), (int | None, None)
_EULER = {"integrator": (_WORD, "euler"), "tau": 0.5}

# Each model's time step, parameters, and the preset `calibrated`.
# fmt: off
_MODELS: dict[str, tuple[float, dict[str, Any], dict[str, float]]] = {
    "gcfm": (
        0.01,
        _EULER | {"eta": 0.2, "wall_eta": 0.2, "a_min": 0.18, "tau_a": 0.5, "b_min": 0.2,
                  "b_max": 0.25, "cutoff": 2.0, "ramp": 0.1, "max_force_ratio": 3.0,
                  "wall_point_spacing": 0.2},
        {"tau": 0.2927, "eta": 0.268, "wall_eta": 0.03032, "a_min": 0.1524, "tau_a": 0.3448,
         "b_min": 0.1531, "cutoff": 0.8166},
    ),
    "cfm": (
        0.1,
        _EULER | {"diameter": 0.4, "cutoff": 2.0, "strength": 1.0},
        {"tau": 1.372, "diameter": 0.3257, "strength": 0.6934, "cutoff": 2.364},
    ),
    "csm": (
        0.01,
        {"diameter": 0.3, "time_gap": 1.0, "strength": 5.0, "range": 0.1, "wall_strength": 5.0,
         "wall_range": 0.02, "noise": 0.0},
        {"diameter": 0.2457, "time_gap": 1.086, "strength": 3.493, "range": 0.197,
         "wall_range": 0.01, "noise": 0.005967},
    ),
    "sfm": (
        0.01,
        _EULER | {"mass": 80.0, "radius": 0.25, "strength": 2000.0, "range": 0.08,
                  "wall_strength": 2000.0, "wall_range": 0.08, "stiffness": 1.2e5,
                  "friction": 2.4e5},
        {"tau": 0.5003, "radius": 0.2117, "strength": 515.6, "range": 0.2461,
         "wall_strength": 111.2, "friction": 207800.0},
    ),
    "msfm": (
        0.05,
        {"integrator": (_WORD, "adams_bashforth"), "tau": 0.5, "strength": 1.912, "range": 0.2763,
         "gamma": 10.0, "view_angle": 90.0, "step_length": 0.235, "step_growth": 0.302,
         "sway_width": 0.465, "sway_growth": 0.183, "wall_strength": 2.0, "wall_range": 0.1,
         "cutoff": 2.0},
        {"tau": 0.3152, "strength": 1.727, "range": 0.2314, "gamma": 1.234, "view_angle": 88.8,
         "wall_range": 0.1913},
    ),
}
_MODEL_SECTIONS = {
    name: _section(type=_TYPE, preset=(_WORD, "paper"), **keys)
    for name, (_, keys, _) in _MODELS.items()
}

_SPEED = _section(mean=1.34, sd=0.26, min=_NUMBER, max=_NUMBER)
_SPEEDS = _short_for(_SPEED, "mean", sd=0)
_TIMES = _section(distribution=_TYPE, mean=_NUMBER, sd=_NUMBER, min=_NUMBER, max=_NUMBER)
_DURATION = (_short_for(_TIMES, "mean", distribution="fixed") | None, None)
_SHAPE = _converted(str, lambda v: json.dumps(v) if isinstance(v, dict) else v)
_CHOICE = _converted(dict[str, float], lambda v: v if isinstance(v, dict) else {str(v): 1})
_DIRECTION = (_converted(str, lambda v: _word(v).replace("center", "centre")), "parallel")
_LIST: Any = list
_DICT: Any = dict
_PARTY = {
    "name": (str | None, None), "desired_speed": (_SPEEDS | None, None), "model": {},
    "journey": (_LIST[_short_for(_section(to=(_CHOICE, ...), wait=_DURATION), "to")], []),
    "exit": (_CHOICE | None, None),
}
_GROUP = _section(**_PARTY, area=(_SHAPE | None, None), count=_COUNT, density=_NUMBER,
                  positions=(list[tuple[float, float]] | None, None), delay=_DURATION)
_SOURCE = _section(**_PARTY, area=(_SHAPE, ...), rate=_NUMBER, start=0.0, stop=_NUMBER,
                   count=_COUNT, arrivals=(_WORD, "regular"))
_WAYPOINT = _converted(_section(at=(_SHAPE, ...), radius=_NUMBER),
                       lambda v: {"at": v} if isinstance(v, str) or "type" in v else v)
_SHAPES: tuple[Any, Any] = (_DICT[str, _SHAPE], {})

# Each scenario type's time limit, the share of it that is warm-up, and its keys.
_SCENARIOS = {
    "bottleneck": (300.0, 0.0, _section(
        type=_TYPE, width=1.2, length=2.0, room_width=4.0, count=60, density=3.33,
        start_distance=3.0, direction=_DIRECTION)),
    "hall": (1800.0, 0.0, _section(
        type=_TYPE, length=18.0, room_width=16.0, width=2.0, count=_COUNT, occupancy=_NUMBER,
        direction=_DIRECTION)),
    "ring": (120.0, 0.5, _section(type=_TYPE, length=17.3, count=20)),
    "corridor": (120.0, 0.5, _section(
        type=_TYPE, length=20.0, width=3.0, density=_NUMBER, counterflow=0.0,
        boundary=(_WORD, "periodic"), inflow=_NUMBER,
        narrowing=(_section(width=_NUMBER, length=1.0) | None, None))),
    "plan": (3600.0, 0.0, _section(
        type=_TYPE, walkable=(_SHAPE | None, None), walkable_file=(str | None, None),
        numbers=(dict[str, float], {}), exits=_SHAPES, groups=(_LIST[_GROUP], []),
        sources=(_LIST[_SOURCE], []), waypoints=(_DICT[str, _WAYPOINT], {}),
        zones=(_DICT[str, _section(area=(_SHAPE, ...), speed_factor=_NUMBER)], {}),
        lines=_SHAPES, areas=_SHAPES, routing=_section(cell=0.1, min_width=0.5)())),
}
# fmt: on
_AGENTS = _section(desired_speed=(_SPEEDS, _SPEED()))
_TIME = _section(dt=_NUMBER, limit=_NUMBER, warmup=_NUMBER, stall=30.0)
_SEED = _section(seed=1)


def _sample_seed(source: dict[str, Any]) -> int:
    """That version drew its samples with seed 1 unless `seed` was written as plain digits."""
    seed = str(source.get("seed"))
    return int(seed) if seed.isdecimal() else 1


def points_of(
    source: dict[str, Any], files: dict[str, str], base_only: bool
) -> dict[str, Sequence[Any]]:
    """The swept values by each point's digest. Raises ValueError for a later version's settings."""
    sweep = None if base_only else source.get("sweep")
    axes, _ = parse_axes(sweep, _sample_seed(source))
    paths = [split(key) for axis in axes for key in axis.keys]
    points: dict[str, Sequence[Any]] = {}
    for rows in itertools.product(*(axis.rows for axis in axes)):
        given, data = [value for row in rows for value in row], source
        # Whole sections are set before single keys within them.
        for path, value in sorted(zip(paths, given, strict=True), key=lambda pair: len(pair[0])):
            data = with_value(data, path, value)
        try:
            digest, settings = _resolve(data, files)
        except (LookupError, TypeError, AttributeError) as error:
            raise ValueError(f"not settings of the first release: {error!r}") from None
        points.setdefault(digest, list(map(functools.partial(_column, settings), paths, given)))
    return points


def _resolve(data: dict[str, Any], files: dict[str, str]) -> tuple[str, dict[str, Any]]:
    """A point's digest, and its settings with the defaults filled in."""
    name = _word(data["model"]["type"])
    dt, _, calibrated = _MODELS[name]
    model = (data["model"].get(name) or {}) | data["model"]
    if _word(model.get("preset")) == "calibrated":
        model = calibrated | model
    scenario = data["scenario"]
    if scenario.get("walkable_file") is not None:
        scenario = scenario | {"walkable": files[scenario["walkable_file"]], "walkable_file": None}
    limit, warmup_share, keys = _SCENARIOS[_word(scenario["type"])]
    sections = {
        "model": _MODEL_SECTIONS[name].model_validate(model),
        "scenario": keys.model_validate(scenario),
        "agents": _AGENTS.model_validate(data.get("agents") or {}),
    }
    time = _TIME.model_validate(data.get("time") or {})
    seed = _SEED.model_validate({} if data.get("seed") is None else data).seed
    limit = time.limit or limit
    warmup = limit * warmup_share if time.warmup is None else time.warmup
    text = "".join(section.model_dump_json(exclude={"preset"}) for section in sections.values())
    text += json.dumps([time.dt or dt, limit, warmup, time.stall, seed])
    return hashlib.sha256(text.encode()).hexdigest()[:16], sections | {"time": time, "seed": seed}


def _column(settings: dict[str, Any], path: Any, given: Any) -> Any:
    """A swept value as the summary shows it."""
    if path[0] == "model" and len(path) > 2 and path[1] in _MODELS:
        if path[1] != settings["model"].type:
            return None
        path = (path[0], *path[2:])
    if isinstance(given, dict | list):
        return json.dumps(given, ensure_ascii=False)
    value = value_at(settings, path)
    value = getattr(value, "mean", value)
    return value if isinstance(value, str | int | float) else given
