"""The peers' side of benchmarks/against_peers.py. It runs in their environment.

Usage: peer_work.py sites|columns|hazard INPUT.npz OUTPUT.npy.
It prints the seconds of the timed part.
"""

import csv
import sys
import time
from pathlib import Path

import numpy as np

ROOT = Path(__file__).parent.parent
IMTS = ["PGA", "PGV", "SA(0.3)", "SA(1.0)", "SA(2.0)"]


def sites(given):
    from openquake.hazardlib import contexts, geo, valid

    surface = geo.PlanarSurface.from_corner_points(*(geo.Point(*c) for c in given["corners"]))
    hypocentre = geo.Point(*given["hypocentre"])
    maker = contexts.simple_cmaker([valid.gsim("LanzanoEtAl2019_RJB_OMO")], IMTS, mags=["6.70"])
    lon, lat, vs30 = given["lon"], given["lat"], given["vs30"]

    def work():
        mesh, context = geo.Mesh(lon, lat), maker.new_ctx(lon.size)
        context.mag, context.rake, context.vs30 = 6.7, 90, vs30
        context.rjb = surface.get_joyner_boore_distance(mesh)
        context.rrup = surface.get_min_distance(mesh)
        hypocentre.distance_to_mesh(mesh, with_depths=False)
        hypocentre.distance_to_mesh(mesh)
        return np.exp(maker.get_mean_stds([context])[0, 0])

    return work


def columns(given):
    import pystrata

    def table(path):
        with (ROOT / path).open() as file:
            return list(csv.DictReader(file))

    def soil_type(layer):
        points = [
            p
            for p in table("shakemap_fvg/data/soil_curves.csv")
            if p["lithology"] == layer["lithology"]
        ]
        strains = [float(point["strain"]) for point in points]
        curves = (
            [
                pystrata.site.NonlinearProperty("", strains, [float(p[key]) for p in points], kind)
                for key, kind in (("g_over_gmax", "mod_reduc"), ("damping_ratio", "damping"))
            ]
            if points
            else (None, 0.01)
        )
        return pystrata.site.SoilType("", 9.80665 * float(layer["density_g_cm3"]), *curves)

    layers = [
        pystrata.site.Layer(soil_type(row), float(row["thickness_m"] or 0), float(row["vs_m_s"]))
        for row in table("sites/profiles/sacile.csv")
    ]
    freqs_hz = 1 / given["periods_s"][::-1]

    def amplification(spectrum_g, duration_s):
        profile = pystrata.site.Profile(layers).auto_discretize(max_freq=50, wave_frac=0.2)
        motion = pystrata.motion.CompatibleRvtMotion(freqs_hz, spectrum_g[::-1], duration_s)
        calculator = pystrata.propagation.EquivalentLinearCalculator(strain_ratio=0.65)
        rock, surface = (profile.location("outcrop", index=index) for index in (-1, 0))
        calculator(motion, profile, rock)
        on_soil = motion.calc_osc_accels(freqs_hz, 0.05, calculator.calc_accel_tf(rock, surface))
        return (on_soil / motion.calc_osc_accels(freqs_hz, 0.05))[::-1]

    return lambda: list(map(amplification, given["spectra_g"], given["durations_s"]))


def hazard(given):
    from openquake.hazardlib import geo, nrml, site, sourceconverter, valid
    from openquake.hazardlib.calc.filters import IntegrationDistance, SourceFilter
    from openquake.hazardlib.calc.hazard_curve import calc_hazard_curves

    converter = sourceconverter.SourceConverter(
        investigation_time=1,
        width_of_mfd_bin=0.1,
        area_source_discretization=float(given["grid_km"]),
    )
    groups = nrml.to_python(str(given["sources"]), converter).src_groups
    for source in (source for group in groups for source in group):
        source.area_discretization = float(given["grid_km"])
    places = site.SiteCollection(
        [
            site.Site(geo.Point(*place), vs30=800.0)
            for place in zip(given["lon"], given["lat"], strict=True)
        ]
    )
    levels = dict.fromkeys(("PGA", "SA(1.0)"), given["levels_g"].tolist())
    models = {group.trt: valid.gsim("LanzanoEtAl2019_RJB_OMO") for group in groups}

    def work():
        near = SourceFilter(places, IntegrationDistance.new("200"))
        curves = calc_hazard_curves(groups, near, levels, models, truncation_level=3)
        return -np.log1p(-np.array([curves[imt] for imt in levels], float))

    return work


if __name__ == "__main__":
    kind = {"sites": sites, "columns": columns, "hazard": hazard}[sys.argv[1]]
    given = dict(np.load(sys.argv[2]))
    work = kind(given)
    # numba compiles on the first call
    (hazard(given | {"grid_km": 20}) if kind is hazard else work)()
    start_s = time.perf_counter()
    values = work()
    print(time.perf_counter() - start_s)
    np.save(sys.argv[3], values)
