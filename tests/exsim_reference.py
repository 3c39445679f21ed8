"""Our two stochastic methods over EXSIM's values, for rows of reference/exsim.csv."""

from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd
from helpers import REFERENCE

from shakemap_fvg import load_scenario
from shakemap_fvg.analysis.simulation import plan_simulation
from shakemap_fvg.analysis.study import prepare
from shakemap_fvg.analysis.town_shaking import town_sites

EXSIM = pd.read_csv(REFERENCE / "exsim.csv")
PERIODS_S = (0.05, 0.1, 0.2, 0.3, 0.5, 1.0, 2.0, 3.0)
FREQUENCIES_HZ = (0.2, 0.5, 1.0, 2.0, 5.0, 10.0)
PEAKS = ["pga_cms2", "pgv_cms", *(f"sa{period_s:g}_cms2" for period_s in PERIODS_S)]
FOURIER = [f"fas{hz:g}hz_cms" for hz in FREQUENCIES_HZ]
TO_CGS = np.array([980.665, 1, *[980.665] * len(PERIODS_S)])
_SHAPE = ["mw", "strike", "dip", "length_km", "width_km", "hypo_along_strike", "hypo_down_dip"]


def _scenarios(rows):
    with TemporaryDirectory() as folder:
        for _, row in rows.iterrows():
            towns = Path(folder, "site.csv")
            rock_vs30 = 620 if row.amplification == "generic-rock" else 800
            towns.write_text(f"name,lon,lat,vs30\n{row.site},{row.lon},{row.lat},{rock_vs30}\n")
            hypocentre = {key: row[f"hypo_{key}"] for key in ("lon", "lat", "depth_km")}
            yield load_scenario(
                {
                    "rupture": {**row[_SHAPE], **hypocentre},
                    "model": {
                        "name": "stochastic",
                        "imts": ["PGA", "PGV", *(f"SA({t})" for t in PERIODS_S)],
                    },
                    "stochastic": dict(row[["stress_bar", "kappa0_s", "amplification"]]),
                },
                towns=towns,
            )


def time_series_ratios(rows, realisations):
    ours = []
    for scenario in _scenarios(rows):
        (town,) = plan_simulation(scenario, realisations, 0).run(workers=1)
        peaks = town.peaks().iloc[0][["pga_g", "pgv_cms", *(f"sa{t}_g" for t in PERIODS_S)]]
        fourier = town.fourier().set_index("frequency_hz").rock_fas_cms[list(FREQUENCIES_HZ)]
        ours.append([*(peaks * TO_CGS), *fourier])
    return np.array(ours) / rows[PEAKS + FOURIER]


def random_vibration_ratios(rows):
    ours = []
    for study in map(prepare, _scenarios(rows)):
        sites, _ = town_sites(study.forecast, study.towns, study.ground)
        ours.append([motion.median[0] for motion in study.forecast.motions(sites).values()])
    return np.array(ours) * TO_CGS / rows[PEAKS]
