"""Common coordinate systems by their EPSG codes, so that they need no pyproj."""

import re

_CODE = re.compile(r"(?:^|[:/])EPSG(?:[:/][\d.]*)?[:/](\d{1,6})$", re.IGNORECASE)
# WGS 84, ETRS89, NAD83, GDA94, GDA2020 and CGCS2000.
_GEOGRAPHIC = {4326, 4979, 4258, 4269, 4283, 7844, 4490}
_UTM = {
    *range(32601, 32661), *range(32701, 32761),  # WGS 84
    *range(25828, 25838), *range(3040, 3050), *range(23028, 23039),  # ETRS89 and ED50
    *range(26901, 26924), *range(6330, 6349),  # NAD83
    *range(28348, 28359), *range(7846, 7860),  # Australia
    *range(31971, 31986),  # SIRGAS 2000
    3006, 3067,  # Sweden and Finland
}  # fmt: skip
_UTM_EASTINGS = (-20_000, 1_020_000)  # m; between them the scale is below 1.003
NATIONAL_GRIDS = {
    27700, 2157, 29902, 29903,  # Great Britain and Ireland
    2154, *range(3942, 3951),  # France
    *range(31466, 31470), 4647, 5650,  # Germany
    *range(31254, 31260), 31287, 2056, 21781,  # Austria and Switzerland
    28992, 31370, 3812, 2169,  # the Netherlands, Belgium and Luxembourg
    3003, 3004, 3763, 2100,  # Italy, Portugal and Greece
    *range(2176, 2181), 5514, 23700,  # Poland, Czechia and Hungary
    *range(3007, 3019),  # Sweden
    *range(6669, 6688), 5179, 5186, 3414, 2326, 3826,  # Japan, Korea, Singapore, Hong Kong, Taiwan
    2193, 2039,  # New Zealand and Israel
}  # fmt: skip


def epsg_code(name: str) -> int | None:
    """The number in a name such as EPSG:25832, or in its URN or URL."""
    found = _CODE.search(name.strip())
    return int(found[1]) if found else None


def is_known_geographic(name: str) -> bool:
    return name.upper().endswith("CRS84") or epsg_code(name) in _GEOGRAPHIC


def is_known_metric(name: str, easting: float) -> bool:
    """Whether the system is known to be in metres, with a scale within about 0.3 % of 1."""
    code = epsg_code(name)
    in_zone = _UTM_EASTINGS[0] <= easting <= _UTM_EASTINGS[1]
    return code in NATIONAL_GRIDS or (code in _UTM and in_zone)
