"""One rupture of a source that stands for a magnitude at a distance from a place."""

from collections.abc import Iterator
from dataclasses import replace
from operator import attrgetter

import numpy as np
import shapely

from shakemap_fvg.base.arrays import Floats, Integers
from shakemap_fvg.hazard.kernel import Kernel
from shakemap_fvg.hazard.polar import SECTORS, PolarMesh
from shakemap_fvg.source.distances import distances_km
from shakemap_fvg.source.rupture import Rupture

SAME_DISTANCE_KM = 0.25


def controlling_ruptures(
    kernel: Kernel, lon: Floats, lat: Floats, mw: Floats, rjb_km: Floats
) -> Iterator[tuple[int, Rupture, str]]:
    """Each place's number, its rupture, and the name of that rupture's source.

    It has the source's likeliest plane and depth. Of the epicentres at that distance, the
    one deepest inside the zone is taken.
    """
    faulting = kernel.sources[0].faulting
    plane = max(faulting.planes, key=attrgetter("weight"))
    depth = max(faulting.depths, key=attrgetter("weight"))
    places_km = np.column_stack(kernel.frame.to_km(lon, lat))
    for own_mw in np.unique(mw).tolist():
        rows, rupture = np.flatnonzero(mw == own_mw), faulting.rupture(own_mw, plane, depth.km)
        epicentres_km, chosen = _epicentres_km(kernel, rupture, places_km[rows], rjb_km[rows])
        lons, lats = kernel.frame.to_lonlat(*epicentres_km.T)
        for row, east, north, index in zip(rows, lons, lats, chosen, strict=True):
            source = kernel.sources[0 if kernel.is_area else index]
            yield int(row), replace(rupture, lon=float(east), lat=float(north)), source.name


def _epicentres_km(
    kernel: Kernel, rupture: Rupture, places_km: Floats, rjb_km: Floats
) -> tuple[Floats, Integers]:
    inside_km: Floats | float = 0
    if kernel.is_area:
        zone = kernel.shape_km
        shapely.prepare(zone)
        candidates_km = places_km[:, None] + _offsets_km(kernel, rupture, rjb_km)
        points = shapely.points(candidates_km)
        is_inside = shapely.contains(zone, points)
        inside_km = np.where(is_inside, shapely.distance(zone.boundary, points), 0)
        missed = ~is_inside.any(axis=1)
        nearest = shapely.get_point(shapely.shortest_line(zone, points[missed]), 0)
        candidates_km[missed] = shapely.get_coordinates(nearest).reshape(-1, SECTORS, 2)
        penalty = np.where(is_inside | missed[:, None], 0, np.inf)
    else:
        points_km = shapely.get_coordinates(kernel.shape_km)
        candidates_km, penalty = np.tile(points_km, (len(places_km), 1, 1)), np.zeros(1)
    east_km, north_km = np.moveaxis(places_km[:, None] - candidates_km, 2, 0)
    off_km = np.abs(distances_km(rupture, east_km, north_km)["rjb"] - rjb_km[:, None])
    chosen = (np.maximum(off_km, SAME_DISTANCE_KM) + penalty - 1e-4 * inside_km).argmin(axis=1)
    return candidates_km[np.arange(chosen.size), chosen], chosen


def _offsets_km(kernel: Kernel, rupture: Rupture, rjb_km: Floats) -> Floats:
    """In each direction, from a place to the epicentre that puts the rupture so far from it."""
    east_km, north_km = (
        km.reshape(SECTORS, -1) for km in PolarMesh(SECTORS, kernel.mesh.rings).centres_km()
    )
    along_km = distances_km(rupture, -east_km, -north_km)["rjb"]
    offsets_km = [
        [np.interp(rjb_km, km, offsets) for offsets in pair]
        for km, *pair in zip(along_km, east_km, north_km, strict=True)
    ]
    return np.moveaxis(np.array(offsets_km), 2, 0)
