"""The keys that every scenario type has. The types themselves are in `pedrun.scenarios`."""

from typing import Annotated, ClassVar

from pedrun.config.section import Section, Word, setting

MAX_EXTENT = 2000.0  # m; see pedrun_kernels.simd.vectors.pack


class ScenarioKeys(Section):
    """The part of a scenario that the clock and the engine need."""

    time_limit: ClassVar[float] = 300.0
    steady: ClassVar[bool] = False  # runs to its time limit, and is measured after a warm-up

    type: Annotated[str, Word] = setting(
        ..., "Name of the scenario type, which decides the geometry."
    )

    @property
    def period(self) -> float:
        """The length after which x wraps round; 0 if it does not."""
        return 0.0
