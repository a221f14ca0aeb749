"""JuPedSim's journeys, as the routes that the people of one start area take."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from itertools import pairwise

from pedrun.errors import InputError
from pedrun.importers.draft import Draft
from pedrun.importers.fields import Fields

MAX_ROUTES = 200  # from one start area
MAX_STAGES = 100

Route = tuple[str, ...]  # the ids of checkpoints, and then mostly that of an exit
Graph = dict[str, dict[str, float]]  # for each stage, the next ones with their weights


class Journeys:
    def __init__(
        self, root: Fields, draft: Draft, exits: Collection[str], checkpoints: Collection[str]
    ) -> None:
        self.draft, self.exits, self.stages = draft, exits, {*exits, *checkpoints}
        self.sequences: dict[str, Route] = {}
        for journey in root.listed("journeys_v2"):
            journey.ignore("name", "color")
            self.sequences[journey.text("id")] = self.checked(journey.texts("sequence"), journey)
        # The older form counts only where the newer one is absent.
        self.graphs = [] if self.sequences else list(_graphs(root))

    def checked(self, stages: list[str], where: Fields) -> Route:
        for stage in (stage for stage in stages if stage not in self.stages):
            raise InputError(f"{where.place}: leads to {stage!r}, which is no checkpoint or exit")
        last = next((k for k, stage in enumerate(stages) if stage in self.exits), len(stages))
        return tuple(stages[: last + 1])

    def routes(self, name: str, start: Fields) -> dict[Route, float]:
        """Each route with its weight. The empty route leads to the nearest exit."""
        routes: dict[Route, float] = defaultdict(float)
        for entry in start.listed("journey_weights"):
            if entry.text("journey_id") not in self.sequences:
                raise entry.error("journey_id", "the id of one of journeys_v2")
            routes[self.sequences[entry.text("journey_id")]] += entry.number("weight")
        if routes and not any(routes.values()):
            routes = dict.fromkeys(routes, 1.0)
        for graph, journey in self.graphs if not routes else []:
            if name in graph:
                for k, (stages, share) in enumerate(_paths(graph, [name], journey.place), 1):
                    routes[self.checked(stages[1:], journey)] += share
                    if max(k, len(routes)) > MAX_ROUTES:
                        raise InputError(f"{journey.place}: has more than {MAX_ROUTES} routes")
        for route in (route for route in routes if route and route[-1] not in self.exits):
            self.draft.note(f"A journey ends at {route[-1]!r}. People go on to the nearest exit.")
        return {route: weight for route, weight in routes.items() if weight} or {(): 1.0}


def _graphs(root: Fields) -> Iterator[tuple[Graph, Fields]]:
    """The older form: transitions between stages, and percentages where a journey splits."""
    areas = Fields(root.value("distributions") or {}, "distributions").data
    shared = root.listed("transitions")
    routing = root.named("waypoint_routing")
    for journey in root.listed("journeys"):
        name, stages = journey.text("id", ""), journey.texts("stages")
        steps = journey.listed("transitions")
        steps += [step for step in shared if step.text("journey_id", name) == name]
        graph: Graph = defaultdict(dict)
        for step in steps:
            step.ignore("journey_id")
            graph[step.text("from")][step.text("to")] = 1.0
        if not steps:
            starts = [stage for stage in stages if stage in areas]
            rest = [stage for stage in stages if stage not in starts]
            for stage, following in pairwise(rest):
                graph[stage][following] = 1.0
            graph.update({start: {rest[0]: 1.0} for start in starts if rest})
        for stage, splits in routing.items():
            targets = splits.part(name).listed("destinations")
            if weights := {t.text("target"): t.number("percentage") for t in targets}:
                graph[stage] = weights
        yield dict(graph), journey


def _paths(graph: Graph, stages: list[str], place: str) -> Iterator[tuple[list[str], float]]:
    following = {stage: weight for stage, weight in graph.get(stages[-1], {}).items() if weight}
    if not following:
        yield stages, 1.0
    for stage, weight in following.items():
        if stage in stages or len(stages) > MAX_STAGES:
            raise InputError(
                f"{place}: goes round in a circle, or has over {MAX_STAGES} stages, at {stage!r}"
            )
        for path, share in _paths(graph, [*stages, stage], place):
            yield path, share * weight / sum(following.values())
