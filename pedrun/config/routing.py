"""The keys of the route planning, for any scenario type that has it."""

from collections.abc import Iterator

from pedrun.config.section import Number, Problem, Section, setting


class Routing(Section):
    """How routes are planned."""

    cell: Number = setting(
        0.1, "This key has no effect. It is accepted so that older files still open.", ge=0.02, le=1
    )
    min_width: Number = setting(
        0.5, "Width of the narrowest gap that a route may use, m.", ge=0.1, le=5
    )

    def warnings(self) -> Iterator[Problem]:
        if "cell" in self.model_fields_set:
            yield ("scenario", "routing", "cell"), "has no effect: routes are found without a grid"
