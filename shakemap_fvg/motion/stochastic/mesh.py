"""A mesh that is fine over the fault and widens away from it, as the rock field grows smooth."""

import math
from dataclasses import dataclass

import numpy as np

from shakemap_fvg.base.arrays import Floats, bilinear
from shakemap_fvg.motion.stochastic.subfaults import Subfaults

FINEST_KM = 0.6
MOST_STEPS_OVER_FAULT = 90
GROWTH = 1.09
REACH_KM = 3000


@dataclass(frozen=True, eq=False)
class Mesh:
    turn: Floats  # from east and north to along and across the fault
    axes_km: tuple[Floats, Floats]

    @property
    def nodes_km(self) -> Floats:
        """Shaped (node, 2): east and north."""
        turned_km = np.stack(np.meshgrid(*self.axes_km, indexing="ij"), axis=-1)
        nodes_km: Floats = turned_km.reshape(-1, 2) @ self.turn
        return nodes_km

    def interpolate(self, fields: Floats, position_km: Floats) -> list[Floats]:
        """Each column of `fields`, shaped (node, field), at the positions."""
        row, column = (
            np.interp(turned_km, axis_km, np.arange(axis_km.size))
            for turned_km, axis_km in zip(self.turn @ position_km.T, self.axes_km, strict=True)
        )
        shape = [axis_km.size for axis_km in self.axes_km]
        return list(bilinear(fields.T.reshape(-1, *shape), row, column))


def mesh_around(subfaults: Subfaults) -> Mesh:
    east, north, _ = subfaults.along_km.sum(axis=0)
    angle = math.atan2(north, east)
    turn = np.array([[math.cos(angle), math.sin(angle)], [-math.sin(angle), math.cos(angle)]])
    along_km, across_km = turn @ subfaults.centres_km[:, :2].T
    return Mesh(turn, (_axis_km(along_km), _axis_km(across_km)))


def _axis_km(fault_km: Floats) -> Floats:
    first_km, last_km = fault_km.min() - FINEST_KM, fault_km.max() + FINEST_KM
    steps = min(math.ceil((last_km - first_km) / FINEST_KM), MOST_STEPS_OVER_FAULT)
    count = math.ceil(math.log(REACH_KM * (GROWTH - 1) / FINEST_KM, GROWTH))
    away_km = np.cumsum(FINEST_KM * GROWTH ** np.arange(count))
    over_km = np.linspace(first_km, last_km, steps + 1)
    return np.concatenate([first_km - away_km[::-1], over_km, last_km + away_km])
