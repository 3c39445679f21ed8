"""A finite-fault inversion's subfaults, as planes and a grid of slip."""

import math
from dataclasses import dataclass

import numpy as np

from shakemap_fvg.base.arrays import Floats
from shakemap_fvg.base.errors import InputError
from shakemap_fvg.base.notes import assumption
from shakemap_fvg.motion.stochastic.parameters import SlipGrid
from shakemap_fvg.readers.ruptures.imported import Imported
from shakemap_fvg.source.frame import LocalFrame

MAX_SUBFAULTS, MAX_SEGMENTS, MOST_SLIP_CELLS = 50_000, 200, 100


@dataclass(frozen=True, eq=False)
class Segment:
    """A rectangle of subfaults."""

    axes: Floats  # unit vectors along strike and down dip, as east, north and down
    centres_km: Floats
    size_km: Floats  # of one subfault, along and down
    slips: Floats

    @property
    def in_plane_km(self) -> Floats:
        """The centres, along and down from the segment's first corner."""
        km = self.centres_km @ self.axes.T
        placed: Floats = km - km.min(axis=0) + self.size_km / 2
        return placed

    @property
    def extent_km(self) -> Floats:
        extent: Floats = self.in_plane_km.max(axis=0) + self.size_km / 2
        return extent

    def corners_km(self) -> Floats:
        start_km = np.mean(self.centres_km - self.in_plane_km @ self.axes, axis=0)
        shares = np.array([[0, 0], [1, 0], [1, 1], [0, 1]])
        corners: Floats = start_km + (shares * self.extent_km) @ self.axes
        return corners

    def slip_at(self, along_km: float, down_shares: Floats) -> Floats:
        """Of the subfault there; zero in a gap."""
        along, down = (self.in_plane_km / self.size_km).T
        near = np.abs(along - along_km / self.size_km[0]) < 0.75
        wanted = down_shares * self.extent_km[1] / self.size_km[1]
        away = np.hypot(along[near] - along_km / self.size_km[0], down[near] - wanted[:, None])
        if not near.any():
            return np.zeros(wanted.size)
        return np.where(away.min(axis=1) < 1, self.slips[near][away.argmin(axis=1)], 0)


def plane_axes(strike: float, dip: float) -> Floats:
    (sin, cos), (sin_dip, cos_dip) = (
        (math.sin(a), math.cos(a)) for a in map(math.radians, (strike, dip))
    )
    return np.array([[sin, cos, 0], [cos_dip * cos, -cos_dip * sin, sin_dip]])


def check_count(subfaults: int, segments: int) -> None:
    if subfaults > MAX_SUBFAULTS or segments > MAX_SEGMENTS:
        limits = f"{MAX_SUBFAULTS:,} subfaults in {MAX_SEGMENTS} segments"
        raise InputError(f"it is past the limit of {limits}. Give a coarser model.")


def take_segments(segments: list[Segment], frame: LocalFrame, imported: Imported) -> None:
    for segment in segments:
        east_km, north_km, depth_km = segment.corners_km().T
        # Rounded depths can put the top edge a few metres in the air.
        depth_km = np.where(np.abs(depth_km) < 0.05, 0, depth_km)
        imported.rings.append(np.column_stack([*frame.to_lonlat(east_km, north_km), depth_km]))
    ends_km = np.cumsum([0, *(segment.extent_km[0] for segment in segments)])
    finest_km = min(segment.size_km[0] for segment in segments)
    columns = min(round(ends_km[-1] / finest_km), 4 * MOST_SLIP_CELLS)
    rows = min(round(max(s.extent_km[1] / s.size_km[1] for s in segments)), MOST_SLIP_CELLS)
    slips = [
        segments[at].slip_at(km - ends_km[at], (np.arange(rows) + 0.5) / rows).clip(0)
        for km in (np.arange(columns) + 0.5) * ends_km[-1] / columns
        for at in [int(np.searchsorted(ends_km, km)) - 1]
    ]
    if not np.any(slips):
        raise InputError("no subfault slips. Check the file.")
    imported.slip = SlipGrid(tuple(map(tuple, np.transpose(slips).tolist())))
    imported.notes.append(assumption("slip_model", file=imported.files[0].name))
