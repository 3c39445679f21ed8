"""Observed against predicted: the residuals, their outliers, and the conditioning they give."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from shakemap_fvg.base.arrays import Floats, Integers
from shakemap_fvg.base.notes import Note, assumption, name_some, warning
from shakemap_fvg.base.progress import silent
from shakemap_fvg.conditioning.conditioner import Conditioner
from shakemap_fvg.conditioning.kriging import Data
from shakemap_fvg.conditioning.outliers import find_outliers
from shakemap_fvg.intensity.rule import IntensityRule
from shakemap_fvg.intensity.scale import MCS, Measure
from shakemap_fvg.motion.imt import Imt
from shakemap_fvg.motion.model import Motion
from shakemap_fvg.motion.scatter import tau_and_phi
from shakemap_fvg.readers.ground.vs30_stack import Vs30Stack
from shakemap_fvg.readers.observations.read import Observations
from shakemap_fvg.readers.observations.report import Report
from shakemap_fvg.scenario import Scenario
from shakemap_fvg.shaking.fit import COLUMNS, NOT_MODELLED, OUTLIER, TOO_FAR, USED, Fit
from shakemap_fvg.shaking.forecast import Forecast
from shakemap_fvg.shaking.study import Study, read_study_observations
from shakemap_fvg.shaking.towns import town_motions


def fit_observations(
    forecast: Forecast, observations: Observations, ground: Vs30Stack, outlier_sigma: float
) -> tuple[Fit, Conditioner | None]:
    reports, notes = observations.reports, list(observations.notes)
    values = [
        (place, m, v) for place, report in enumerate(reports) for m, v in report.values.items()
    ]
    modelled = [(p, m, v) for p, m, v in values if m == MCS or forecast.model.has(m)]
    unused = _left_out(
        reports, [(p, str(m)) for p, m, _ in values if m != MCS and not forecast.model.has(m)]
    )
    if not modelled:
        return Fit(unused, [*notes, warning("no_usable_observations")]), None

    places, observed = (np.array([value[at] for value in modelled]) for at in (0, 2))
    measures: list[Measure] = [measure for _, measure, _ in modelled]
    imts = tuple(sorted({*forecast.imts, *(m for m in measures if isinstance(m, Imt))}))
    at_places = town_motions(replace(forecast, imts=imts), observations.as_towns(), ground, silent)
    sites, motions = at_places.sites, at_places.motions
    position_km = np.column_stack(
        forecast.rupture.frame.to_km(*np.array([(r.lon, r.lat) for r in reports]).T)
    )

    is_mcs = np.array([measure == MCS for measure in measures])
    predicted = _predicted(forecast.rule, motions, places, measures)
    scaled = np.where(is_mcs, observed, np.log(observed))
    data = _as_data(
        forecast.rule, motions, reports, places, measures, position_km, scaled - predicted
    )

    too_near, too_far = (outside[places] for outside in forecast.model.outside_range(sites))
    is_outlier = find_outliers(data, measures, ~too_far, outlier_sigma, forecast.rule.imts[0])
    conditioner = Conditioner(data, places, measures, ~too_far & ~is_outlier)
    others = {
        imt: conditioner.without_own(imt, motion, position_km) for imt, motion in motions.items()
    }
    sigmas: dict[Measure, Floats | float] = {imt: m.sigma_ln for imt, m in motions.items()}
    sigmas[MCS] = forecast.rule.sigma(motions)
    table = pd.DataFrame(
        {
            **_identities(reports, places.tolist()),
            "measure": list(map(str, measures)),
            "status": np.select([too_far, is_outlier], [TOO_FAR, OUTLIER], USED),
            "observed": observed,
            "predicted": np.where(is_mcs, predicted, np.exp(predicted)),
            "residual": data.residuals,
            "loo_residual": scaled - _predicted(forecast.rule, others, places, measures),
            "sigma": [np.broadcast_to(sigmas[m], len(reports))[p] for p, m, _ in modelled],
            "distance_km": sites.distances_km[forecast.model.main.distance][places],
            "in_range": ~too_near & ~too_far,
            "vs30": sites.vs30[places],
        }
    )
    notes += _notes(table, motions, outlier_sigma, forecast.model.name)
    table = pd.concat([table, unused], ignore_index=True)[list(COLUMNS)]
    if not conditioner.is_used.any():
        return Fit(table, [*notes, warning("no_usable_observations")]), None
    event_terms = {
        str(imt): conditioner.kriging(imt)[0].event_term
        * float(tau_and_phi(imt, motions[imt])[0].mean())
        for imt in forecast.imts
    }
    return Fit(table, notes, forecast.model.main.distance, event_terms), conditioner


def _identities(reports: Sequence[Report], places: list[int]) -> dict[str, object]:
    keys = ("name", "lon", "lat", "file")
    return {"place": places, **{k: [getattr(reports[place], k) for place in places] for k in keys}}


def _left_out(reports: Sequence[Report], not_modelled: list[tuple[int, str]]) -> pd.DataFrame:
    rows = [(place, measure, NOT_MODELLED) for place, measure in not_modelled]
    rows += [
        (place, measure, f"left out: {reason.replace('_', ' ')}")
        for place, report in enumerate(reports)
        for measure, reason in report.left_out
        if reason != "vertical"  # every station has one; the notes count them
    ]
    table = pd.DataFrame(_identities(reports, [row[0] for row in rows]))
    table = table.assign(measure=[row[1] for row in rows], status=[row[2] for row in rows])
    return table.astype({"place": int, "lon": float, "lat": float}).reindex(columns=COLUMNS)


def _predicted(
    rule: IntensityRule, motions: Mapping[Imt, Motion], places: Integers, measures: list[Measure]
) -> Floats:
    """ln of the median, or the intensity, for each value."""
    fields: dict[Measure, Floats] = {imt: motion.ln_median for imt, motion in motions.items()}
    fields[MCS] = rule.mcs(motions)
    return np.array(
        [fields[measure][place] for place, measure in zip(places, measures, strict=True)]
    )


def _as_data(
    rule: IntensityRule,
    motions: Mapping[Imt, Motion],
    reports: Sequence[Report],
    places: Integers,
    measures: list[Measure],
    position_km: Floats,
    residuals: Floats,
) -> Data:
    """How each value depends on each measure's residual."""
    is_mcs = np.array([measure == MCS for measure in measures])
    loadings = np.array([[float(measure == imt) for imt in motions] for measure in measures])
    for column, (imt, motion) in enumerate(motions.items()):
        if imt in rule.imts:
            at_felt = motion.ln_median[places[is_mcs]]
            slopes = rule.relation.degrees_per_ln_over(imt, at_felt, residuals[is_mcs])
            loadings[is_mcs, column] = slopes / len(rule.imts)
    tau, phi = np.transpose([tau_and_phi(*pair) for pair in motions.items()], (1, 2, 0))[:, places]
    variances = rule.own_sigma**2 + np.array([report.mcs_sigma for report in reports]) ** 2
    return Data(
        list(motions),
        position_km[places],
        residuals,
        loadings * tau,
        loadings * phi,
        is_mcs * variances[places],
    )


def _notes(
    table: pd.DataFrame, motions: Mapping[Imt, Motion], limit: float, model: str
) -> list[Note]:
    notes = []
    if count := int((table.status == TOO_FAR).sum()):
        notes.append(assumption("left_out_too_far", count=count, model=model))
    if len(outliers := table[table.status == OUTLIER]):
        names = name_some(list(dict.fromkeys(outliers["name"])), most=8)
        notes.append(
            warning("outliers", count=len(outliers), limit=limit, names=names, model=model)
        )
    if any(np.isnan(motion.tau_ln).any() for motion in motions.values()):
        notes.append(assumption("sigma_split_borrowed", model=model))
    return notes


def conditioned(scenario: Scenario, study: Study) -> tuple[Forecast, Fit]:
    """The study's own forecast and an empty fit, unless the scenario is to be conditioned."""
    given = scenario.observations
    if not (given.files and given.condition):
        return study.forecast, Fit()
    observations = read_study_observations(scenario, study)
    fit, conditioner = fit_observations(
        study.forecast, observations, study.ground, given.outlier_sigma
    )
    if conditioner:
        fit = replace(fit, notes=[*fit.notes, assumption("conditioned")])
    return replace(study.forecast, conditioner=conditioner), fit
