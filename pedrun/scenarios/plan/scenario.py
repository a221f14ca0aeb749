"""The scenario type `plan`: its checks, metrics and figures."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any

from pedrun.analysis.metrics import Measures
from pedrun.config.section import Problem
from pedrun.config.settings import Settings
from pedrun.io.yaml_file import Document
from pedrun.scenarios.base import Scenario, layout_of
from pedrun.scenarios.openings import narrow_openings
from pedrun.scenarios.plan.geometry import plan_layout
from pedrun.scenarios.plan.groups import NEAREST
from pedrun.scenarios.plan.keys import PlanKeys
from pedrun.scenarios.presentation import Presentation
from pedrun.scenarios.trajectory_files import with_positions
from pedrun.world.layout import Layout, Leg
from pedrun.world.reachability import bodies_too_wide, impassable_exits, unreachable_goals
from pedrun_kernels.geometry import Floats

_NEVER = 1e9  # s; later than any time limit
_FULL = 4.0  # people per m2 of an exit's area, above which it cannot be a refuge for them all


class FloorPlan(PlanKeys, Scenario):
    """Any floor plan. Shapes are WKT or GeoJSON, in metres."""

    time_limit = 3600.0
    presentation = Presentation(
        metrics=("evacuation_time", "evacuation_time_95", "flow"), counts_exits=True
    )

    @classmethod
    def with_files_read(cls, data: dict[str, Any], document: Document) -> dict[str, Any]:
        if not isinstance(groups := data.get("groups"), list):
            return data
        return data | {"groups": [with_positions(g, k, document) for k, g in enumerate(groups)]}

    def layout(self, mean_speed: float, limit: float) -> Layout:
        return plan_layout(self, mean_speed)

    def adjustable_layout(self, mean_speed: float) -> Layout:
        """Every exit can close, and each group's last leg has every exit, if only with weight 0."""
        closing = {
            name: own.model_copy(update={"closed": [*own.closed, (_NEVER, math.inf)]})
            for name, own in self.exits.items()
        }
        layout = plan_layout(self.model_copy(update={"exits": closing}), mean_speed)
        exits = layout.goals[NEAREST]
        each = {f"exit {name}": replace(exits.only(name), fallback=NEAREST) for name in self.exits}
        spare = dict.fromkeys([NEAREST, *each], 0.0)
        groups = [
            replace(group, legs=[*group.legs[:-1], Leg(spare | group.legs[-1].weights)])
            for group in layout.groups
        ]
        return replace(layout, goals=layout.goals | each, groups=groups)

    def metrics(self, measures: Measures) -> dict[str, Any]:
        row = measures.evacuation()
        row |= measures.on_whole_floor()
        row |= measures.at_exits(self.exits) | measures.at_doors_and_stairs()
        return row | measures.at_lines_and_areas()

    def start_problems(self, layout: Layout, places: list[Floats]) -> Iterable[Problem]:
        return unreachable_goals(layout, places)

    def warnings(self, settings: Settings) -> Iterator[Problem]:
        layout, model = layout_of(settings), settings.model
        for key, text in (*layout.warnings, *bodies_too_wide(layout, model)):
            yield ("scenario", *key), text
        for name, text in impassable_exits(layout, model):
            yield ("scenario", "exits", name), text
        for key, text in narrow_openings(layout, model):
            yield ("scenario", *key), text
        yield from self._crowded_refuges(layout)
        yield from self.routing.warnings()
        groups = [group for _, group in self.groups_and_sources()]
        if settings.agents.model_fields_set and all(group.desired_speed for group in groups):
            yield ("agents", "desired_speed"), "has no effect: every group has its own"
        for key, group in self.groups_and_sources():
            if group.stairs and not self.stairs:
                yield ("scenario", *key, "stairs"), "has no effect: the plan has no stairs"
        visited = {name for group in groups for leg in group.journey for name in leg.to}
        for name in self.waypoints.keys() - visited:
            yield ("scenario", "waypoints", name), "has no effect: it is on no journey"

    def _crowded_refuges(self, layout: Layout) -> Iterator[Problem]:
        """An exit on the floor of an upper level is often a refuge that is meant for a few."""
        exits, heights = layout.all_exits, [level.elevation for level in layout.building.levels]
        if not heights or exits is None:
            return
        ground = max(min(heights[level] for level in exits.levels.values()), 0.0)
        for name, region in exits.regions.items():
            own, level = self.exits[name], exits.levels[name]
            if heights[level] <= ground or name in exits.door_widths:
                continue
            count = sum(
                group.count
                for group in layout.groups
                if group.level == level or (group.stairs.allowed and heights[group.level] > ground)
                for goal in map(layout.goals.__getitem__, group.legs[-1].weights)
                if name in goal.regions and len(goal.regions) > 1
            )
            if own.users is None and own.capacity is None and count > _FULL * region.area:
                yield (
                    ("scenario", "exits", name),
                    f"covers {region.area:.1f} m2 of the upper level "
                    f"{layout.building.levels[level].name!r}, and up to {count:,} people may take "
                    "it and count as out. If it is a refuge, give it `for` or `capacity`",
                )
