"""The four distances from a rupture to sites on the ground."""

from collections.abc import Iterator
from functools import reduce

import numpy as np

from shakemap_fvg.base.arrays import Floats
from shakemap_fvg.source.rupture import Plane, Rupture

DISTANCES = ("repi", "rhypo", "rjb", "rrup")
NEGLIGIBLE_KM = 1e-6
WARP_KM = 0.001


def distances_km(rupture: Rupture, east_km: Floats, north_km: Floats) -> dict[str, Floats]:
    """Epicentral, hypocentral, Joyner-Boore and rupture distance, for sites in `rupture.frame`.

    >>> point = Rupture(mw=5, lon=13, lat=46, depth_km=4)
    >>> distances_km(point, np.array([3.0]), np.array([0.0]))["rrup"]
    array([5.])
    """
    repi_km2 = east_km**2 + north_km**2
    repi_km, rhypo_km = np.sqrt(repi_km2), np.sqrt(repi_km2 + rupture.depth_km**2)
    facets = [facet for plane in rupture.planes for facet in _flat_facets(plane)]
    if not facets:
        return {"repi": repi_km, "rhypo": rhypo_km, "rjb": repi_km, "rrup": rhypo_km}
    rjb_km2 = reduce(np.minimum, (_to_polygon_km2(f[:, :2], east_km, north_km) for f in facets))
    rrup_km2 = reduce(np.minimum, (_to_facet_km2(f, east_km, north_km) for f in facets))
    return {"repi": repi_km, "rhypo": rhypo_km, "rjb": np.sqrt(rjb_km2), "rrup": np.sqrt(rrup_km2)}


def _flat_facets(plane: Plane) -> Iterator[Floats]:
    """A parallelogram as it is; any other quadrilateral may be warped, so as two triangles."""
    a, b, c, d = plane.corners_km
    if np.linalg.norm(a - b + c - d) < WARP_KM:
        yield plane.corners_km
        return
    for triangle in (np.array([a, b, c]), np.array([a, c, d])):
        if np.linalg.norm(np.cross(*(triangle[1:] - triangle[0]))) > NEGLIGIBLE_KM:
            yield triangle


def _to_facet_km2(facet_km: Floats, east_km: Floats, north_km: Floats) -> Floats:
    along = facet_km[1] - facet_km[0]
    normal = np.cross(along, facet_km[-1] - facet_km[0])
    axes = np.array([along, np.cross(normal, along), normal])
    axes /= np.linalg.norm(axes, axis=1, keepdims=True)
    u_km, v_km, off_plane_km = (
        axis[0] * east_km + axis[1] * north_km - axis @ facet_km[0] for axis in axes
    )
    outline_km = (facet_km - facet_km[0]) @ axes[:2].T
    squared_km2: Floats = _to_polygon_km2(outline_km, u_km, v_km) + off_plane_km**2
    return squared_km2


def _to_polygon_km2(corners_km: Floats, x_km: Floats, y_km: Floats) -> Floats:
    """Squared distance to a convex polygon, zero inside. It may have collapsed into a line."""
    edges_km = np.roll(corners_km, -1, axis=0) - corners_km
    twice_area_km2 = np.sum(corners_km[:, 0] * edges_km[:, 1] - corners_km[:, 1] * edges_km[:, 0])
    inside = np.full(x_km.shape, abs(twice_area_km2) > NEGLIGIBLE_KM)
    nearest_km2 = np.full(x_km.shape, np.inf)
    for (x0_km, y0_km), edge_km in zip(corners_km, edges_km, strict=True):
        length_km = np.hypot(*edge_km)
        if length_km < NEGLIGIBLE_KM:
            continue
        cos, sin = edge_km / length_km
        along_km = (x_km - x0_km) * cos + (y_km - y0_km) * sin
        left_km = (y_km - y0_km) * cos - (x_km - x0_km) * sin
        inside &= left_km >= 0 if twice_area_km2 > 0 else left_km <= 0
        past_ends_km = along_km - np.clip(along_km, 0, length_km)
        np.minimum(nearest_km2, past_ends_km**2 + left_km**2, out=nearest_km2)
    nearest_km2[inside] = 0
    return nearest_km2
