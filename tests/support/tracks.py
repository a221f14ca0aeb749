"""Small made-up recordings, and their re-enactment."""

import numpy as np
import pandas as pd
from shapely import box

FPS = 10
MODEL = {"type": "csm", "preset": "calibrated"}
ROOM = box(0, 0, 12, 6).wkt


def track(id_, start, *corners, speed=1.0):
    """Rows of someone who walks from corner to corner."""
    corners = np.array(corners, float)
    walked = np.append(0, np.cumsum(np.hypot(*np.diff(corners, axis=0).T)))
    along = np.linspace(0, walked[-1], round(walked[-1] / speed * FPS) + 1)
    x, y = (np.interp(along, walked, values) for values in corners.T)
    frames = round(start * FPS) + np.arange(len(along))
    return pd.DataFrame({"id": id_, "frame": frames, "x": x, "y": y})


def write_tracks(path, *tracks):
    """The file states neither its frame rate nor its unit."""
    pd.concat(tracks).to_csv(path, index=False)
    return path


def re_enactment(file, walkable=ROOM, speed=1.0, **keys):
    scenario = {"type": "recording", "file": str(file), "fps": FPS, "unit": "m"}
    scenario |= {"walkable": walkable} | keys
    return {"model": MODEL, "scenario": scenario, "agents": {"desired_speed": speed}}
