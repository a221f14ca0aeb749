"""The goals as the kernels know them: each place to reach, for each kind of access to it."""

from typing import NamedTuple

from pedrun.world.layout import Group, Layout


class Access(NamedTuple):
    """What the routes of a group depend on, besides its goals and its bodies."""

    barred: frozenset[str] = frozenset()  # the connections that it may not use
    timed: bool = False  # stairs and zones cost the time that they take
    stair_speeds: tuple[float, float] = (0.0, 0.0)  # see Group.stair_speeds


def access_of(layout: Layout, group: Group) -> Access:
    barred, stairs = layout.barred_to(group), layout.building.stairs
    if not group.quickest or not (stairs or layout.zones):
        return Access(barred)
    return Access(barred, True, group.stair_speeds if stairs else Access().stair_speeds)


def goal_rows(layout: Layout) -> dict[tuple[str, Access], int]:
    """The rows of Wayfinding.goals. They follow the order of the layout's goals."""
    users: dict[str, dict[Access, None]] = {name: {} for name in layout.goals}
    for group in layout.groups:
        access = access_of(layout, group)
        for name in layout.goals_of(group):
            users[name][access] = None
    keys = [(name, access) for name, own in users.items() for access in own or [Access()]]
    return {key: row for row, key in enumerate(keys)}
