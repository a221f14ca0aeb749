"""What a model provides. The loop calls these; the type of `p` selects the model's module.

A module in `models` defines a NamedTuple `Parameters` of floats, and the functions `body`,
`reach`, `wall_force`, and either `pair_force` or `pair_vector`. It may replace the defaults of the
others.
"""

import sys
from collections.abc import Callable, Sequence
from typing import Protocol

import numpy as np
from llvmlite import ir
from numba.extending import intrinsic, models, overload, register_model

from pedrun_kernels.compiler.jit import OPTIONS, F
from pedrun_kernels.compiler.numba_internals import (
    BaseContext,
    Intrinsic,
    Signature,
    TypingContext,
    cgutils,
    types,
)
from pedrun_kernels.models.inputs import Bodies, Pairs, WallPoints
from pedrun_kernels.simd.vectors import Simd, full, where
from pedrun_kernels.state import FAR, Person, RunState, Scene


class Parameters(Protocol):
    """The `Parameters` of any model."""

    def __getattr__(self, name: str) -> float: ...


class ModelType(types.Opaque):  # type: ignore[misc]
    """The type of the argument `model`. It selects the model, and its value is never read."""

    def __init__(self, parameters: types.Type) -> None:
        self.parameters, self.instance_class = parameters, parameters.instance_class
        super().__init__(parameters.instance_class.__module__)

    @property
    def key(self) -> types.Type:
        return self.parameters


register_model(ModelType)(models.OpaqueModel)


def _hook(default: F) -> F:
    def choose(p: types.Type, *args: types.Type) -> Callable[..., object]:
        return getattr(sys.modules[p.instance_class.__module__], default.__name__, default)

    overload(default, jit_options=OPTIONS, strict=False)(choose)
    return default


@_hook
def body(p: Parameters, speed: float, desired_speed: float) -> tuple[float, float]:
    """Semi-axes along and across the heading."""
    raise NotImplementedError


@_hook
def reach(p: Parameters, desired_speed: float) -> float:
    """The widest gap between two bodies, or a body and a wall, that the model must see."""
    raise NotImplementedError


@_hook
def start(p: Parameters, me: Person) -> None:
    """Set my memory as I enter. With this hook, the laws of pairs and walls can read it too."""


@_hook
def pair_force(p: Parameters, i: Bodies, j: Bodies, pair: Pairs) -> tuple[Simd, Simd]:
    """How strongly i is pushed away from j, and j from i. Hidden pairs are dropped."""
    return full(0.0), full(0.0)


@_hook
def pair_vector(p: Parameters, i: Bodies, j: Bodies, pair: Pairs) -> tuple[Simd, Simd]:
    """The force on i, for a model whose forces do not lie along the line between two people."""
    return full(0.0), full(0.0)


@_hook
def pair_weight(p: Parameters, pair: Pairs) -> Simd:
    """What two people add to each other's `density`. Only models that `turn` can use it."""
    return full(0.0)


@_hook
def leader_weights(p: Parameters, i: Bodies, j: Bodies, pair: Pairs) -> tuple[Simd, Simd]:
    """What j adds to the `density` and `leaders_speed` of i: the general form of `pair_weight`."""
    return pair_weight(p, pair), full(0.0)


@_hook
def wall_force(p: Parameters, me: Bodies, point: WallPoints, dt: float) -> tuple[Simd, Simd]:
    """The force from a wall, as a vector. Points that are not `visible` are dropped."""
    raise NotImplementedError


@_hook
def friction_force(p: Parameters, i: Bodies, j: Bodies, pair: Pairs, dt: float) -> Simd:
    """The force on i to the left of the pair, between people who touch; j gets the opposite."""
    return full(0.0)


@_hook
def turn(p: Parameters, me: Person, fx: float, fy: float, run: RunState) -> tuple[float, float]:
    """The direction that the summed force leads to. Only models that define it get a `headway`."""
    return me.ex, me.ey


@_hook
def headway(p: Parameters, i: Bodies, j: Bodies, pair: Pairs, ex: Simd, ey: Simd) -> Simd:
    """How j limits i, who has turned to (ex, ey). `respond` gets the least value over all j.

    By default it is the gap to someone in the way (Tordeux et al. 2016, eq. 2).
    """
    touching, ahead = i.a + j.a, ex * pair.ex + ey * pair.ey >= 0.0
    in_path = abs(ex * pair.ey - ey * pair.ex) * pair.distance <= touching
    return where(ahead & in_path, pair.distance - touching, FAR)


@_hook
def respond(
    p: Parameters, me: Person, fx: float, fy: float, gap: float, dt: float
) -> tuple[float, float]:
    """The acceleration, or for a first-order model the velocity.

    (fx, fy) is the summed force, or the result of `turn`; `gap` is the least `headway`.
    By default the force, per unit mass, plus relaxation to the desired velocity within p.tau.
    """
    rate = 1.0 / p.tau
    return fx + (me.v0 * me.ex - me.vx) * rate, fy + (me.v0 * me.ey - me.vy) * rate


@_hook
def never_speeds_up(p: Parameters) -> bool:
    """Whether repulsion may not raise a speed above the desired one. See `limit_speed`."""
    return False


@_hook
def enters_walking(p: Parameters) -> bool:
    """Whether people who enter during a run have their desired velocity, or start from rest."""
    return False


@_hook
def noise(p: Parameters) -> float:
    """Strength of Brownian motion added to the position, in m / sqrt(s)."""
    return 0.0


@_hook
def resolve_collisions(
    p: Parameters, me: Person, run: RunState, scene: Scene, draw: np.uint64
) -> None:
    """Amend the proposed step. People go one by one, and see the earlier ones' new positions."""


def _is_defined(typing_context: TypingContext, p: types.Type, name: types.Type) -> Intrinsic:
    found = hasattr(sys.modules[p.instance_class.__module__], name.literal_value)
    return types.boolean(p, name), lambda *_: cgutils.true_bit if found else cgutils.false_bit


def _parameters_of(
    typing_context: TypingContext, p: types.Type, table: types.Type, row: types.Type
) -> Intrinsic:
    def code(
        context: BaseContext, builder: ir.IRBuilder, signature: Signature, args: Sequence[ir.Value]
    ) -> ir.Value:
        array = context.make_array(table)(context, builder, args[1])
        index = context.cast(builder, args[2], row, types.intp)
        places = (
            cgutils.get_item_pointer(context, builder, table, array, [index, index.type(k)])
            for k in range(len(p.parameters))
        )
        return context.make_tuple(builder, p.parameters, [builder.load(one) for one in places])

    return p.parameters(p, table, row), code


# is_defined(p, "resolve_collisions"): whether p's model has its own. Known at compile time.
is_defined = intrinsic(prefer_literal=True)(_is_defined)
# parameters_of(p, table, row): that row of the table, as a tuple of p's class.
parameters_of = intrinsic(_parameters_of)
