"""Opposing streams take turns at a narrow place, in bursts.

Nobody enters against the side that has the turn. A burst ends when that side has nobody left, or
has had its time. The other side then waits until the place is clear.
"""

from pedrun_kernels.compiler.jit import inline, kernel
from pedrun_kernels.routing.next_portal import next_on_way
from pedrun_kernels.state import (
    FAR,
    NO_PATH,
    NONE,
    TRAPPED,
    Crowd,
    NarrowPlace,
    Portal,
    Records,
    RunState,
    Stream,
    Wayfinding,
    present_person,
)

TOO_LATE = 0.25  # m from the entrance; those who are nearer go on when the turn changes
_APPROACH = 4.0  # m from the entrance; those who are nearer ask for a turn
_TWO_ABREAST = 0.9  # m; in a narrower place, even two people take turns
_CROWD = 5.0  # 1/m of width; fewer people pass each other without taking turns
_BURST, _BURST_A_METRE = 20.0, 3.0  # s, and s for each metre that the place is long
_CLEARING, _CLEARING_A_METRE = 10.0, 5.0  # likewise; then the next side enters all the same


@kernel
def take_turns(run: RunState, crowd: Crowd, ways: Wayfinding) -> None:
    """Count the people at each narrow place, and decide whose turn it is."""
    turns, portals = ways.turns, ways.roadmap.building.portals
    for index in range(len(turns.streams)):
        stream = turns.streams[index]
        stream.waiting, stream.inside, stream.nearest = 0, 0, FAR
    for k in range(run.present):
        me = present_person(crowd, k)
        if me.activity <= TRAPPED or me.target == NO_PATH or me.desired_speed == 0.0:
            continue
        index, distance = next_on_way(ways, me, turns.is_end)
        if index != NONE and (distance < _APPROACH or not portals[index].enters):
            stream = turns.streams[portals[index].stream]
            is_inside = distance < TOO_LATE or not portals[index].enters
            stream.inside += is_inside
            stream.waiting += not is_inside
            stream.nearest = min(stream.nearest, 0.0 if is_inside else distance)
    for index in range(len(turns.places)):
        _decide(turns.places[index], turns.streams, 2 * index, run.step * run.dt)


@inline
def _decide(place: NarrowPlace, streams: Records[Stream], first: int, time: float) -> None:
    """A place's two streams are rows `first` and `first` + 1."""
    one, other = streams[first], streams[first + 1]
    counts = one.waiting + one.inside, other.waiting + other.inside
    if min(counts) == 0:
        place.turn = NONE
    elif place.turn == NONE:
        if place.width < _TWO_ABREAST or counts[0] + counts[1] >= _CROWD * place.width:
            leads = one.inside > other.inside or one.nearest < other.nearest
            place.turn, place.since, place.is_clear = first + (not leads), time, False
    elif place.is_clear and streams[place.turn ^ 1].waiting > 0:
        is_over = time - place.since >= _BURST + _BURST_A_METRE * place.length
        if is_over or streams[place.turn].waiting == 0:
            place.turn, place.since, place.is_clear = place.turn ^ 1, time, False
    if place.turn != NONE and not place.is_clear:
        is_late = time - place.since >= _CLEARING + _CLEARING_A_METRE * place.length
        if is_late or streams[place.turn ^ 1].inside == 0:
            place.since, place.is_clear = time, True


@inline
def is_not_their_turn(ways: Wayfinding, portal: Portal) -> bool:
    """Of the people who head for a portal."""
    if not portal.enters:
        return False
    place = ways.turns.places[portal.stream // 2]
    return place.turn != NONE and not (place.turn == portal.stream and place.is_clear)
