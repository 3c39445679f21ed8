"""Planes from outlines and traces. Points are rows of (east, north, depth) in km."""

import math

import numpy as np

from shakemap_fvg.base.arrays import Floats
from shakemap_fvg.base.errors import InputError
from shakemap_fvg.source.rupture import Plane

SAME_POINT_KM = 1e-4


def without_repeats(points_km: Floats) -> Floats:
    moves_km = np.linalg.norm(np.diff(points_km, axis=0), axis=1)
    distinct: Floats = points_km[np.r_[True, moves_km > SAME_POINT_KM]]
    return distinct


def planes_in_ring(ring_km: Floats) -> tuple[list[Plane], bool]:
    """A top edge and a bottom edge with as many points each, whatever the start and direction.

    Also says whether the order had to be mended.
    """
    points_km = without_repeats(ring_km)
    if np.linalg.norm(points_km[0] - points_km[-1]) <= SAME_POINT_KM:
        points_km = points_km[:-1]
    half, is_odd = divmod(len(points_km), 2)
    if is_odd or half < 2:
        raise InputError(
            f"it has {len(points_km)} corners. Give the top edge, then as many points on the "
            "bottom edge, at least two each."
        )
    depths_km = points_km[:, 2]
    running_km = np.r_[0, np.cumsum(np.r_[depths_km, depths_km])]
    start = int(np.argmin((running_km[half:] - running_km[:-half])[: 2 * half].round(9)))
    top_km, bottom_km = np.split(np.roll(points_km, -start, axis=0), 2)
    is_crossed = np.dot(top_km[-1] - top_km[0], bottom_km[-1] - bottom_km[0]) > 0
    if not is_crossed:
        bottom_km = bottom_km[::-1]
    if np.any(bottom_km[:, 2] <= top_km[:, 2]):
        raise InputError(
            "its bottom edge is not below its top edge. Give each corner's depth in km, "
            "positive downwards."
        )
    along_km, down_km = np.diff(top_km, axis=0), (bottom_km - top_km)[1:]
    leftward_km2 = np.sum(along_km[:, 0] * down_km[:, 1] - along_km[:, 1] * down_km[:, 0])
    # A vertical plane leans either way by rounding, and keeps the direction that it was given.
    is_backwards = leftward_km2 > 0.002 * np.linalg.norm(np.cross(along_km, down_km), axis=1).sum()
    if is_backwards:
        top_km, bottom_km = top_km[::-1], bottom_km[::-1]
    return _between(top_km, bottom_km), bool(start or is_crossed or is_backwards)


def planes_through_line(
    line_km: Floats, dip: float, top_km: float | None, bottom_km: float
) -> list[Plane]:
    """The fault that holds the line, dipping right of its mean strike; with no top, below it."""
    line_km = without_repeats(line_km)
    east_km, north_km, _ = line_km[-1] - line_km[0]
    if (length_km := math.hypot(east_km, north_km)) < 10 * SAME_POINT_KM:
        raise InputError("the trace ends where it begins. Draw an open line along the fault.")
    sideways = 1 / math.tan(math.radians(dip)) / length_km
    per_km_down = np.array([north_km * sideways, -east_km * sideways, 1])
    top = line_km if top_km is None else line_km + (top_km - line_km[:, 2:]) * per_km_down
    return _between(top, line_km + (bottom_km - line_km[:, 2:]) * per_km_down)


def plane_under_outline(
    corners_km: Floats, strike: float, top_km: float, bottom_km: float
) -> Plane:
    """From its four corners as seen from above. It dips to the right of strike."""
    sin, cos = math.sin(math.radians(strike)), math.cos(math.radians(strike))
    along_km, right_km = (corners_km[:, :2] @ [[sin, cos], [cos, -sin]]).T
    # The two ends are told apart first, since a steep plane's outline is very narrow.
    start, end = (pair[np.argsort(right_km[pair])] for pair in np.split(np.argsort(along_km), 2))
    top, bottom = (
        np.column_stack([corners_km[[start[side], end[side]], :2], [depth_km] * 2])
        for side, depth_km in enumerate((top_km, bottom_km))
    )
    return _between(top, bottom)[0]


def _between(top_km: Floats, bottom_km: Floats) -> list[Plane]:
    planes = [
        Plane(np.array([top_km[i], top_km[i + 1], bottom_km[i + 1], bottom_km[i]]))
        for i in range(len(top_km) - 1)
    ]
    if any(p.length_km < SAME_POINT_KM or p.width_km < SAME_POINT_KM for p in planes):
        raise InputError("a part of it has no area. Check its corners and their order.")
    return planes


def point_on(planes: list[Plane], along: float = 0.5, down: float = 0.5) -> Floats:
    """At these fractions of the planes' whole length, and of the width there."""
    ends_km = np.cumsum([plane.length_km for plane in planes])
    index = int(np.searchsorted(ends_km, along * ends_km[-1]))
    back = (ends_km[index] - along * ends_km[-1]) / planes[index].length_km
    a, b, c, d = planes[index].corners_km
    point_km: Floats = back * (a + down * (d - a)) + (1 - back) * (b + down * (c - b))
    return point_km
