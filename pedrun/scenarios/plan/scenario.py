"""The scenario type `plan`: its checks, metrics and figures."""

from collections.abc import Iterable, Iterator
from typing import Any

from pedrun.analysis.metrics import Measures
from pedrun.config.section import (
    Problem,
)
from pedrun.config.settings import Settings
from pedrun.io.yaml_file import Document
from pedrun.scenarios.base import Scenario, layout_of
from pedrun.scenarios.openings import narrow_openings
from pedrun.scenarios.plan.adjustable import adjustable_layout
from pedrun.scenarios.plan.geometry import plan_layout
from pedrun.scenarios.plan.keys import PlanKeys
from pedrun.scenarios.presentation import Presentation
from pedrun.scenarios.trajectory_files import with_positions
from pedrun.world.layout import Layout
from pedrun.world.reachability import bodies_too_wide, impassable_exits, unreachable_goals
from pedrun_kernels.space.geometry import Floats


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
        return plan_layout(self)

    def adjustable_layout(self) -> Layout:
        return adjustable_layout(self)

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
