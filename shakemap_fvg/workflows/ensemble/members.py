"""Draws the members. Each depends on the seed and its own number alone."""

import math
import zlib
from dataclasses import dataclass, replace

import numpy as np

from shakemap_fvg.base.arrays import Floats
from shakemap_fvg.base.errors import InputError
from shakemap_fvg.motion.mixture import Mixture
from shakemap_fvg.motion.stochastic.fault import Fault
from shakemap_fvg.motion.stochastic.parameters import Slip
from shakemap_fvg.scenario.ensemble import EnsembleSection
from shakemap_fvg.shaking.forecast import Forecast, for_rupture
from shakemap_fvg.source.outlines import point_on
from shakemap_fvg.source.rupture import Plane, Rupture, plane_around_hypocentre
from shakemap_fvg.source.scaling import rupture_size_km

SHAPE_KEYS = ("strike", "dip", "length_km", "width_km", "size_factor")
HYPOCENTRE_KEYS = ("hypo_along_strike", "hypo_down_dip")
LOG_UNIFORM_KEYS = ("stress_bar", "size_factor")


@dataclass(frozen=True, eq=False)
class Member:
    number: int
    forecast: Forecast
    description: dict[str, float | str]
    was_moved_down: bool


@dataclass(frozen=True, eq=False)
class Population:
    """All that is needed to draw any member, with no file behind it."""

    central: Forecast
    section: EnsembleSection

    def check(self) -> None:
        planes, ranges = self.central.rupture.planes, self.section.ranges
        needs = {
            **dict.fromkeys(HYPOCENTRE_KEYS, planes),
            **dict.fromkeys(SHAPE_KEYS, len(planes) == 1),
        }
        for key in (key for key in ranges if not needs.get(key, True)):
            shape = f"has {len(planes)} planes" if planes else "is a point"
            problem = f"it cannot vary, since the rupture {shape}. Remove it, or give one plane."
            raise InputError(problem, place=f"ensemble.{key}")

    def random(self, number: int, purpose: str) -> np.random.Generator:
        """A stream per purpose, so that adding one range leaves the other draws as they were."""
        key = (number, zlib.crc32(purpose.encode()))
        return np.random.default_rng(np.random.SeedSequence(self.section.seed, spawn_key=key))

    def _draws(self, number: int) -> dict[str, float]:
        draws = {}
        for key, (low, high) in self.section.ranges.items():
            share = self.random(number, key).random()
            is_log = key in LOG_UNIFORM_KEYS
            draws[key] = low * (high / low) ** share if is_log else low + share * (high - low)
        return draws

    def member(self, number: int) -> Member:
        central, draws = self.central, self._draws(number)
        rupture, was_moved_down = _varied(central.rupture, draws)
        quake = central.quake.with_mw(rupture.mw)
        pool = central.model
        model = pool.models[self.random(number, "model").choice(len(pool.models), p=pool.weights)]

        description: dict[str, float | str] = {"model": model.name}
        description |= {key: getattr(rupture, key) for key in ("mw", "lon", "lat", "depth_km")}
        if len(rupture.planes) == 1:
            description |= {key: getattr(rupture.planes[0], key) for key in SHAPE_KEYS[:4]}
        description |= {key: draws[key] for key in HYPOCENTRE_KEYS if key in draws}
        fault = None
        if central.fault and model.name == "stochastic":
            fault = self._fault(central.fault, rupture, number, draws)
            slip = fault.parameters.slip
            description["stress_bar"] = fault.parameters.stress_bar
            description["slip"] = slip if isinstance(slip, str) else "given"
        chosen = Mixture((for_rupture(model, rupture, fault),))
        forecast = replace(central, rupture=rupture, quake=quake, model=chosen, fault=fault)
        return Member(number, forecast, description, was_moved_down)

    def _fault(
        self, central: Fault, rupture: Rupture, number: int, draws: dict[str, float]
    ) -> Fault:
        random = self.random(number, "slip")
        slips: list[Slip] = [*(self.section.slip or ())] or [central.parameters.slip]
        parameters = replace(
            central.parameters,
            stress_bar=draws.get("stress_bar", central.parameters.stress_bar),
            hypocentre="fixed",  # where this member has it
            slip=slips[random.integers(len(slips))],
            seed=int(random.integers(2**62)),
        )
        return Fault(rupture, parameters, is_one_draw=True)


def _varied(central: Rupture, draws: dict[str, float]) -> tuple[Rupture, bool]:
    """The fault is reshaped about its centre and shifted; then the hypocentre is placed on it."""
    mw, planes = draws.get("mw", central.mw), list(central.planes)
    hypocentre_km: Floats = np.array([0, 0, central.depth_km])
    shares = _shares_of(hypocentre_km, planes) if planes else (0.5, 0.5)
    is_reshaped = len(planes) == 1 and any(key in draws for key in ("mw", *SHAPE_KEYS))
    if is_reshaped:
        planes = [_reshaped(central, mw, draws)]
    if is_reshaped or (planes and any(key in draws for key in HYPOCENTRE_KEYS)):
        along, down = (
            draws.get(k, share) for k, share in zip(HYPOCENTRE_KEYS, shares, strict=True)
        )
        hypocentre_km = point_on(planes, along, down)

    shift_km = np.array([draws.get(key, 0.0) for key in ("east_km", "north_km", "down_km")])
    top_km = min([hypocentre_km[2], *(plane.corners_km[:, 2].min() for plane in planes)])
    overshoot_km = max(-(top_km + shift_km[2]), 0)
    east_km, north_km, depth_km = (hypocentre_km + shift_km)[:, None]
    lon, lat = (float(value[0]) for value in central.frame.to_lonlat(east_km, north_km))
    moved = replace(central, mw=mw, lon=lon, lat=lat, depth_km=float(depth_km[0] + overshoot_km))

    def in_new_frame(plane: Plane) -> Plane:
        x_km, y_km, z_km = (plane.corners_km + shift_km).T
        flat_km = moved.frame.to_km(*central.frame.to_lonlat(x_km, y_km))
        return Plane(np.column_stack([*flat_km, z_km + overshoot_km]))

    return replace(moved, planes=tuple(map(in_new_frame, planes))), bool(overshoot_km > 0.01)


def _reshaped(central: Rupture, mw: float, draws: dict[str, float]) -> Plane:
    """Unless it is drawn, the size follows the magnitude as in Wells and Coppersmith."""
    (plane,) = central.planes
    growth = np.divide(rupture_size_km(mw, central.rake), rupture_size_km(central.mw, central.rake))
    length_km, width_km = draws.get("size_factor", 1) * growth * (plane.length_km, plane.width_km)
    about_origin, _ = plane_around_hypocentre(
        mw=mw,
        depth_km=(deep_km := 1000),
        strike=draws.get("strike", plane.strike),
        dip=draws.get("dip", plane.dip),
        length_km=draws.get("length_km", length_km),
        width_km=draws.get("width_km", width_km),
    )
    return Plane(about_origin.corners_km - (0, 0, deep_km) + plane.corners_km.mean(axis=0))


def _shares_of(point_km: Floats, planes: list[Plane]) -> tuple[float, float]:
    """Where a point lies along and down the fault, on the plane whose centre is nearest."""
    index = int(np.argmin([math.dist(p.corners_km.mean(axis=0), point_km) for p in planes]))
    start, end, _, below = planes[index].corners_km
    edges_km = np.column_stack([end - start, below - start])
    along, down = np.linalg.lstsq(edges_km, point_km - start)[0].clip(0, 1)
    lengths_km = [plane.length_km for plane in planes]
    return (sum(lengths_km[:index]) + along * lengths_km[index]) / sum(lengths_km), down
