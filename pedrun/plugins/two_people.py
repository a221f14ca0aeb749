"""A law on two people, in plain NumPy. Nothing is compiled."""

from collections.abc import Mapping
from contextlib import AbstractContextManager, nullcontext
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from pedrun.config.models import Model
from pedrun.config.section import unknown
from pedrun.errors import InputError
from pedrun.plugins.model_class import PluginModel
from pedrun_kernels.models import hooks
from pedrun_kernels.models.inputs import Bodies, Pairs, WallPoints
from pedrun_kernels.neighbours.rows import TINY
from pedrun_kernels.simd.vectors import WIDTH
from pedrun_kernels.state import FAR, Person, RunState

_MEMORY = [f"memory_{k}" for k in range(4)]
_DEFAULTS = {"x": 0.0, "y": 0.0, "vx": 0.0, "vy": 0.0, "ex": 1.0, "ey": 0.0, "v0": 1.34}
_SINGLE = {"body": 2, "turn": 2, "respond": 2, "reach": 1, "noise": 1}
_MANY = {
    "pair_force": 2,
    "pair_vector": 2,
    "wall_force": 2,
    "headway": 1,
    "friction_force": 1,
    "pair_weight": 1,
}
_WALL = 100.0  # m; the length of the wall in `wall_force`


class _Row:
    """A record whose fields are attributes, as in compiled code."""

    def __init__(self, record: Any) -> None:
        vars(self).update(zip(record.dtype.names, record, strict=True), _fields=record.dtype.names)

    def __setattr__(self, name: str, value: Any) -> None:
        getattr(self, name)
        vars(self)[name] = value


class TwoPeople:
    """Person i meets person j, in any number of cases."""

    def __init__(self, model: Model, i: Mapping[str, ArrayLike], j: Mapping[str, ArrayLike]):
        self.model, self.p = model, model.kernel_parameters()
        for name in [*i, *j]:
            if name not in _DEFAULTS and name not in _MEMORY:
                raise InputError(unknown(name, [*_DEFAULTS, *_MEMORY]))
        given = [_DEFAULTS | dict(person) for person in (i, j)]
        try:
            given = [{k: np.asarray(v, float) for k, v in one.items()} for one in given]
            shape = np.broadcast_shapes(*(np.shape(v) for one in given for v in one.values()))
        except (TypeError, ValueError) as error:
            raise InputError(f"give numbers, or arrays of one shape: {error}") from None
        flat = [{k: np.broadcast_to(v, shape).ravel() for k, v in one.items()} for one in given]
        self.i, self.j = (self._people(one, seed) for seed, one in enumerate(flat))

    def call(self, name: str, *args: Any) -> Any:
        """One of the model's functions, or the default for it."""
        function = getattr(self.model.kernel, name, getattr(hooks, name))
        model = self.model
        running: AbstractContextManager[None] = nullcontext()
        if isinstance(model, PluginModel):
            running = model.source.running(name)
        with running, np.errstate(all="ignore"):
            return _checked(name, function(self.p, *args))

    def has(self, name: str) -> bool:
        return hasattr(self.model.kernel, name)

    def _people(self, given: dict[str, NDArray[np.float64]], seed: int) -> list[Any]:
        people = []
        for k in range(len(given["x"])):
            me: Any = _Row(Person.zeros(1)[0])
            for name in _DEFAULTS:
                setattr(me, name, given[name][k])
            length, speed = np.hypot(me.ex, me.ey), np.hypot(me.vx, me.vy)
            if not length > 0:
                raise InputError("the desired direction (ex, ey) must have a length")
            me.ex, me.ey = me.ex / length, me.ey / length
            me.hx, me.hy = (me.vx / speed, me.vy / speed) if speed else (me.ex, me.ey)
            me.desired_speed, me.remaining, me.seed = me.v0, FAR, np.uint64(seed)
            me.a, me.b = self.call("body", speed, me.v0)
            me.radius = self.model.standing_radius()
            self.call("start", me)
            for name in given.keys() & _MEMORY:
                setattr(me, name, given[name][k])
            people.append(me)
        return people

    def columns(self) -> dict[str, NDArray[np.float64]]:
        """The force on i, and i's response to it."""
        run: Any = _Row(RunState.zeros(1)[0])
        run.dt, rows = self.model.dt, []
        for first in range(0, len(self.i), WIDTH):
            mine, theirs = self.i[first : first + WIDTH], self.j[first : first + WIDTH]
            i, j, pair = _bodies(mine), _bodies(theirs), _pairs(mine, theirs)
            forces = list(zip(*self._force(i, j, pair), strict=True))[: len(mine)]
            inputs, gaps = [(float(x), float(y)) for x, y in forces], np.full(WIDTH, FAR)
            if self.has("turn"):
                for me, weight in zip(mine, self.call("pair_weight", pair), strict=False):
                    me.density = float(weight)
                inputs = [
                    self.call("turn", me, *f, run) for me, f in zip(mine, inputs, strict=True)
                ]
                gaps = self.call("headway", i, j, pair, *map(_simd, zip(*inputs, strict=True)))
            for me, force, given, gap in zip(mine, forces, inputs, gaps, strict=False):
                rows.append((*force, gap, *self.call("respond", me, *given, float(gap), run.dt)))
        response = ("ax", "ay") if hasattr(self.model, "integrator") else ("vx", "vy")
        table = np.array(rows, float).reshape(-1, 5).T
        found = dict(zip(("fx", "fy", "headway", *response), table, strict=True))
        return {k: v for k, v in found.items() if k != "headway" or self.has("turn")}

    def _force(self, i: Bodies, j: Bodies, pair: Pairs) -> tuple[Any, Any]:
        if self.has("pair_vector"):
            fx, fy = self.call("pair_vector", i, j, pair)
        else:
            push, _ = self.call("pair_force", i, j, pair)
            fx, fy = -push * pair.ex, -push * pair.ey
        if self.has("friction_force"):
            left = self.call("friction_force", i, j, pair, self.model.dt)
            left = np.where(pair.distance < i.a + j.a, left, 0.0)
            fx, fy = fx - left * pair.ey, fy + left * pair.ex
        return fx, fy

    def wall_force(self) -> tuple[Any, Any]:
        """On the first WIDTH cases of i, from a long wall whose nearest point is where j stands."""
        mine = self.i[:WIDTH]
        pair, length = _pairs(mine, self.j[:WIDTH]), _simd([_WALL])
        ux, uy = -pair.ey, pair.ex
        point = WallPoints(*pair[:4], length / 2, length, ux, uy, ux, uy, length, ux, uy)
        fx, fy = self.call("wall_force", _bodies(mine), point, self.model.dt)
        return fx, fy


def _checked(name: str, result: Any) -> Any:
    count = (_SINGLE | _MANY).get(name)
    if count is None:
        return result
    parts = result if isinstance(result, tuple) else (result,)
    if len(parts) != count or any(np.asarray(part).dtype.kind not in "fiu" for part in parts):
        raise ValueError(f"{name} must return {'two numbers' if count == 2 else 'one number'}")
    if name in _MANY:
        parts = tuple(np.broadcast_to(part, WIDTH).astype(np.float32) for part in parts)
    return parts if count == 2 else parts[0]


def _simd(values: Any) -> NDArray[np.float32]:
    return np.resize(np.array(values, np.float32), WIDTH)


def _bodies(people: list[Any]) -> Bodies:
    values: dict[str, Any] = {
        name: _simd([getattr(me, name, 0.0) for me in people]) for name in Bodies._fields
    }
    values["speed"] = _simd([np.hypot(me.vx, me.vy) for me in people])
    return Bodies(**values | {"squeezes": np.zeros(WIDTH, bool)})


def _pairs(mine: list[Any], theirs: list[Any]) -> Pairs:
    dx = _simd([j.x - i.x for i, j in zip(mine, theirs, strict=True)])
    dy = _simd([j.y - i.y for i, j in zip(mine, theirs, strict=True)])
    distance = np.maximum(np.sqrt(dx * dx + dy * dy), TINY)
    return Pairs(np.ones(WIDTH, bool), distance, dx / distance, dy / distance, dx, dy)
