"""The shaking that a rupture causes at any points. Cells and towns both come through here."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from shakemap_fvg.base.arrays import Floats, Mask
from shakemap_fvg.base.errors import located
from shakemap_fvg.base.notes import Note, assumption
from shakemap_fvg.conditioning.conditioner import Conditioner
from shakemap_fvg.intensity.rule import SPECTRAL_PAIR, IntensityRule, choose_rule
from shakemap_fvg.intensity.scale import high_intensity, within_scale
from shakemap_fvg.motion.earthquake import Earthquake
from shakemap_fvg.motion.imt import DEFAULT_IMTS, Imt, parse_imt
from shakemap_fvg.motion.mixture import Mixture
from shakemap_fvg.motion.model import Model, Motion, Sites
from shakemap_fvg.motion.models.motazedian2005 import StochasticModel
from shakemap_fvg.motion.openquake import OpenQuakeModel
from shakemap_fvg.motion.registry import get_model
from shakemap_fvg.motion.scatter import Scatter, scatter_named, tau_and_phi
from shakemap_fvg.motion.stochastic.fault import Fault
from shakemap_fvg.scenario import Scenario
from shakemap_fvg.shaking.fault_setup import build_fault
from shakemap_fvg.source.distances import distances_km
from shakemap_fvg.source.rupture import Rupture


@dataclass(frozen=True, eq=False)
class Forecast:
    rupture: Rupture
    quake: Earthquake
    model: Mixture
    imts: tuple[Imt, ...]
    rule: IntensityRule
    scatter: Scatter
    notes: tuple[Note, ...]
    fault: Fault | None = None  # where the stochastic model is in use
    conditioner: Conditioner | None = None

    def sites(
        self,
        lon: Floats,
        lat: Floats,
        vs30: Floats,
        is_class_e: Mask | None = None,
        is_slope: Mask | None = None,
    ) -> Sites:
        east_km, north_km = self.rupture.frame.to_km(lon, lat)
        distances = distances_km(self.rupture, east_km, north_km)
        return Sites(
            distances, vs30, is_class_e, np.array([east_km, north_km]).T, is_slope=is_slope
        )

    def motions(self, sites: Sites) -> dict[Imt, Motion]:
        motions = self.model.predict(self.quake, sites, self.imts)
        if self.conditioner and sites.position_km is not None:
            return self.conditioner.applied(
                motions, sites.position_km, are_points=not sites.is_dense
            )
        return motions

    def slope_correction(self, sites: Sites) -> Floats | float:
        """The degrees that a calibrated relation adds where Vs30 is only the slope proxy."""
        calibration = self.rule.relation.calibration
        if not calibration or sites.is_slope is None or not sites.is_slope.any():
            return 0
        vs30 = np.where(sites.is_slope, calibration.effective_vs30(sites.vs30), sites.vs30)
        ln_changes = self.model.ln_site_change(self.quake, sites, vs30, self.rule.imts)
        return self.rule.degrees_for(ln_changes)

    def intensity_covariance(self, sites: Sites, sigma: Floats) -> Floats:
        """Between places whose intensities have this σ. They share the motion's part of it, as far
        as observations leave it open; the relation's part is each place's own."""
        assert sites.position_km is not None
        x_km, y_km = sites.position_km.T
        km = np.hypot(x_km[:, None] - x_km, y_km[:, None] - y_km)
        covariance = np.zeros(km.shape)
        for imt, prior in self.model.predict(self.quake, sites, self.rule.imts).items():
            tau, phi = tau_and_phi(imt, prior)
            if self.conditioner:
                tau, phi = self.scatter.of_real_event(imt, prior, self.conditioner.mw)
                covariance -= self.conditioner.kriging(imt)[0].explained(
                    sites.position_km, tau, phi
                )
            within = self.scatter.spatial(imt).between(km)
            np.fill_diagonal(within, 1)
            covariance += within * phi * phi[:, None]
            covariance += np.outer(tau, tau)
        shared = np.fmax(sigma**2 - self.rule.own_sigma**2, 0)
        scale = np.sqrt(shared / np.fmax(covariance.diagonal(), 1e-9))
        covariance *= np.outer(scale, scale)
        np.fill_diagonal(covariance, sigma**2)
        return covariance

    def shaking(self, sites: Sites, motions: Mapping[Imt, Motion]) -> dict[str, Floats]:
        """Medians, intensities and their σ, by the name of the raster that holds them."""
        layers = {}
        for imt, motion in motions.items():
            layers[imt.layer] = motion.median
            layers[f"{imt.layer}_sigma"] = np.broadcast_to(motion.sigma_ln, motion.ln_median.shape)
        layers["mcs"] = self.rule.mcs(motions, self.slope_correction(sites))
        layers["mcs_sigma"] = self.rule.sigma(motions)
        layers["mcs_high"] = high_intensity(layers["mcs"], layers["mcs_sigma"])
        for imt in (imt for imt in SPECTRAL_PAIR if imt in motions):
            mcs = self.rule.relation_for(imt).intensity(imt, motions[imt].ln_median)
            layers[f"mcs_{imt.layer}"] = within_scale(mcs)
        return layers


@dataclass(frozen=True)
class DistanceSpans:
    """The least and greatest of each distance at which a forecast was used."""

    km: Mapping[str, tuple[float, float]]

    @staticmethod
    def of(sites: Sites) -> "DistanceSpans":
        distances = sites.distances_km.items()
        return DistanceSpans({k: (float(d.min()), float(d.max())) for k, d in distances if d.size})

    def joined(self, other: "DistanceSpans") -> "DistanceSpans":
        ends = {k: (*self.km.get(k, ()), *other.km.get(k, ())) for k in {*self.km, *other.km}}
        return DistanceSpans({name: (min(both), max(both)) for name, both in ends.items()})


def for_rupture(model: Model, rupture: Rupture, fault: Fault | None) -> Model:
    if isinstance(model, StochasticModel):
        return replace(model, fault=fault)
    return replace(model, rupture=rupture) if isinstance(model, OpenQuakeModel) else model


def build_forecast(scenario: Scenario, rupture: Rupture) -> Forecast:
    chosen, given = scenario.model, scenario.rupture
    quake = Earthquake(rupture.mw, rupture.rake, given.ms, given.ml, chosen.magnitude_conversion)
    fault = build_fault(scenario, rupture) if "stochastic" in chosen.shares else None
    with located(scenario.source_file, "model.name"):
        models = tuple(for_rupture(get_model(name), rupture, fault) for name in chosen.shares)
    model = Mixture(models, tuple(chosen.shares.values()))
    with located(scenario.source_file, "model.intensity"):
        rule, notes = choose_rule(chosen.intensity, model.has)

    if chosen.imts is None:
        imts = [imt for imt in DEFAULT_IMTS if model.has(imt)]
        if lacking := ", ".join(str(imt) for imt in DEFAULT_IMTS if imt not in imts):
            notes.append(assumption("measures_lacking", model=model.name, measures=lacking))
    else:
        imts = [parse_imt(text) for text in chosen.imts]
    with located(scenario.source_file, "model.imts"):
        for imt in imts:
            model.require(imt)
    for_intensity = [*rule.imts, *filter(model.has, SPECTRAL_PAIR)]
    notes = [*rupture.notes, *model.source_notes(quake), *notes]
    measures, scatter = tuple(sorted({*imts, *for_intensity})), scatter_named(chosen.correlation)
    forecast = Forecast(rupture, quake, model, measures, rule, scatter, tuple(notes), fault)
    with located(scenario.source_file, "model.name"):  # a model may refuse this earthquake
        epicentre = np.array([[rupture.lon], [rupture.lat]])
        forecast.motions(forecast.sites(epicentre[0], epicentre[1], np.array([800.0]), None))
    return forecast
