"""Whether people are in a region, or step into it."""

from typing import Any

from pedrun_kernels.compiler.jit import inline
from pedrun_kernels.geometry import NO_CROSSING, Floats, crossing, encloses
from pedrun_kernels.simd.vectors import bits_of, lowest
from pedrun_kernels.state import Block, Person, Region

People = Any  # a Person or a Block: the same formula serves both


@inline
def _in_box(region: Region, me: People) -> Any:
    across = (me.x >= region.x0) & (me.x <= region.x1)
    return across & (me.y >= region.y0) & (me.y <= region.y1) & (me.level == region.level)


@inline
def holds(region: Region, edges: Floats, me: Person) -> bool:
    if not _in_box(region, me):
        return False
    return region.is_box or encloses(edges, region.first, region.last, me.x, me.y)


@inline
def held(region: Region, edges: Floats, people: Block, elements: int) -> int:
    """A bit for each of these people whom a region holds."""
    within = elements & bits_of(_in_box(region, people))
    untested = 0 if region.is_box else within
    while untested:
        if not holds(region, edges, people[lowest(untested)]):
            within &= ~(1 << lowest(untested))
        untested &= untested - 1
    return within


@inline
def entry(region: Region, edges: Floats, me: Person, steps: float) -> float:
    """The share of so many steps at which they are first inside. No thin strip can be jumped."""
    x, y = me.x + steps * me.dx, me.y + steps * me.dy
    if region.level != me.level or max(me.x, x) < region.x0 or min(me.x, x) > region.x1:
        return NO_CROSSING
    if max(me.y, y) < region.y0 or min(me.y, y) > region.y1:
        return NO_CROSSING
    if holds(region, edges, me):
        return 0.0
    first = NO_CROSSING
    for k in range(region.first, region.last):
        share = crossing(me.x, me.y, x, y, edges[k])
        if share != NO_CROSSING and (first == NO_CROSSING or share < first):
            first = share
    return first
