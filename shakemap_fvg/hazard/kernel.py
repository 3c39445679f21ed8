"""A source's ruptures as a site sees them, from every place where their epicentre may be."""

from functools import cached_property
from typing import Any

import numpy as np
import shapely
from scipy.sparse import csr_array
from shapely.ops import split

from shakemap_fvg.base.arrays import Floats, Integers
from shakemap_fvg.hazard.polar import PolarMesh, to_km, to_rings
from shakemap_fvg.hazard.sources import Group
from shakemap_fvg.source.distances import distances_km
from shakemap_fvg.source.frame import LocalFrame

NODES_PER_RING = 2
NODES_KM = to_km(np.arange(290) / NODES_PER_RING)  # where models are evaluated, out to 970 km
WEIGHTS_AT_ONCE = 400_000


class Kernel:
    def __init__(self, group: Group, max_distance_km: float) -> None:
        sources = self.sources = group.sources
        self.max_distance_km = max_distance_km
        self.ruptures, self.shares = group.ruptures()
        self.is_area = not sources[0].is_point
        shape = (
            sources[0].shape if self.is_area else shapely.multipoints([s.shape for s in sources])
        )
        self.frame = LocalFrame(*shape.centroid.coords[0][:2])
        self.shape_km = shapely.transform(shape, self.frame.to_km, interleaved=False)
        corners_km = [plane.corners_km for rupture in self.ruptures for plane in rupture.planes]
        half_size_km = max((np.hypot(*c[:, :2].T).max() for c in corners_km), default=0)
        self.mesh = PolarMesh.out_to(max_distance_km + half_size_km, is_isotropic=not corners_km)
        # Ruptures of one magnitude and rake have the same motion at the same distance.
        kinds = [(rupture.mw, rupture.rake) for rupture in self.ruptures]
        self.quakes = list(dict.fromkeys(kinds))
        self._quake_of = np.array([self.quakes.index(kind) for kind in kinds])
        self._spreads: dict[tuple[str, ...], Any] = {}

    def within_reach(self, x_km: Floats, y_km: Floats) -> Integers:
        """The sites near enough to feel it, and a few more."""
        hull = self.shape_km.convex_hull.buffer(1.01 * self.mesh.edges_km[-1], quad_segs=8)
        shapely.prepare(hull)
        return np.flatnonzero(shapely.contains_xy(hull, x_km, y_km))

    @property
    def sites_at_once(self) -> int:
        return max(WEIGHTS_AT_ONCE // (150 + int(shapely.get_num_coordinates(self.shape_km))), 1)

    def weights(self, x_km: Floats, y_km: Floats) -> Any:
        """Sparse (site, cell): times an integrated table of chances, annual rates."""
        if not self.is_area:
            rates = np.array([source.annual_rate for source in self.sources])
            points_km = shapely.get_coordinates(self.shape_km)
            return self.mesh.point_weights(points_km, rates, x_km, y_km)
        first, *rest = (self.mesh.polygon_weights(o, x_km, y_km) for o in self._outlines_km)
        weights = sum(rest, first)
        weights.data *= self.sources[0].annual_rate / self.shape_km.area
        return weights

    @cached_property
    def _outlines_km(self) -> list[Floats]:
        parts = shapely.orient_polygons(_without_holes(self.shape_km))
        return [shapely.get_coordinates(part) for part in parts]

    @cached_property
    def distances_km(self) -> dict[str, Floats]:
        """Shaped (cell, rupture), for an epicentre in that cell."""
        east_km, north_km = self.mesh.centres_km()
        each = [distances_km(rupture, -east_km, -north_km) for rupture in self.ruptures]
        return {name: np.array([one[name] for one in each], np.float32).T for name in each[0]}

    def spread(self, distances: tuple[str, ...]) -> Any:
        """Sparse (cell, quake × node): how a cell's earthquakes fall on the nodes of distance.

        Each of `quakes` is measured by the distance that is named for it.
        """
        if distances not in self._spreads:
            names = np.array(distances)[self._quake_of]
            km = np.select([names == n for n in self.distances_km], [*self.distances_km.values()])
            nodes = np.minimum(NODES_PER_RING * to_rings(km), NODES_KM.size - 1.001)
            below = nodes.astype(np.int32)
            # The last ring counts for as much of it as is within reach.
            beyond = to_rings(self.distances_km["rrup"]) - float(
                to_rings(np.array(self.max_distance_km))
            )
            shares = self.shares.astype(np.float32) * (0.5 - beyond).clip(0, 1)
            above = shares * (nodes - np.floor(nodes))
            below += NODES_KM.size * self._quake_of
            values, columns = np.hstack([shares - above, above]), np.hstack([below, below + 1])
            starts = np.arange(len(km) + 1, dtype=np.int32) * values.shape[1]
            shape = len(km), len(self.quakes) * NODES_KM.size
            self._spreads[distances] = csr_array((values.ravel(), columns.ravel(), starts), shape)
        return self._spreads[distances]

    def spread_by_rjb(self, distances: tuple[str, ...]) -> tuple[Any, Integers, Floats]:
        """`spread` with its columns split by Joyner-Boore distance; and for each new column, the
        one that it came from and that distance."""
        spread = self.spread(distances)
        if set(distances) == {"rjb"}:
            return spread, np.arange(spread.shape[1]), np.tile(NODES_KM, len(self.quakes))
        nodes = np.round(NODES_PER_RING * to_rings(np.tile(self.distances_km["rjb"], 2).ravel()))
        pairs = spread.indices * NODES_KM.size + nodes.astype(int).clip(0, NODES_KM.size - 1)
        kept, columns = np.unique(pairs, return_inverse=True)
        finer = csr_array((spread.data, columns, spread.indptr), (spread.shape[0], kept.size))
        return finer, kept // NODES_KM.size, NODES_KM[kept % NODES_KM.size]


def _without_holes(area: Any) -> list[Any]:
    parts = []
    for part in shapely.get_parts(area):
        if not part.interiors:
            parts.append(part)
            continue
        x_km, (_, south_km, _, north_km) = part.interiors[0].centroid.x, part.bounds
        cut = shapely.LineString([(x_km, south_km - 1), (x_km, north_km + 1)])
        parts += _without_holes(split(part, cut))
    return parts
