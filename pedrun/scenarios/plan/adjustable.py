"""A plan laid out so that its exits and doors can be changed while it runs."""

from dataclasses import replace

from pedrun.scenarios.plan.geometry import plan_layout
from pedrun.scenarios.plan.groups import NEAREST
from pedrun.scenarios.plan.keys import PlanKeys
from pedrun.world.layout import Layout, Leg

_NEVER = 1e9  # s; later than any time limit


def adjustable_layout(keys: PlanKeys) -> Layout:
    """Every exit can close, and each group's last leg has every exit, if only with weight 0."""
    closing = {
        name: own.model_copy(update={"close": _NEVER if own.close is None else own.close})
        for name, own in keys.exits.items()
    }
    layout = plan_layout(keys.model_copy(update={"exits": closing}))
    goals, groups = dict(layout.goals), []
    for group in layout.groups:
        *legs, last = group.legs
        own = next(iter(last.weights))
        nearest = goals[own].fallback or own  # with or without stairs
        each = {
            f"exit {name}{nearest.removeprefix(NEAREST)}": goals[nearest].only(name)
            for name in keys.exits
        }
        goals |= {key: replace(goal, fallback=nearest) for key, goal in each.items()}
        weights = dict.fromkeys([nearest, *each], 0.0) | last.weights
        groups.append(replace(group, legs=[*legs, Leg(weights)]))
    return replace(layout, goals=goals, groups=groups)
