"""Regenerate the tables of docs/validation.md. Run it with `make validation`.

Its argument is the folder of agency files, which the page describes. Without that folder, the
tables that need it are left as they are.
"""

import re
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd

from shakemap_fvg import load_scenario, run
from shakemap_fvg.base.resources import SCENARIOS, SITES
from shakemap_fvg.readers.observations.report import parse_intensity
from shakemap_fvg.workflows.simulate.steps import simulate_towns
from shakemap_fvg.workflows.validate import validate_models

PAGE = Path(__file__).parent.parent / "docs" / "validation.md"
MODELS = ("stochastic", "ita18", "ita10", "bindi14", "asb14")
HISTORICAL = ("friuli-1976", "cansiglio-1936")
EVENTS = ("socchieve-2024", "bovec-2004", "norcia-2016", "tramonti-1794", "pordenone-1812")
COLUMN_TOWNS = ["Casarsa della Delizia", "San Vito al Tagliamento", "Fontanafredda", "Sacile"]
# Scenario, station; PGA and PGV in Santulin et al.'s simulation; the recorded PGA.
CALIBRATION = (
    ("friuli-1976", "TLM", 189.8, 22.5, 188.8),
    ("friuli-1976-09-15", "SRC", 125, 9, 132),
)


def markdown(header, rows) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join("| " + " | ".join(map(str, line)) + " |" for line in lines)


def fit_of(source, **options):
    (fit,) = validate_models([load_scenario(source, **options)]).fits.values()
    return fit


def santulin() -> str:
    published = pd.concat(
        pd.read_csv(SCENARIOS / "observations" / f"{name}.csv", comment="#").assign(year=name[-4:])
        for name in HISTORICAL
    )
    observed = published.mcs.map(parse_intensity).to_numpy()
    theirs = {
        f"Theirs, {t} s": published[f"santulin_fm{t.replace('.', '')}"] for t in ("0.3", "1.0")
    }
    variants = {f"`{model}`": {"model": model} for model in MODELS}
    variants["`stochastic`, on rock"] = {"model": "stochastic", "vs30": 620}
    ours = {
        label: np.concatenate([fit_of(name, **options).table.predicted for name in HISTORICAL])
        for label, options in variants.items()
    }
    cells = [*theirs.values(), *([f"{mcs:.1f}" for mcs in values] for values in ours.values())]
    rows = list(zip(published.year, published.municipality, published.mcs, *cells, strict=True))
    numbers = [
        *(texts.map(parse_intensity).to_numpy() for texts in theirs.values()),
        *ours.values(),
    ]
    for label, measure in {
        "Mean, computed − observed": lambda values: f"{np.mean(values - observed):+.2f}",
        "Largest error": lambda values: f"{np.abs(values - observed).max():.1f}",
        "Mean absolute error, whole degrees": lambda v: (
            f"{np.abs(np.floor(v + 0.5) - observed).mean():.2f}"
        ),
        "Largest error, whole degrees": lambda v: (
            f"{np.abs(np.floor(v + 0.5) - observed).max():.1f}"
        ),
    }.items():
        rows.append(("", f"**{label}**", "", *map(measure, numbers)))
    return markdown(["Year", "Site", "Observed", *theirs, *ours], rows)


def calibration() -> str:
    stations = pd.read_csv(SITES / "kappa-stations.csv", index_col="name")
    rows = []
    for name, code, pga, pgv, recorded in CALIBRATION:
        with TemporaryDirectory() as folder:
            stations.loc[[code], ["lon", "lat"]].to_csv(towns := Path(folder, "station.csv"))
            (town,) = simulate_towns(load_scenario(name, towns=towns), 200, 0).towns
        ours = town.peaks().iloc[0]
        rows.append(
            (
                code,
                f"`{name}`",
                recorded,
                pga,
                f"{980.665 * ours.pga_g:.0f}",
                pgv,
                f"{ours.pgv_cms:.1f}",
            )
        )
    header = ["Station", "Scenario", "PGA recorded", "theirs", "ours", "PGV theirs", "ours"]
    return markdown(header, rows)


def events(real: Path) -> str:
    rows = []
    for name in EVENTS:
        slope, geology = (
            fit_of(real / name, vs30=vs30).statistics() for vs30 in ("slope", geology_grid(real))
        )
        for measure, figures in slope.items():
            cells = (
                (f"{s['bias']:+.2f}", f"{s['rmse']:.2f}", f"{s['loo_rmse']:.2f}")
                for s in (figures, geology[measure])
            )
            rows.append((name, measure, figures["n"], *next(cells), *next(cells)))
    statistics = ["bias", "RMSE", "LOO"]
    header = [
        "Event",
        "Measure",
        "Count",
        *(f"{v}: {s}" for v in ("Slope", "Geology") for s in statistics),
    ]
    return markdown(header, rows)


def ranking(real: Path) -> str:
    rows = []
    for name in EVENTS:
        ranked = validate_models([load_scenario(real / name, model=m) for m in MODELS]).ranking()
        scores = {row["model"]: row["llh"] for row in ranked}
        cells = (
            f"**{scores[m]:.2f}**" if m == ranked[0]["model"] else f"{scores[m]:.2f}"
            for m in MODELS
        )
        rows.append((name, *cells))
    return markdown(["Event", *(f"`{model}`" for model in MODELS)], rows)


def geology_grid(real: Path) -> dict:
    return {"file": real / "italygeol60s_vsgrid.grd", "nodata": 603}


def plain(real: Path) -> str:
    def towns(**options):
        result = run(load_scenario("friuli-mw6.7", spacing_km=10, **options))
        return result.towns.set_index("name").loc[COLUMN_TOWNS]

    measured = towns()
    with TemporaryDirectory() as folder:
        measured[["lon", "lat"]].to_csv(places := Path(folder, "places.csv"))
        proxies = [towns(towns=places, vs30=vs30) for vs30 in ("slope", geology_grid(real))]
    rows = [
        (
            name,
            *(f"{table.vs30[name]:.0f}" for table in (measured, *proxies)),
            f"{measured.mcs[name]:.1f}",
            *(f"{table.mcs[name] - measured.mcs[name]:+.1f}" for table in proxies),
        )
        for name in COLUMN_TOWNS
    ]
    header = ["Town", "Vs30 measured", "slope", "geology", "MCS by column", "slope", "geology"]
    return markdown(header, rows)


def main() -> None:
    tables = {"santulin": santulin(), "calibration": calibration()}
    if len(sys.argv) > 1 and (real := Path(sys.argv[1])).is_dir():
        tables |= {part.__name__: part(real) for part in (events, ranking, plain)}
    else:
        print("No folder of agency files: the tables of events and of Vs30 are left as they are.")
    text = PAGE.read_text("utf-8")
    for name, table in tables.items():
        text = re.sub(
            rf"(<!-- {name} -->\n).*?(<!-- end -->)", rf"\1{table}\n\2", text, count=1, flags=re.S
        )
    PAGE.write_text(text, "utf-8")


if __name__ == "__main__":
    main()
