"""The planes of an imported rupture."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from shakemap_fvg.base.arrays import Floats
from shakemap_fvg.base.errors import InputError, located
from shakemap_fvg.base.notes import Note, assumption
from shakemap_fvg.readers.ruptures.imported import HIGHEST_GROUND_KM, Imported, Trace
from shakemap_fvg.source.frame import LocalFrame
from shakemap_fvg.source.outlines import planes_below_trace, planes_in_ring, point_on
from shakemap_fvg.source.rupture import Plane

MAX_CORNERS = 5000
DEEPEST_KM = 250
LONGEST_KM = 2000


def imported_planes(
    imported: Imported, frame: LocalFrame, given: Mapping[str, Any]
) -> tuple[list[Plane], list[Note]]:
    """`given` is the scenario's [rupture] section, which completes a bare trace."""
    path = imported.files[-1]
    outlines = [*imported.rings, *(trace.points for trace in imported.traces)]
    if (corners := sum(map(len, outlines))) > MAX_CORNERS:
        problem = (
            f"{corners:,} corners are past the limit of {MAX_CORNERS:,}. Simplify the rupture."
        )
        raise InputError(problem, path)
    planes, notes = [], []
    for index, ring in enumerate(imported.rings, start=1):
        with located(path, f"segment {index}"):
            in_ring, was_mended = planes_in_ring(_in_frame(ring, frame))
        planes += in_ring
        notes += [assumption("corners_reordered", file=path.name)] * was_mended
        notes += [assumption("above_sea_level")] * bool(ring[:, 2].min() < 0)
    for index, trace in enumerate(imported.traces, start=1):
        with located(path, f"trace {index}"):
            planes += _below(trace, frame, given)
        if trace.dip is None:
            notes.append(assumption("trace_dips", file=path.name, azimuth=_dip_azimuth(planes[-1])))
    return planes, notes


def centre_of(imported: Imported, given: Mapping[str, Any]) -> dict[str, float]:
    """A hypocentre for a rupture that comes without one."""
    first = imported.rings[0] if imported.rings else imported.traces[0].points
    frame = LocalFrame(*first[0, :2].clip(-180, 180).tolist())
    east_km, north_km, depth_km = point_on(imported_planes(imported, frame, given)[0])[:, None]
    place = (*frame.to_lonlat(east_km, north_km), depth_km)
    return {
        key: round(float(v[0]), 5) for key, v in zip(("lon", "lat", "depth_km"), place, strict=True)
    }


def _in_frame(points: Floats, frame: LocalFrame) -> Floats:
    lon, lat = points.T[:2]
    depth_km = points[:, 2] if points.shape[1] == 3 else np.zeros(lon.shape)
    if np.abs(lon).max() > 360 or np.abs(lat).max() > 85:
        raise InputError("its corners are not degrees. Give longitude, then latitude.")
    if depth_km.min() < -HIGHEST_GROUND_KM or depth_km.max() > DEEPEST_KM:
        raise InputError("its depths are out of range. Give kilometres, positive downwards.")
    east_km, north_km = frame.to_km(lon, lat)
    if np.hypot(east_km, north_km).max() > LONGEST_KM:
        raise InputError("it lies far from the hypocentre. Check that longitude comes first.")
    return np.column_stack([east_km, north_km, np.maximum(depth_km, 0)])


def _below(trace: Trace, frame: LocalFrame, given: Mapping[str, Any]) -> list[Plane]:
    dip, top_km, bottom_km = (
        given.get(key) if getattr(trace, key) is None else getattr(trace, key)
        for key in ("dip", "top_depth_km", "bottom_depth_km")
    )
    if not all(isinstance(value, int | float) for value in (dip, top_km, bottom_km)):
        raise InputError(
            "a trace alone is no rupture. In a scenario, give file, mw, dip, top_depth_km and "
            "bottom_depth_km under [rupture]."
        )
    assert dip is not None and top_km is not None and bottom_km is not None
    if not (1 <= dip <= 90 and 0 <= top_km < bottom_km <= DEEPEST_KM):
        raise InputError(
            f"dip {dip:g} from {top_km:g} to {bottom_km:g} km is no fault. Give a dip of 1 to 90, "
            "and depths in kilometres with the bottom below the top."
        )
    trace_km = _in_frame(trace.points, frame)
    east_km, north_km, _ = trace_km[-1] - trace_km[0]
    strike = given.get("strike")
    if (
        isinstance(strike, int | float)
        and math.cos(math.atan2(east_km, north_km) - math.radians(strike)) < 0
    ):
        trace_km = trace_km[::-1]
    return planes_below_trace(trace_km, dip, top_km, bottom_km)


def _dip_azimuth(plane: Plane) -> float:
    east_km, north_km, _ = plane.corners_km[3] - plane.corners_km[0]
    return (
        math.degrees(math.atan2(east_km, north_km)) % 360
        if plane.dip < 89.9
        else (plane.strike + 90) % 360
    )
