"""What a scenario type must provide, and what it may."""

from abc import abstractmethod
from collections.abc import Iterable
from typing import Any, ClassVar, cast

from pedrun.analysis.metrics import Measures
from pedrun.config.people import MAX_PEOPLE
from pedrun.config.scenario import ScenarioKeys
from pedrun.config.section import Problem, SettingsError
from pedrun.config.settings import Settings
from pedrun.io.yaml_file import Document
from pedrun.scenarios.presentation import Presentation
from pedrun.world.layout import Layout
from pedrun_kernels.geometry import Floats

_LAYOUTS: dict[tuple[str, float, float], Layout] = {}
_CACHED_LAYOUTS = 96


class Scenario(ScenarioKeys):
    """A scenario type. Its fields are its keys, and their order is part of every run's id."""

    presentation: ClassVar[Presentation] = Presentation()

    @abstractmethod
    def layout(self, mean_speed: float, limit: float) -> Layout:
        """The floor, people and goals, given the mean desired speed and the time limit.

        Raises SettingsError, with keys relative to `scenario`. `layout_of` caches the result.
        """

    @abstractmethod
    def metrics(self, measures: Measures) -> dict[str, Any]:
        """A run's summary columns, besides those that all types have."""

    @classmethod
    def with_files_read(cls, data: dict[str, Any], document: Document) -> dict[str, Any]:
        """The section with the names of files replaced by what `document.files` keeps of them."""
        return data

    def adjustable_layout(self, mean_speed: float) -> Layout | None:
        """The same floor and people, with every exit ready to be chosen or closed during a run."""
        return None

    def start_box(self) -> tuple[float, float, int] | None:
        """Length, width and head count of the start area, if that is a plain rectangle."""
        return None

    def surely_fits(self, spacing: float) -> bool:
        """Whether people so far apart fit on a square grid, so that no trial start is needed."""
        box = self.start_box()
        return box is not None and int(box[0] / spacing) * int(box[1] / spacing) >= box[2]

    def problems(self, settings: Settings) -> Iterable[Problem]:
        """Quick checks, made at every sweep point. Keys are relative to `scenario`."""
        return ()

    def start_problems(self, layout: Layout, places: list[Floats]) -> Iterable[Problem]:
        """Checks of a trial start, given each group's places. Keys are relative to `scenario`."""
        return ()

    def warnings(self, settings: Settings) -> Iterable[Problem]:
        """Settings that are allowed but probably not meant. Keys start at the top of the file."""
        return ()

    def exit_width(self, layout: Layout) -> float:
        """The rough width in m that limits the outflow, for the estimate of disk space."""
        return sum(r.length / 4 for goal in layout.goals.values() for r in goal.regions.values())


def scenario_of(settings: Settings) -> Scenario:
    """`Settings` lies in a lower layer, so it can declare only the scenario's shared keys."""
    return cast(Scenario, settings.scenario)


def layout_of(settings: Settings) -> Layout:
    """Raises SettingsError, relative to `scenario`, for a plan that cannot be used."""
    scenario, speed = scenario_of(settings), settings.agents.desired_speed.mean
    key = (scenario.model_dump_json(), speed, settings.limit)
    if key not in _LAYOUTS:
        layout = scenario.layout(speed, settings.limit)
        if len(_LAYOUTS) >= _CACHED_LAYOUTS:
            del _LAYOUTS[next(iter(_LAYOUTS))]
        _LAYOUTS[key] = layout
    return _LAYOUTS[key]


def check_head_count(count: int, key: str) -> None:
    if not 1 <= count <= MAX_PEOPLE:
        raise SettingsError(((key,), f"gives {count:,} people; 1 to {MAX_PEOPLE:,} can be run"))
