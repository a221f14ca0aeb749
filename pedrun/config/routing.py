"""The keys of the route planning, for any scenario type that has it."""

from collections.abc import Iterator

from pedrun.config.model import RETIRED
from pedrun.config.section import Number, Problem, Section, setting


class Routing(Section):
    """How routes are planned."""

    cell: Number = setting(0.1, RETIRED, ge=0.02, le=1)
    min_width: Number = setting(
        0.5, "Width of the narrowest gap that a route may use, m.", ge=0.1, le=5
    )
    look_ahead: bool | None = setting(
        None,
        "Whether people walk round crowds that stand, cross or come towards them. Default: only "
        "with `ahm`.",
    )
    take_turns: bool = setting(
        True, "Whether opposing crowds take turns at narrow doors, passages and stairs."
    )

    def warnings(self) -> Iterator[Problem]:
        if "cell" in self.model_fields_set:
            yield ("scenario", "routing", "cell"), "has no effect: routes are found without a grid"
