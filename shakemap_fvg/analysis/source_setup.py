"""From the scenario's words to a rupture and the map that shows it."""

import math

import numpy as np

from shakemap_fvg.errors import InputError
from shakemap_fvg.grid import KM_PER_DEGREE, Bounds, Grid, grid_covering, utm_crs
from shakemap_fvg.notes import Note, assumption, warning
from shakemap_fvg.readers import region
from shakemap_fvg.scenario import Scenario
from shakemap_fvg.source.rupture import Plane, Rupture, plane_around_hypocentre

CRUSTAL_DEPTH_KM = 35
FARTHEST_MAP_KM = 1000


def build_rupture(scenario: Scenario) -> Rupture:
    given = scenario.rupture
    _check_not_swapped(scenario)
    planes: tuple[Plane, ...] = ()
    notes = [assumption("point_source")]
    if given.strike is not None:
        keys = given.model_dump(exclude={"lon", "lat", "ms", "ml"}, exclude_none=True)
        plane, notes = plane_around_hypocentre(**keys)
        planes = (plane,)
        if given.hypo_along_strike is None or given.hypo_down_dip is None:
            notes.append(assumption("hypocentre_centred"))
    if given.depth_km > CRUSTAL_DEPTH_KM:
        notes.append(warning("deep_source", depth_km=given.depth_km))
    return Rupture(given.mw, given.lon, given.lat, given.depth_km, given.rake, planes, tuple(notes))


def _check_not_swapped(scenario: Scenario) -> None:
    lon, lat, bounds = scenario.rupture.lon, scenario.rupture.lat, scenario.grid.bounds
    if bounds and Bounds(*bounds).contains(lon, lat):
        return
    if region.EXTENT.contains(lat, lon):
        raise InputError(
            f"lon {lon:g}, lat {lat:g} look swapped. Write lon = {lat:g} and lat = {lon:g}; if you "
            "do mean that place, give grid.bounds that contain it.",
            place="rupture.lon",
        )


def build_grid(scenario: Scenario, rupture: Rupture) -> tuple[Grid, list[Note]]:
    given = scenario.grid
    bounds = Bounds(*given.bounds) if given.bounds else _default_bounds(rupture)
    nearest = np.clip([rupture.lon, rupture.lat], bounds[:2], bounds[2:])[:, None]
    if (away_km := float(np.hypot(*rupture.frame.to_km(*nearest))[0])) > FARTHEST_MAP_KM:
        raise InputError(
            f"the map is {away_km:,.0f} km from the epicentre. Check that bounds are [west, south, "
            "east, north], and that no latitude and longitude are swapped.",
            place="grid.bounds",
        )
    notes = [] if bounds.contains(rupture.lon, rupture.lat) else [warning("epicentre_off_map")]
    if not (region.EXTENT.contains(*bounds[:2]) and region.EXTENT.contains(*bounds[2:])):
        notes.append(warning("beyond_region"))
    crs = given.crs or utm_crs(rupture.lon, rupture.lat)
    return grid_covering(bounds, given.spacing_km, crs), notes


def _default_bounds(rupture: Rupture) -> Bounds:
    """The rupture with a margin that grows from 30 km at Mw 4 to 120 km at Mw 7."""
    margin_deg = min(max(30 * (rupture.mw - 3), 30), 120) / KM_PER_DEGREE
    margins = np.array([margin_deg / math.cos(math.radians(rupture.lat)), margin_deg])
    points = np.vstack([[rupture.lon, rupture.lat], *(c[:, :2] for c in rupture.corners_lonlat())])
    corners = np.array([points.min(axis=0) - margins, points.max(axis=0) + margins])
    return Bounds(*np.clip(corners, [-180, -85], [180, 85]).round(2).ravel().tolist())
