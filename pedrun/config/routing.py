"""The keys of the route planning, for any scenario type that has it."""

from typing import Self

from pydantic import model_validator

from pedrun.config.section import Number, Section, SettingsError, setting


class Routing(Section):
    """The floor field."""

    cell: Number = setting(0.1, "Spacing of its nodes, m.", ge=0.02, le=1)
    min_width: Number = setting(0.5, "Routes avoid gaps narrower than this, m.", ge=0.1, le=5)

    @model_validator(mode="after")
    def _resolves(self) -> Self:
        if self.min_width < 3 * self.cell - 1e-9:
            raise SettingsError((("cell",), f"{self.cell} must be at most a third of min_width"))
        return self
