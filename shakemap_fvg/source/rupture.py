"""A rupture: a hypocentre and any number of planes. With none, it is a point source."""

import math
from dataclasses import dataclass

import numpy as np

from shakemap_fvg.base.arrays import Floats
from shakemap_fvg.base.errors import InputError
from shakemap_fvg.base.notes import Note, assumption, warning
from shakemap_fvg.source.frame import LocalFrame
from shakemap_fvg.source.scaling import rupture_size_km

# Published depths are rounded, so a plane that breaks the surface may overshoot it slightly.
ROUNDING_KM = 0.01


@dataclass(frozen=True, eq=False)
class Plane:
    """Four corners as (east, north, depth) in km from the epicentre.

    The top edge comes first, along strike, then the bottom edge backwards.
    """

    corners_km: Floats

    @property
    def length_km(self) -> float:
        top_start, top_end, bottom_end, bottom_start = self.corners_km
        return float(np.linalg.norm(top_end - top_start + bottom_end - bottom_start) / 2)

    @property
    def width_km(self) -> float:
        return float(np.linalg.norm(self._area_vector_km2)) / self.length_km

    @property
    def strike(self) -> float:
        east_km, north_km, _ = self.corners_km[1] - self.corners_km[0]
        return math.degrees(math.atan2(east_km, north_km)) % 360

    @property
    def dip(self) -> float:
        east, north, down = self._area_vector_km2
        return math.degrees(math.atan2(math.hypot(east, north), abs(down)))

    @property
    def _area_vector_km2(self) -> Floats:
        a, b, c, d = self.corners_km
        return np.cross(c - a, d - b) / 2


@dataclass(frozen=True, eq=False)
class Rupture:
    mw: float
    lon: float
    lat: float
    depth_km: float
    rake: float | None = None
    planes: tuple[Plane, ...] = ()
    notes: tuple[Note, ...] = ()

    @property
    def frame(self) -> LocalFrame:
        return LocalFrame(self.lon, self.lat)

    def corners_lonlat(self) -> list[Floats]:
        """Each plane's corners as (longitude, latitude, depth in km)."""
        return [
            np.column_stack([*self.frame.to_lonlat(east_km, north_km), depth_km])
            for east_km, north_km, depth_km in (plane.corners_km.T for plane in self.planes)
        ]


def plane_around_hypocentre(
    *,
    mw: float,
    depth_km: float,
    strike: float,
    dip: float,
    rake: float | None = None,
    length_km: float | None = None,
    width_km: float | None = None,
    hypo_along_strike: float = 0.5,
    hypo_down_dip: float = 0.5,
) -> tuple[Plane, list[Note]]:
    """The rectangle that dips to the right of strike and holds the hypocentre."""
    notes = []
    scaled_length_km, scaled_width_km = rupture_size_km(mw, rake)
    width_was_given = width_km is not None
    if length_km is None:
        length_km = scaled_length_km
        notes.append(assumption("scaled_length", length_km=length_km))
    if width_km is None:
        width_km = scaled_width_km
        notes.append(assumption("scaled_width", width_km=width_km))

    sin_dip, cos_dip = math.sin(math.radians(dip)), math.cos(math.radians(dip))
    overshoot_km = hypo_down_dip * width_km * sin_dip - depth_km
    if overshoot_km > 0:
        hypo_down_dip = depth_km / (width_km * sin_dip)
    if overshoot_km > ROUNDING_KM and width_was_given:
        raise InputError(
            f"the plane would stick {overshoot_km:.2f} km out of the ground. Lower hypo_down_dip "
            f"to {math.floor(hypo_down_dip * 100) / 100:g} or less, reduce width_km, or deepen "
            "depth_km.",
            place="rupture.width_km",
        )
    if overshoot_km > ROUNDING_KM:
        notes.append(warning("plane_moved_down", by_km=overshoot_km, down_dip=hypo_down_dip))

    sin_strike, cos_strike = math.sin(math.radians(strike)), math.cos(math.radians(strike))
    along_km = length_km * np.array([sin_strike, cos_strike, 0])
    down_km = width_km * np.array([cos_dip * cos_strike, -cos_dip * sin_strike, sin_dip])
    start_km = np.array([0, 0, depth_km]) - hypo_along_strike * along_km - hypo_down_dip * down_km
    return Plane(start_km + np.array([0 * along_km, along_km, along_km + down_km, down_km])), notes
