"""The floors, exits and doors of stored runs."""

from collections.abc import Sequence

from pedrun.config.section import SettingsError
from pedrun.design.expansion import make_design
from pedrun.errors import InputError
from pedrun.plugins.records import stand_ins
from pedrun.results.selection import Results
from pedrun.scenarios.base import layout_of
from pedrun.world.layout import Layout


def layouts_of(results: Results, run_ids: Sequence[str]) -> list[Layout | None]:
    """Made anew from the stored settings. None where this version reads them differently."""
    manifest = results.manifest
    try:
        with stand_ins(manifest.plugins):
            design = make_design(manifest.document(), base_only=manifest.base_only, checked=True)
        points = {point.settings.digest: point.settings for point in design.points}
        settings = [points.get(run_id.rpartition("-r")[0]) for run_id in run_ids]
        return [layout_of(one) if one else None for one in settings]
    except (InputError, SettingsError):
        return [None] * len(run_ids)
