"""Any model of OpenQuake's hazardlib, as oq:<ClassName>. It is AGPL, so it is optional."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any

import numpy as np

from shakemap_fvg.base.arrays import Floats
from shakemap_fvg.base.errors import InputError, suggest
from shakemap_fvg.base.notes import Note, assumption
from shakemap_fvg.motion.earthquake import Earthquake
from shakemap_fvg.motion.imt import PGA, PGV, Imt, sa
from shakemap_fvg.motion.model import Model, Motion, Sites
from shakemap_fvg.source.distances import DISTANCES
from shakemap_fvg.source.rupture import Rupture

_PROBED_PERIODS_S = (0.01, 0.02, 0.025, 0.04, 0.05, 0.1, 0.15, 0.2, 0.3, 1, 2, 3, 4, 5, 7.5, 10)
_COMPONENTS: dict[str, Any] = {
    "GEOMETRIC_MEAN": "geometric mean",
    "MEDIAN_HORIZONTAL": "geometric mean",
    "GMRotI50": "geometric mean",
    "RotD50": "RotD50",
    "RANDOM_HORIZONTAL": "random horizontal",
    "HORIZONTAL": "random horizontal",
    "GREATER_OF_TWO_HORIZONTAL": "larger",
}
_REMEDIES = {"rake": "Give rupture.rake", "dip": "Give a fault plane", "rx": "Give one fault plane"}


@dataclass(frozen=True, kw_only=True, eq=False)
class OpenQuakeModel(Model):
    gsim: Any
    rupture: Rupture | None = None

    @property
    def _needs(self) -> set[str]:
        kinds = ("DISTANCES", "SITES_PARAMETERS", "RUPTURE_PARAMETERS")
        return {name for kind in kinds for name in getattr(self.gsim, f"REQUIRES_{kind}")}

    def _evaluate(self, inputs: dict[str, Any], count: int, imts: Sequence[Imt]) -> Floats:
        """The mean, σ, τ and φ, shaped (4, measure, site)."""
        from openquake.hazardlib.contexts import simple_cmaker

        maker = simple_cmaker([self.gsim], list(map(str, imts)), mags=[f"{inputs['mag']:.2f}"])
        context = maker.new_ctx(count)
        for name in set(context.dtype.names) & set(inputs):
            context[name] = inputs[name]
        context["sids"] = np.arange(count)
        with warnings.catch_warnings(action="ignore"):
            results: Floats = maker.get_mean_stds([context], split_by_mag=False)[:, 0]
        return results[:, [list(map(str, maker.imts)).index(str(imt)) for imt in imts]]

    def _gives(self, imt: Imt) -> bool:
        if imt.kind not in {
            kind.__name__ for kind in self.gsim.DEFINED_FOR_INTENSITY_MEASURE_TYPES
        }:
            return False
        typical = dict.fromkeys((*DISTANCES, "width", "hypo_depth", "dip"), 20) | {"vs30": 800}
        try:
            self._evaluate(typical | {"mag": 6}, 1, [imt])
        except Exception:  # each model has its own way to say that a period is beyond its table
            return False
        return True

    @cached_property
    def peaks(self) -> tuple[Imt, ...]:
        return tuple(filter(self._gives, (PGA, PGV)))

    @cached_property
    def period_range_s(self) -> tuple[float, float] | None:
        periods_s = [period_s for period_s in _PROBED_PERIODS_S if self._gives(sa(period_s))]
        return (periods_s[0], periods_s[-1]) if periods_s else None

    def _inputs(self, quake: Earthquake, sites: Sites) -> dict[str, Any]:
        inputs: dict[str, Any] = {"mag": quake.mw, "vs30": sites.vs30, "vs30measured": False}
        inputs |= {name: km for name, km in sites.distances_km.items() if not np.isnan(km).any()}
        if quake.rake is not None:
            inputs["rake"] = (quake.rake + 180) % 360 - 180
        if (rupture := self.rupture) is None or sites.position_km is None:
            return inputs
        inputs |= {"hypo_lon": rupture.lon, "hypo_lat": rupture.lat, "hypo_depth": rupture.depth_km}
        if self._needs & {"lon", "lat"}:
            inputs["lon"], inputs["lat"] = rupture.frame.to_lonlat(*sites.position_km.T)
        planes = rupture.planes
        inputs["ztor"] = min((p.corners_km[:, 2].min() for p in planes), default=rupture.depth_km)
        if planes:
            shapes, lengths_km = (
                [(p.dip, p.width_km) for p in planes],
                [p.length_km for p in planes],
            )
            inputs["dip"], inputs["width"] = np.average(shapes, axis=0, weights=lengths_km)
        if len(planes) == 1:
            start_km, end_km = planes[0].corners_km[:2, :2]
            length_km = np.linalg.norm(end_km - start_km)
            east, north = (end_km - start_km) / length_km
            along_km, inputs["rx"] = (
                (sites.position_km - start_km) @ [[east, north], [north, -east]]
            ).T
            inputs["ry0"] = np.abs(along_km - along_km.clip(0, length_km))
        return inputs

    def _predict(self, quake: Earthquake, sites: Sites, imts: Sequence[Imt]) -> list[Motion]:
        inputs = self._inputs(quake, sites)
        if missing := sorted(self._needs - set(inputs)):
            remedy = next(
                (f"{_REMEDIES[n]}, or choose" for n in missing if n in _REMEDIES), "Choose"
            )
            raise InputError(
                f"model {self.name} needs {', '.join(missing)}, which this run does not have. "
                f"{remedy} another model."
            )
        if not sites.vs30.size:
            return [Motion(sites.vs30, sites.vs30) for _ in imts]
        try:
            means, sigmas, taus, phis = self._evaluate(inputs, sites.vs30.size, imts)
        except Exception as error:
            problem = (
                f"OpenQuake cannot run {self.name} here ({error!r:.200}). Choose another model."
            )
            raise InputError(problem) from error
        if "Inter event" not in self.gsim.DEFINED_FOR_STANDARD_DEVIATION_TYPES:
            taus = phis = np.full(means.shape, np.nan)
        return [Motion(*parts) for parts in zip(means, sigmas, taus, phis, strict=True)]

    def source_notes(self, quake: Earthquake) -> list[Note]:
        lacks_site_term = [] if "vs30" in self._needs else ["no_site_term"]
        return [assumption(code, model=self.name) for code in ("openquake_model", *lacks_site_term)]


@cache
def openquake_model(name: str) -> OpenQuakeModel:
    class_name = name.removeprefix("oq:")
    try:
        from openquake.hazardlib import gsim, valid
    except ImportError as error:
        raise InputError(
            f'model {name} needs OpenQuake ({error}). Install it: pip install ".[openquake]".'
        ) from None
    known = gsim.get_available_gsims()
    if class_name not in known:
        hint = suggest(class_name, known) or "Give a class name of its hazardlib."
        raise InputError(f"OpenQuake has no model '{class_name}'. {hint}")
    try:
        with warnings.catch_warnings(action="ignore"):
            model = valid.gsim(class_name)
        component = model.DEFINED_FOR_INTENSITY_MEASURE_COMPONENT
    except Exception as error:
        problem = f"model {name} cannot be used by its name alone ({error!r:.200}). Choose another."
        raise InputError(problem) from error
    if getattr(component, "name", None) not in _COMPONENTS:
        raise InputError(
            f"model {name} predicts the component '{getattr(component, 'value', component)}', "
            "which cannot be turned into the geometric mean. Choose another model."
        )
    return OpenQuakeModel(
        name=name,
        citation=f"OpenQuake hazardlib, {class_name}",
        distance=next((d for d in DISTANCES[::-1] if d in model.REQUIRES_DISTANCES), "rrup"),
        component=_COMPONENTS[component.name],
        magnitude_range=(0, 10),
        distance_range_km=(0, np.inf),
        gsim=model,
    )
