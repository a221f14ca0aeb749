"""Settings without the keys that are left at their defaults. Run ids are made from this form.

So a new key with a default changes no run's id. The keys listed here were part of released ids
even at their defaults, and must stay so. Nothing is ever added to the list.
"""

from typing import Any

from pedrun.config.section import Section

_PEOPLE = "name desired_speed model journey exit "
_ALWAYS_WRITTEN = {
    name: set(keys.split())
    for name, keys in {
        "Gcfm": "integrator tau eta wall_eta a_min tau_a b_min b_max cutoff ramp max_force_ratio "
        "wall_point_spacing wall_point_weight",
        "Cfm": "integrator tau diameter cutoff strength",
        "Csm": "diameter time_gap strength range wall_strength wall_range noise",
        "Sfm": "integrator tau mass radius strength range wall_strength wall_range stiffness "
        "friction",
        "Msfm": "integrator tau strength range gamma view_angle step_length step_growth sway_width "
        "sway_growth wall_strength wall_range cutoff",
        "Avm": "radius time_gap strength range anticipation turn_time wall_strength wall_range "
        "cutoff stuck_noise",
        "Ahm": "diameter margin cutoff strength oncoming_strength range keep_right pressure "
        "jam_density wall_distance stuck_noise turn_time time_gap pace_share following width "
        "oncoming_width creep oncoming_creep right_of_way bend bend_speed acceleration_time",
        "Agents": "desired_speed",
        "Speed": "mean sd min max",
        "Duration": "mean sd min max",
        "Routing": "cell min_width",
        "Bottleneck": "width length room_width count density start_distance direction",
        "Ring": "length count",
        "Corridor": "length width density counterflow boundary inflow narrowing",
        "Narrowing": "length",
        "Hall": "length room_width width count occupancy direction",
        "Recording": "file fps unit columns tracks walkable walkable_file lines areas routing",
        "FloorPlan": "walkable walkable_file numbers groups sources waypoints zones lines areas "
        "routing",
        "GroupKeys": _PEOPLE + "area count density positions delay",
        "SourceKeys": _PEOPLE + "start stop count arrivals",
        "LegKeys": "wait",
        "Waypoint": "radius",
        "LevelKeys": "walkable",
        "StairEndKeys": "level",
        "DoorKeys": "open close max_flow",
        "StairUse": "allowed speed_down speed_up flow_down flow_up",
        "PositionsFile": "fps unit columns time",
    }.items()
}


def short_form(section: Section, **options: Any) -> Any:
    """As plain data. The options are those of pydantic's `model_dump`."""
    return _shortened(section, section.model_dump(mode="json", by_alias=True, **options))


def _shortened(value: Any, dumped: Any) -> Any:
    if isinstance(value, dict) and value and isinstance(next(iter(value.values())), Section):
        return {name: _shortened(value[name], dumped[name]) for name in value}
    if isinstance(value, list) and value and isinstance(value[0], Section):
        return list(map(_shortened, value, dumped))
    # A plug-in's defaults are its author's to change, so all of its keys are written.
    if not isinstance(value, Section) or hasattr(value, "source_digest"):
        return dumped
    kind, kept = type(value), {}
    always = next(
        (_ALWAYS_WRITTEN[k] for c in kind.mro() if (k := c.__name__) in _ALWAYS_WRITTEN), ()
    )
    for name, field in kind.model_fields.items():
        key, own = field.alias or name, getattr(value, name)
        if key in dumped and (name in always or _plain(own) != _plain(field.default)):
            kept[key] = _shortened(own, dumped[key])
    return kept[kind.shape_key] if kind.shape_key and list(kept) == [kind.shape_key] else kept


def _plain(value: Any) -> Any:
    return value.model_dump() if isinstance(value, Section) else value
