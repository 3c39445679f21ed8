"""A flat frame about the epicentre, in which all rupture geometry is done."""

import math
from dataclasses import dataclass

import numpy as np
from pyproj import Geod

from shakemap_fvg.base.arrays import Floats

WGS84 = Geod(ellps="WGS84")
EQUATOR_RADIUS_KM = WGS84.a / 1000


def _from_axis_and_equator_km(lat: Floats) -> tuple[Floats, Floats]:
    sin_lat = np.sin(np.radians(lat))
    normal_km = EQUATOR_RADIUS_KM / np.sqrt(1 - WGS84.es * sin_lat**2)
    return normal_km * np.sqrt(1 - sin_lat**2), normal_km * (1 - WGS84.es) * sin_lat


@dataclass(frozen=True)
class LocalFrame:
    """Azimuthal equidistant on WGS84: distance and azimuth from the origin are true."""

    lon: float
    lat: float

    def to_km(self, lon: Floats, lat: Floats) -> tuple[Floats, Floats]:
        """East and north of the origin.

        The chord is bent into an arc, which is many times faster than solving for geodesics
        and within a metre of them at 1,000 km.
        """
        sin_origin, cos_origin = math.sin(math.radians(self.lat)), math.cos(math.radians(self.lat))
        origin_axis_km, origin_equator_km = _from_axis_and_equator_km(np.array(self.lat))
        axis_km, equator_km = _from_axis_and_equator_km(lat)
        turn = np.radians(lon - self.lon)
        east_km = axis_km * np.sin(turn)
        outward_km = axis_km * np.cos(turn) - origin_axis_km
        poleward_km = equator_km - origin_equator_km
        north_km = cos_origin * poleward_km - sin_origin * outward_km

        chord_km = np.sqrt(east_km**2 + outward_km**2 + poleward_km**2)
        diameter_km = 2 * (WGS84.b / 1000) / (1 - WGS84.es * sin_origin**2)
        arc_km = diameter_km * np.arcsin(np.minimum(chord_km / diameter_km, 1))
        stretch = arc_km / np.maximum(np.sqrt(east_km**2 + north_km**2), 1e-9)
        return east_km * stretch, north_km * stretch

    def to_lonlat(self, east_km: Floats, north_km: Floats) -> tuple[Floats, Floats]:
        lon, lat, _ = WGS84.fwd(
            np.full(east_km.shape, self.lon),
            np.full(east_km.shape, self.lat),
            np.degrees(np.arctan2(east_km, north_km)),
            1000 * np.hypot(east_km, north_km),
        )
        return lon, lat
