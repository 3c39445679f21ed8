"""Losses in each municipality, in whole areas, and at the user's own buildings."""

from collections.abc import Sequence
from dataclasses import dataclass

import geopandas as gpd
import numpy as np
import pandas as pd

from shakemap_fvg.base.arrays import Floats
from shakemap_fvg.base.notes import Note, assumption
from shakemap_fvg.impact import pager, ranges
from shakemap_fvg.impact.consequences import exposed_to, losses
from shakemap_fvg.impact.stock import Stock
from shakemap_fvg.impact.vulnerability import GRADES
from shakemap_fvg.shaking.exposure import Exposure
from shakemap_fvg.shaking.forecast import Forecast
from shakemap_fvg.shaking.study import Study
from shakemap_fvg.shaking.towns import town_sites

ALL_AREAS = "total"
AREA_COLUMNS = ("area", "quantity", "mean", *(f"p{percent}" for percent in ranges.PERCENTS))


@dataclass(frozen=True, eq=False)
class Intensities:
    """At some places: the medians of one or more members, and the scatter about each."""

    mcs: Floats  # (place, member)
    sigma: Floats

    @staticmethod
    def of(towns: pd.DataFrame) -> "Intensities":
        return Intensities(towns.mcs.to_numpy(float)[:, None], towns.mcs_sigma.to_numpy(float))


@dataclass(frozen=True, eq=False)
class Impact:
    municipalities: gpd.GeoDataFrame
    areas: pd.DataFrame
    notes: Sequence[Note]


def assess_impact(
    study: Study, forecast: Forecast, municipalities: gpd.GeoDataFrame, at_centres: Intensities
) -> Impact:
    codes = np.array(study.centres.extras["istat_code"], object)
    rows, exposure = np.flatnonzero(codes != ""), study.exposure
    places = municipalities.set_index("istat_code").loc[codes[rows]]
    stock, notes = exposure.stock_of(list(places.index))
    mcs, sigma = at_centres.mcs[rows], at_centres.sigma[rows]
    chances = exposure.vulnerability.expected(mcs, sigma)
    columns = {
        "buildings": stock.buildings.sum(1),
        **{f"d{grade}": (stock.buildings * chances[..., grade]).sum(1) for grade in GRADES},
        **losses(stock, chances, exposure.rates),
        pager.PAGER_DEATHS: places.population * pager.fatality_rate(places.mcs.to_numpy(float)),
    }
    found = pd.DataFrame(columns, index=places.index)
    table = municipalities.join(found, on="istat_code")
    if not rows.size:
        return Impact(
            table, pd.DataFrame(columns=AREA_COLUMNS), exposure.notes if study.towns.stock else []
        )

    sites = town_sites(forecast, study.centres, study.ground)[0].take(rows)
    random = np.random.default_rng(exposure.seed)
    drawn = ranges.draw_intensities(mcs, forecast.intensity_covariance(sites, sigma), random)
    notes += [
        *exposure.notes,
        assumption("impact_ranges", draws=ranges.DRAWS, sigma=ranges.VULNERABILITY_SIGMA),
    ]
    return Impact(table, _areas(places, found, stock, exposure, drawn), notes)


def _areas(
    places: pd.DataFrame, found: pd.DataFrame, stock: Stock, exposure: Exposure, drawn: Floats
) -> pd.DataFrame:
    belongs = {ALL_AREAS: np.ones(len(places), bool)}
    for level in ("region", "province"):
        belongs |= {name: places[level] == name for name in sorted(set(places[level]) - {""})}
    areas, parts = np.array(list(belongs.values()), float), []
    for quantity in (*exposure.rates, pager.PAGER_DEATHS):
        means = areas @ found[quantity].to_numpy()
        if quantity == pager.PAGER_DEATHS:
            spread = np.outer(np.exp(pager.SIGMA_LN * np.array([-1, 0, 1])), means)
        else:
            rates = exposure.vulnerability.chances @ exposure.rates[quantity]
            totals = ranges.drawn_totals(drawn, exposed_to(quantity, stock), rates, areas)
            spread = ranges.percentiles(totals, means)
        values = (list(belongs), quantity, means, *spread)
        parts.append(pd.DataFrame(dict(zip(AREA_COLUMNS, values, strict=True))))
    return pd.concat(parts).sort_index(kind="stable").reset_index(drop=True)


def with_damage(towns: gpd.GeoDataFrame, study: Study, at_towns: Intensities) -> gpd.GeoDataFrame:
    """The user's places, with the damage to their buildings if the table describes them."""
    if not (stock := study.towns.stock):
        return towns
    chances = study.exposure.vulnerability.expected(at_towns.mcs, at_towns.sigma)
    with np.errstate(invalid="ignore"):  # a row of no buildings has no chances
        shares = stock.buildings / stock.buildings.sum(1, keepdims=True)
    grades = np.einsum("pc,pcg->pg", shares, chances)
    return towns.assign(
        **{f"p_d{grade}": grades[:, grade] for grade in GRADES},
        mean_grade=grades @ GRADES,
        **losses(stock, chances, study.exposure.rates),
    )
