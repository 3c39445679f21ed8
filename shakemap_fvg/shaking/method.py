"""How a result was computed, as plain data for the products to state."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from typing import Any, NamedTuple

import numpy as np

from shakemap_fvg.base.arrays import Floats
from shakemap_fvg.motion.imt import PGA, PGV, Imt
from shakemap_fvg.shaking.forecast import Forecast


class WeightedModel(NamedTuple):
    name: str
    citation: str
    weight: float


@dataclass(frozen=True, eq=False, kw_only=True)
class Method:
    model_name: str
    models: Sequence[WeightedModel]
    imts: tuple[Imt, ...]
    relation_name: str
    relation_citation: str
    intensity_imts: tuple[Imt, ...]
    is_calibrated: bool
    typical_peaks: Mapping[Imt, Floats]  # PGA and PGV at the lower edge of degrees I to XIII
    stochastic: Mapping[str, Any] | None  # its parameters, where that model is in use


def method_of(forecast: Forecast) -> Method:
    mixture, rule, edges = forecast.model, forecast.rule, np.arange(1, 14) - 0.5
    return Method(
        model_name=mixture.name,
        models=[
            WeightedModel(model.name, model.citation, weight)
            for model, weight in zip(mixture.models, mixture.weights, strict=True)
        ],
        imts=forecast.imts,
        relation_name=rule.relation.name,
        relation_citation=rule.relation.citation,
        intensity_imts=rule.imts,
        is_calibrated=rule.relation.calibration is not None,
        typical_peaks={
            imt: np.exp(rule.relation_for(imt).ln_motion(imt, edges)) for imt in (PGA, PGV)
        },
        stochastic=asdict(forecast.fault.parameters) if forecast.fault else None,
    )
