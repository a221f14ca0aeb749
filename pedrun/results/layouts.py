"""The floors, exits and doors of stored runs."""

from collections.abc import Sequence

from pedrun.analysis.run_ids import point_of
from pedrun.config.section import SettingsError
from pedrun.errors import InputError
from pedrun.results.selection import Results
from pedrun.scenarios.base import layout_of
from pedrun.world.layout import Layout


def layouts_of(results: Results, run_ids: Sequence[str]) -> list[Layout | None]:
    """Made anew from the stored settings. None where this version reads them differently."""
    try:
        points = results.manifest.point_settings()
        settings = [points.get(point_of(run_id)) for run_id in run_ids]
        return [layout_of(one) if one else None for one in settings]
    except (InputError, SettingsError):
        return [None] * len(run_ids)
