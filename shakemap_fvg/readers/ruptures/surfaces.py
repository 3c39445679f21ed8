"""Curved fault surfaces, given by edges or by points, as rings of corners."""

import numpy as np

from shakemap_fvg.base.arrays import Floats
from shakemap_fvg.base.errors import InputError
from shakemap_fvg.readers.ruptures.geometry import frame_at, in_frame
from shakemap_fvg.source.outlines import without_repeats

MOST_STRIPS, FLAT_KM = 12, 0.2


def ring_between(upper: Floats, lower: Floats) -> Floats:
    """The edges may have different numbers of points, so each gets one wherever the other has."""
    frame = frame_at(upper)
    edges_km = [without_repeats(in_frame(edge, frame)) for edge in (upper, lower)]
    if min(map(len, edges_km)) < 2:
        raise InputError("an edge has no length. Check its points.", place="posList")
    if np.dot(*(edge[-1] - edge[0] for edge in edges_km)) < 0:
        edges_km[1] = edges_km[1][::-1]
    runs_km = [
        np.r_[0, np.linalg.norm(np.diff(edge, axis=0), axis=1).cumsum()] for edge in edges_km
    ]
    shares = np.unique(np.concatenate([run / run[-1] for run in runs_km]).round(4))
    top, bottom = (
        np.column_stack([np.interp(shares * run[-1], run, axis) for axis in edge.T])
        for edge, run in zip(edges_km, runs_km, strict=True)
    )
    east_km, north_km, depth_km = np.vstack([top, bottom[::-1]]).T
    return np.column_stack([*frame.to_lonlat(east_km, north_km), depth_km])


def ring_round(points: Floats) -> Floats:
    """The outline of points in any order: one plane if they are flat, else strips along strike."""
    points_km = in_frame(points, frame_at(points))
    points_km -= points_km.mean(axis=0)
    normal = np.linalg.eigh(points_km.T @ points_km)[1][:, 0]
    along = np.cross(normal, [0, 0, 1])
    if len(points) < 4 or np.linalg.norm(along) < 0.01:
        raise InputError(
            "its points make no dipping surface. Give four or more, at several depths."
        )
    u, v = (points_km @ axis for axis in (along, np.cross(normal, along)))
    u, v = ((x - x.min()) / max(np.ptp(x), 1e-9) for x in (u, v))
    strips = 1 if np.abs(points_km @ normal).max() < FLAT_KM else MOST_STRIPS
    pairs = [
        [int(np.argmin((u - share) ** 2 + (v - side) ** 2)) for side in (0, 1)]
        for share in np.linspace(0, 1, strips + 1)
    ]
    kept = pairs[:1]
    for pair in pairs[1:]:
        if pair[0] != kept[-1][0] and pair[1] != kept[-1][1]:
            kept.append(pair)
    first, second = np.transpose([*kept[:-1], pairs[-1]])
    is_top = points[first, 2].mean() < points[second, 2].mean()
    ring: Floats = points[np.r_[first, second[::-1]] if is_top else np.r_[second, first[::-1]]]
    return ring
