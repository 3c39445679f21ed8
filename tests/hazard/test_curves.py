"""Hazard curves against OpenQuake, PEER's cases, closed forms and plain sums over ruptures."""

import re
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import pytest
import shapely
from hazard_samples import AREA, POINT, branch, nrml, places, rates_of
from helpers import REAL, REFERENCE, needs_real, write
from pyproj import Geod
from scipy.special import ndtr
from scipy.stats import norm, truncnorm

from shakemap_fvg import run_hazard
from shakemap_fvg.hazard.disaggregation import Target, disaggregate
from shakemap_fvg.hazard.exceedance import levels_for
from shakemap_fvg.hazard.recurrence import BinnedRates, GutenbergRichter
from shakemap_fvg.hazard.sources import Depth, Faulting, NodalPlane, Source
from shakemap_fvg.hazard.tree import LogicTree, SourceBranch
from shakemap_fvg.motion.earthquake import Earthquake
from shakemap_fvg.motion.imt import PGA
from shakemap_fvg.motion.model import Model, Motion, Sites
from shakemap_fvg.motion.registry import get_model
from shakemap_fvg.readers.hazard.read import read_sources
from shakemap_fvg.source.distances import distances_km
from shakemap_fvg.source.frame import LocalFrame

OPENQUAKE = pd.read_csv(REFERENCE / "hazard_openquake.csv")
POINTS_AT_5_KM = Faulting("point", (NodalPlane(1, 0, 90, 0),), (Depth(1, 5),), 0, 20)
SQUARE = shapely.box(12, 45.5, 14, 47)
LEVELS_G = np.array([0.01, 0.05, 0.1, 0.3, 0.6])


@dataclass(frozen=True, kw_only=True)
class Sadigh(Model):
    """Sadigh et al. (1997) for rock, up to M 6.5, as PEER's cases use it."""

    peaks, period_range_s = (PGA,), None

    def _predict(self, quake, sites, imts):
        near_km = np.exp(1.29649 + 0.25 * quake.mw)
        ln_g = -0.624 + quake.mw - 2.1 * np.log(sites.distances_km["rrup"] + near_km)
        return [Motion(ln_g, 1.39 - 0.14 * quake.mw)]


SADIGH = Sadigh(
    name="sadigh",
    citation="",
    distance="rrup",
    component="geometric mean",
    magnitude_range=(4, 6.5),
    distance_range_km=(0, 500),
)


def level_at_475(curve):
    curve = curve[curve.annual_rate > 0][::-1]
    return np.exp(np.interp(-np.log(475), np.log(curve.annual_rate), np.log(curve.level_g)))


@pytest.mark.parametrize("kind", ["point", "finite"])
@pytest.mark.parametrize("is_nrml", [False, pytest.param(True, marks=needs_real)])
def test_475_year_values_equal_openquakes(tmp_path, kind, is_nrml):
    OPENQUAKE[["name", "lon", "lat"]].drop_duplicates().to_csv(tmp_path / "t.csv", index=False)
    given = {"sources": REAL / f"sources/zs9_{kind}.xml"} if is_nrml else {"ruptures": kind}
    result = run_hazard(model="ita10,ita18", towns=tmp_path / "t.csv", spacing_km=50, **given)
    keys = ["name", "model", "imt"]
    ours, curves = result.return_periods.set_index(keys).value_g, result.curves.groupby(keys)
    expected = OPENQUAKE[OPENQUAKE.ruptures == kind].groupby(keys)
    assert len(expected) == len(ours) == 32
    for key, curve in expected:
        within = 0.05 if key[0] == "Tarvisio" else 0.03
        assert ours[key] == pytest.approx(level_at_475(curve), rel=within), key
        assert level_at_475(curves.get_group(key)) == pytest.approx(ours[key], rel=1e-6)


def peer_case(number):
    """Its source, and the chances of exceedance by site and level."""
    folder = REAL / f"peer/Set1-Case{number}"
    text, expected = (folder / "Area/source.xml").read_text(), pd.read_csv(folder / "expected.csv")
    border = np.array(re.findall(r"(-[\d.]+),([\d.]+),0", text.partition("<Border>")[2]), float)
    depths_km = [5] if number == 10 else [5, 6, 7, 8, 9, 10]
    depths = tuple(Depth(1 / len(depths_km), km) for km in depths_km)
    bins = (re.search(rf'{key}="\[(.*?)\]', text)[1].split(",") for key in ("mags", "rates"))
    rates = BinnedRates(*(tuple(map(float, values)) for values in bins))
    source = Source("peer", shapely.Polygon(border), rates, replace(POINTS_AT_5_KM, depths=depths))
    return source, expected.set_index(["lon", "lat"]).drop(columns="name").rename(columns=float)


def our_chances(source, expected):
    at = places(*np.array(expected.index.tolist()).T)
    return -np.expm1(-rates_of([source], at, np.array(expected.columns), branch(SADIGH, 99), 500))


def chances_on_nodes(source, expected, step_deg, earth, *, by_area):
    """A plain sum over nodes in degrees, which share the rate equally or by their area."""
    lon, lat = np.meshgrid(np.arange(-124, -120, step_deg), np.arange(37, 39, step_deg))
    lon, lat = (values[shapely.contains_xy(source.shape, lon, lat)] for values in (lon, lat))
    (mw, rates), edges_km, found = source.recurrence.bins(), np.arange(0, 240, 0.05), []
    for site in expected.index:
        km = earth.inv(*np.broadcast_arrays(*site, lon, lat))[2] / 1000
        rrup_km = np.hypot(km, [[depth.km] for depth in source.faulting.depths])
        weights = np.broadcast_to(np.cos(np.radians(lat)) ** by_area, rrup_km.shape)
        shares = np.histogram(rrup_km, edges_km, weights=weights)[0] / weights.sum()
        ln_g = -0.624 + mw - 2.1 * np.log(edges_km[1:, None] - 0.025 + np.exp(1.29649 + 0.25 * mw))
        above = ((ln_g - np.log(level)) / (1.39 - 0.14 * mw) for level in expected.columns)
        found.append([shares @ ndtr(z) @ rates for z in above])
    return -np.expm1(-np.array(found))


@needs_real
@pytest.mark.parametrize("number", [10, 11])
def test_peer_cases_at_the_inner_sites(number):
    case = peer_case(number)
    np.testing.assert_allclose(our_chances(*case)[:2], case[1][:2], rtol=0.02)


@needs_real
@pytest.mark.parametrize(("number", "step_deg"), [(10, 0.01), (11, 0.02)])
def test_at_the_outer_sites_peers_reference_differs_by_its_grid_and_its_sphere(number, step_deg):
    source, expected = peer_case(number)
    expected, sphere = expected[2:], Geod(a=6_371_000, f=0)
    as_reference = chances_on_nodes(source, expected, step_deg, sphere, by_area=False)
    np.testing.assert_allclose(as_reference, expected, rtol=0.02)
    finely = chances_on_nodes(source, expected, 0.0021, Geod(ellps="WGS84"), by_area=True)
    np.testing.assert_allclose(our_chances(source, expected), finely, rtol=0.02)


@pytest.mark.parametrize("truncation", [1, 3, 99])
def test_a_point_source_is_its_rate_times_a_truncated_normal(truncation):
    source = Source("p", shapely.Point(13, 46), BinnedRates((6.0,), (0.01,)), POINTS_AT_5_KM)
    lon, lat, _ = Geod(ellps="WGS84").fwd([13] * 3, [46] * 3, [0, 100, 200], [0, 12e3, 30e3])
    ln_g = -0.624 + 6 - 2.1 * np.log(np.hypot([[0], [12], [30]], 5) + np.exp(1.29649 + 1.5))
    expected = 0.01 * truncnorm.sf((np.log(LEVELS_G) - ln_g) / 0.55, -truncation, truncation)
    found = rates_of([source], places(lon, lat), LEVELS_G, branch(SADIGH, truncation))
    np.testing.assert_allclose(found, expected, rtol=0.01, atol=2e-5)


@pytest.mark.parametrize(
    ("lon", "lat", "share"), [(13, 46.2, 1), (12, 46.2, 0.5), (12, 45.5, 0.25)]
)
def test_without_sigma_the_rate_is_that_of_the_disc_within_which_the_median_is_higher(
    lon, lat, share
):
    source = Source("a", SQUARE, BinnedRates((6.0,), (0.1,)), POINTS_AT_5_KM)
    levels_g = np.array([0.05, 0.1, 0.2, 0.3, 0.4])
    rrup_km = np.exp((6 - 0.624 - np.log(levels_g)) / 2.1) - np.exp(1.29649 + 1.5)
    area_km2 = Geod(ellps="WGS84").geometry_area_perimeter(SQUARE)[0] / 1e6
    expected = share * 0.1 * np.pi * np.maximum(rrup_km**2 - 25, 0) / area_km2
    (found,) = rates_of([source], places(lon, lat), levels_g, branch(SADIGH, 0))
    np.testing.assert_allclose(found, expected, rtol=0.02)


def test_nothing_counts_beyond_the_greatest_distance():
    source = Source("p", shapely.Point(13, 46), BinnedRates((6.0,), (0.01,)), POINTS_AT_5_KM)
    found = rates_of([source], places(13, [47.6, 48, 60]), np.array([1e-6, 2e-6]))
    np.testing.assert_allclose(found[:, 0], [0.01, 0, 0], atol=1e-8)


def plain_sum(source, lon, lat, model, cell_km=1.0):
    """Every rupture at every epicentre: its rate, magnitude, Rjb, and ln median and σ of PGA."""
    frame, rows = LocalFrame(lon, lat), []
    shape = shapely.transform(source.shape, frame.to_km, interleaved=False)
    x, y = shapely.get_coordinates(shape).T
    if not source.is_point:
        x, y = np.meshgrid(*(np.arange(v.min() + cell_km / 2, v.max(), cell_km) for v in (x, y)))
        x, y = (v[shapely.contains_xy(shape, x, y)] for v in (x, y))
    for mw, rate in zip(*source.recurrence.bins(), strict=True):
        for plane in source.faulting.planes:
            for depth in source.faulting.depths:
                km = distances_km(source.faulting.rupture(mw, plane, depth.km), -x, -y)
                sites = Sites(km, np.full(x.size, 800.0))
                motion = get_model(model).predict(Earthquake(mw, plane.rake), sites, [PGA])[PGA]
                each = rate * plane.weight * depth.weight / x.size
                rows.append(
                    np.broadcast_arrays(each, mw, km["rjb"], motion.ln_median, motion.sigma_ln)
                )
    return np.hstack(rows)


@pytest.fixture
def mixed(tmp_path):
    return read_sources(write(tmp_path / "m.xml", nrml(AREA, POINT)))[0]


@pytest.mark.parametrize("model", ["ita18", "ita18-rrup", "asb14-rhypo"])
@pytest.mark.parametrize(("lon", "lat"), [(13.1, 46.3), (13.62, 46.22), (12.2, 45.7)])
def test_curves_and_disaggregation_equal_a_sum_over_every_rupture(mixed, model, lon, lat):
    rate, mw, km, ln_median, sigma = np.hstack([plain_sum(s, lon, lat, model, 0.7) for s in mixed])
    epsilon = (np.log(LEVELS_G[:, None]) - ln_median) / sigma
    terms = rate * norm.sf(epsilon)
    found = rates_of(mixed, places(lon, lat), LEVELS_G, branch(model, 99))
    np.testing.assert_allclose(found[0], terms.sum(axis=1), rtol=0.025)

    tree = LogicTree([SourceBranch(1, mixed)], [branch(model, 99)], False, [], 200)
    (bins,), _ = disaggregate(tree, [Target(PGA, np.log(LEVELS_G[2:3]))], places(lon, lat))
    assert bins.totals[0] == pytest.approx(found[0, 2], rel=1e-4)
    means = [np.average(values, weights=terms[2]) for values in (mw, km, epsilon[2])]
    assert bins.means()[:, 0] == pytest.approx(means, rel=0.02, abs=0.02)

    def up_to_each_epsilon(margin):
        edges = [[5, 5.5, 6, 6.5, 7], np.arange(0, 201, 10), np.add([-99, -1, 0, 1, 2, 99], margin)]
        shares, _ = np.histogramdd([mw + 1e-9, km, epsilon[2]], edges, weights=terms[2])
        return shares.cumsum(axis=2) / terms[2].sum()

    # A point source's whole rupture changes bins if its ε is within a ring of an edge.
    shares = (bins.rates[0] / bins.totals).cumsum(axis=2)
    assert np.all(shares > up_to_each_epsilon(-0.06) - 0.02)
    assert np.all(shares < up_to_each_epsilon(0.06) + 0.02)


def test_a_hole_a_bay_and_the_direction_of_an_outline_are_all_respected():
    hole, at = (
        shapely.box(12.8, 46, 13.3, 46.4),
        places([13, 12.7, 11.5, 12.8], [46.2, 46.2, 46, 46]),
    )

    def rates(shape):
        km2 = (
            abs(Geod(ellps="WGS84").geometry_area_perimeter(shapely.orient_polygons(shape))[0])
            / 1e6
        )
        source = Source("a", shape, BinnedRates((6.0,), (1e-5 * km2,)), POINTS_AT_5_KM)
        return rates_of([source], at, LEVELS_G[:3])

    bay, whole = shapely.box(12.8, 46, 14, 46.4), rates(SQUARE)
    np.testing.assert_allclose(rates(SQUARE.reverse()), whole, rtol=1e-6)
    np.testing.assert_allclose(rates(SQUARE - hole) + rates(hole), whole, rtol=0.01)
    np.testing.assert_allclose(rates(SQUARE - bay) + rates(bay), whole, rtol=0.01)


@pytest.mark.parametrize("model", ["ita18", "ita10", "asb14"])
def test_varied_ground_gives_what_each_place_gives_alone(mixed, model):
    vs30, levels_g = [170, 250, 359, 361, 610, 799, 1100], np.exp(levels_for(PGA, are_fine=False))
    together = rates_of(mixed, places(13.1, 46.3, vs30), levels_g, branch(model))
    alone = np.vstack(
        [rates_of(mixed, places(13.1, 46.3, v), levels_g, branch(model)) for v in vs30]
    )
    matters = (alone > 1e-4) & (levels_g > 0.005)
    np.testing.assert_allclose(together[matters], alone[matters], rtol=0.03)


@pytest.mark.parametrize(
    ("mw", "depth_km", "expected"),
    [  # length, width, top and bottom, from an area of 10^(0.98 Mw − 3.99)
        (6, 8, (8.810, 8.810, 5.797, 10.203)),
        (6, 1, (8.810, 8.810, 0, 4.405)),
        (6, 14, (8.810, 8.810, 10.595, 15)),
        (7.5, 8, (76.36, 30, 0, 15)),
    ],
)
def test_a_rupture_keeps_its_area_and_stays_within_the_layer(mw, depth_km, expected):
    faulting = Faulting("finite", (), (), 0, 15)
    (plane,) = faulting.rupture(mw, NodalPlane(1, 40, 30, 90), depth_km).planes
    found = plane.length_km, plane.width_km, *plane.corners_km[[0, 3], 2]
    assert found == pytest.approx(expected, abs=0.01)


def test_another_maximum_magnitude_follows_the_law_of_the_rates():
    assert GutenbergRichter(4, 1, 5, 6).up_to(7).bins()[1].sum() == pytest.approx(0.1 - 0.001)
    binned = BinnedRates((5, 5.5, 6), tuple(-np.diff([0.1, 0.1 * 10**-0.5, 0.01, 0])))
    for mw_max in (5.2, 5.5, 6.3, 7):
        magnitudes, rates = binned.up_to(mw_max).bins()
        assert magnitudes[-1] == mw_max
        assert rates[::-1].cumsum()[::-1] == pytest.approx(10 ** (4 - magnitudes))
