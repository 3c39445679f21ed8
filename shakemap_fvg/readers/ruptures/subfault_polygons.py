"""USGS's finite-fault GeoJSON: a polygon per subfault."""

import math
from pathlib import Path
from typing import Any

import numpy as np

from shakemap_fvg.base.arrays import Floats
from shakemap_fvg.base.errors import InputError
from shakemap_fvg.readers.markup import member, members, number
from shakemap_fvg.readers.ruptures.geometry import DEEPEST_KM, frame_at, in_frame
from shakemap_fvg.readers.ruptures.imported import Imported
from shakemap_fvg.readers.ruptures.slip_models import (
    Segment,
    check_count,
    plane_axes,
    take_segments,
)
from shakemap_fvg.source.outlines import planes_in_ring

SAME_PLANE_DEG = 4


def is_subfault_collection(features: list[Any]) -> bool:
    return bool(features) and all(
        member(feature, "properties", "slip") is not None
        and member(feature, "geometry", "type") == "Polygon"
        for feature in features[:3]
    )


def read_subfaults(document: Any, features: list[Any], path: Path) -> Imported:
    """USGS's FFM.geojson: a polygon per subfault, top edge first, with depths in metres."""
    check_count(len(features), 1)
    corners = np.array(
        [_corners(feature, count) for count, feature in enumerate(features, start=1)]
    )
    corners[..., 2] = np.abs(corners[..., 2]) / (
        1000 if np.abs(corners[..., 2]).max() > DEEPEST_KM else 1
    )
    slips = np.array([number(member(f, "properties", "slip"), "slip") for f in features])
    origin = member(document, "metadata", "epicenter") or {}
    imported = Imported([path], is_real=True, place=str(member(origin, "location") or ""))
    imported.time = str(member(origin, "time") or "")
    if member(origin, "lon") is not None:
        imported.set_hypocentre(origin["lon"], origin.get("lat"), origin.get("depth"))
    with imported.reading_magnitude():
        imported.values["mw"] = _magnitude(member(origin, "mag"), features)
    if all(member(feature, "properties", "rake") is not None for feature in features):
        rakes = np.radians([number(f["properties"]["rake"], "rake") for f in features])
        imported.values["rake"] = round(
            float(np.angle(slips.clip(0, 1e3) @ np.exp(1j * rakes), deg=True)), 1
        )

    frame = frame_at(corners[0])
    corners_km = in_frame(corners.reshape(-1, 3), frame).reshape(-1, 4, 3)
    take_segments(_as_segments(corners_km, slips), frame, imported)
    return imported


def _corners(feature: Any, count: int) -> list[list[float]]:
    ring, *_ = *members(feature, "geometry", "coordinates"), None
    if not (
        isinstance(ring, list)
        and len(ring) in (4, 5)
        and all(isinstance(p, list) and len(p) == 3 for p in ring)
    ):
        problem = "a subfault needs four corners of [lon, lat, depth]. Mend it."
        raise InputError(problem, place=f"feature {count}")
    return [[number(value, f"feature {count}") for value in point] for point in ring[:4]]


def _magnitude(given: object, features: list[Any]) -> float:
    if given is not None:
        return number(given, "mag", "the magnitude")
    moments_nm = [
        number(member(f, "properties", "sf_moment"), "sf_moment", "moments") for f in features
    ]
    return round((math.log10(max(sum(moments_nm), 1)) - 9.05) / 1.5, 2)


def _as_segments(corners_km: Floats, slips: Floats) -> list[Segment]:
    """Subfaults that lie in one plane make one segment."""
    along_km = corners_km[:, 1] - corners_km[:, 0] + corners_km[:, 2] - corners_km[:, 3]
    down_km = corners_km[:, 3] - corners_km[:, 0] + corners_km[:, 2] - corners_km[:, 1]
    normals, centres_km = np.cross(along_km, down_km), corners_km.mean(axis=1)
    if np.linalg.norm(normals, axis=1).min() < 1e-3:
        raise InputError("a subfault has no area. Check its corners and their order.")
    normals /= np.linalg.norm(normals, axis=1, keepdims=True)
    segments: list[Segment] = []
    left = np.arange(len(slips))
    while left.size:
        check_count(0, len(segments) + 1)
        first, offsets_km = left[0], centres_km[left] - centres_km[left[0]]
        allowed_km = np.linalg.norm(down_km[first]) / 8 + 0.02 * np.linalg.norm(offsets_km, axis=1)
        is_alike = normals[left] @ normals[first] > math.cos(math.radians(SAME_PLANE_DEG))
        own = left[is_alike & (np.abs(offsets_km @ normals[first]) <= allowed_km)]
        (plane, *_), _ = planes_in_ring((corners_km[own] - centres_km[own, None]).mean(axis=0))
        size_km = np.array([plane.length_km, plane.width_km])
        segments.append(
            Segment(plane_axes(plane.strike, plane.dip), centres_km[own], size_km, slips[own])
        )
        left = np.setdiff1d(left, own)
    return segments
