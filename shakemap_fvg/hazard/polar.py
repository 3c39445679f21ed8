"""A polar mesh about a site, on which a source's kernel is tabulated once for all sites.

The kernel is integrated outwards along each sector. Its integral over a polygon is then a sum over
the points where rays from the site cross the outline, plus where they leave and minus where they
enter. So the work grows with neither the polygon's area nor its number of ruptures.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy.sparse import csr_array

from shakemap_fvg.base.arrays import Floats, Integers

SECTORS = 72
MOST_RAYS, FEWEST_RAYS = 72, 18  # round a site within a polygon; towards a distant one
SCALE_KM, RING_GROWTH = 3.0, 0.04  # a ring at r is 4 % of r + 3 km wide
TURN = 2 * math.pi


def to_rings(km: Floats) -> Floats:
    rings: Floats = np.log1p(km / SCALE_KM) / RING_GROWTH
    return rings


def to_km(rings: Floats) -> Floats:
    km: Floats = SCALE_KM * np.expm1(rings * RING_GROWTH)
    return km


@dataclass(frozen=True)
class PolarMesh:
    """Cells are counted outwards along one sector after another, anticlockwise from east."""

    sectors: int
    rings: int

    @staticmethod
    def out_to(km: float, *, is_isotropic: bool) -> "PolarMesh":
        return PolarMesh(1 if is_isotropic else SECTORS, int(to_rings(np.array(km))) + 2)

    @cached_property
    def edges_km(self) -> Floats:
        return to_km(np.arange(self.rings + 1.0))

    @cached_property
    def km2_per_radian(self) -> Floats:
        return np.diff(self.edges_km**2) / 2

    def centres_km(self) -> tuple[Floats, Floats]:
        """East and north of the site."""
        angles = (np.arange(self.sectors)[:, None] + 0.5) * TURN / self.sectors
        radii_km = to_km(np.arange(self.rings) + 0.5)
        return (radii_km * np.cos(angles)).ravel(), (radii_km * np.sin(angles)).ravel()

    def integrated(self, kernel: Floats) -> Floats:
        """From values shaped (cell, column) to their integrals out to each cell's far edge."""
        table = kernel.reshape(self.sectors, self.rings, -1) * self.km2_per_radian[:, None]
        for ring in range(1, self.rings):  # several times faster than cumsum on this axis
            table[:, ring] += table[:, ring - 1]
        return table.reshape(len(kernel), -1)

    def cell_weights(self, weights: Any) -> Floats:
        """Weights on the cells themselves, from weights on the integrated table."""
        outward = weights.toarray().reshape(-1, self.sectors, self.rings)
        np.cumsum(outward[..., ::-1], axis=2, out=outward[..., ::-1])
        outward *= self.km2_per_radian
        cells: Floats = outward.astype(np.float32).reshape(len(outward), -1)
        return cells

    def polygon_weights(self, outline_km: Floats, x_km: Floats, y_km: Floats) -> Any:
        """Sparse (site, cell): times the integrated table, the kernel's integral over a polygon.

        The outline is closed and runs anticlockwise.
        """
        counts, angles, km, radians = _crossings(outline_km, x_km, y_km)
        km = np.minimum(km, self.edges_km[-1])
        ring = np.minimum(to_rings(km).astype(np.int32), self.rings - 1)
        part = (km**2 - self.edges_km[ring] ** 2) / (2 * self.km2_per_radian[ring])
        sector = np.floor(angles * (self.sectors / TURN)).astype(np.int32) % self.sectors
        cell, is_outer = sector * self.rings + ring, ring > 0
        return self._matrix(
            [radians * part, radians * (1 - part) * is_outer], [cell, cell - is_outer], counts
        )

    def point_weights(self, points_km: Floats, rates: Floats, x_km: Floats, y_km: Floats) -> Any:
        """As `polygon_weights`, for the kernel's sum over points, each times its rate."""
        east_km, north_km = points_km[:, 0] - x_km[:, None], points_km[:, 1] - y_km[:, None]
        rings = (to_rings(np.hypot(east_km, north_km)) - 0.5).clip(0, self.rings - 1)
        sectors = np.arctan2(north_km, east_km) * (self.sectors / TURN) - 0.5
        inner, before = np.minimum(rings.astype(np.int32), self.rings - 2), np.floor(sectors)
        near = rates * (inner + 1 - rings) / self.km2_per_radian[inner]
        far = rates * (rings - inner) / self.km2_per_radian[inner + 1]
        values, cells = [], []
        for sector, share in ((before, before + 1 - sectors), (before + 1, sectors - before)):
            cell = sector.astype(np.int32) % self.sectors * self.rings + inner
            values += [share * far, share * (near - far), -share * near * (inner > 0)]
            cells += [cell + 1, cell, cell - (inner > 0)]
        return self._matrix(values, cells, np.full(x_km.size, len(rates)))

    def _matrix(self, values: Sequence[Floats], cells: Sequence[Integers], counts: Integers) -> Any:
        starts = len(values) * np.r_[0, counts.cumsum()]
        parts = np.stack(values, axis=-1).ravel(), np.stack(cells, axis=-1).ravel()
        shape = counts.size, self.sectors * self.rings
        return csr_array((*parts, starts.astype(np.int32)), shape=shape)


def _crossings(
    outline_km: Floats, x_km: Floats, y_km: Floats
) -> tuple[Integers, Floats, Floats, Floats]:
    """How many crossings each site has; then each one's angle, distance and signed ray width."""
    east_km, north_km = outline_km[:, 0] - x_km[:, None], outline_km[:, 1] - y_km[:, None]
    corners = np.unwrap(np.arctan2(north_km, east_km), axis=1)
    first = corners.min(axis=1, keepdims=True)
    span = np.minimum(corners.max(axis=1, keepdims=True) - first, TURN).clip(1e-12)
    ray_width = span / np.ceil(span * (MOST_RAYS / TURN) - 1e-6).clip(FEWEST_RAYS)
    next_ray = np.ceil((corners - first) / ray_width - 0.5).astype(np.int32)

    # Each edge is crossed by the rays between those of its two ends.
    signed_counts = np.diff(next_ray, axis=1)
    counts = np.abs(signed_counts).ravel()
    first_ray = np.minimum(next_ray[:, :-1], next_ray[:, 1:])
    first_ray -= (counts.cumsum() - counts).reshape(first_ray.shape)

    def per_crossing(of_edges: Any) -> Floats:
        return np.repeat(np.broadcast_to(of_edges, first_ray.shape), counts)

    radians = per_crossing(np.sign(signed_counts) * ray_width)
    angles = per_crossing(first + (first_ray + 0.5) * ray_width)
    angles += np.arange(angles.size) * np.abs(radians)
    along_km = np.diff(outline_km, axis=0)
    normals = np.arctan2(-along_km[:, 0], along_km[:, 1])
    off_km = east_km[:, :-1] * np.cos(normals) + north_km[:, :-1] * np.sin(normals)
    cosines = np.cos((angles - per_crossing(normals)).astype(np.float32))
    km = per_crossing(np.abs(off_km)) / np.maximum(np.abs(cosines), 1e-7)
    return np.abs(signed_counts).sum(axis=1), angles, km, radians
