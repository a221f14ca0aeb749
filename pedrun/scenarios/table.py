"""The scenario types, by the name that `scenario.type` gives."""

from pedrun.scenarios.base import Scenario
from pedrun.scenarios.bottleneck import Bottleneck
from pedrun.scenarios.corridor import Corridor
from pedrun.scenarios.hall import Hall
from pedrun.scenarios.plan.scenario import FloorPlan
from pedrun.scenarios.recording import Recording
from pedrun.scenarios.ring import Ring

SCENARIOS: dict[str, type[Scenario]] = {
    "bottleneck": Bottleneck,
    "ring": Ring,
    "corridor": Corridor,
    "hall": Hall,
    "plan": FloorPlan,
    "recording": Recording,
}
