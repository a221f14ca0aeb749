"""The keys of the route planning, for any scenario type that has it."""

from pedrun.config.section import Number, Section, setting


class Routing(Section):
    """How routes are planned."""

    cell: Number = setting(0.1, "Has no effect; older files may give it.", ge=0.02, le=1)
    min_width: Number = setting(0.5, "Routes avoid gaps narrower than this, m.", ge=0.1, le=5)
