"""People's memory, made readable for the laws of pairs and walls."""

from pedrun_kernels.compiler.jit import inline, unsigned
from pedrun_kernels.simd.vectors import ROW
from pedrun_kernels.state import Crowd, NeighbourLists, RunState


@inline
def publish_memory(run: RunState, crowd: Crowd, lists: NeighbourLists) -> None:
    """Copy it to the second half of the table of bodies, which other models never touch."""
    table = lists.bodies
    for slot in range(unsigned(run.slots)):
        me, first = crowd.people[unsigned(lists.ids[slot])], len(table) // 2 + ROW * slot
        table[first], table[first + 1] = me.memory_0, me.memory_1
        table[first + 2], table[first + 3] = me.memory_2, me.memory_3
