"""What each raster layer is called, and its unit."""

from typing import NamedTuple

from shakemap_fvg.base.language import Language
from shakemap_fvg.products.common.palette import Scale
from shakemap_fvg.workflows.run.result import RunResult


class LayerStyle(NamedTuple):
    title: str
    unit: str
    scale: Scale


def unit_of(layer: str) -> str:
    if layer.startswith("mcs"):
        return "MCS degrees"
    if layer.endswith("_sigma"):
        return "ln units"
    units = {"pgv": "cm/s", "vs30": "m/s", "p": "probability", "source": "source number"}
    return units.get(layer.partition("_")[0], "km" if layer.startswith("r") else "g")


def shown_unit(layer: str) -> str:
    """Empty where the title and the legend say it all."""
    return "" if layer.startswith(("mcs", "p_", "source")) else unit_of(layer)


def ensemble_layers(result: RunResult) -> list[str]:
    """What the maps show of an ensemble besides its medians, most telling first."""
    wanted = ("source", "mcs_p16", "mcs_p84", "p_vi", "p_vii", "p_viii", "p_ix", "p_x")
    is_one = result.ensemble and result.ensemble.count == 1  # then it has no low and high
    return [name for name in wanted if name in result.layers and not (is_one and "mcs" in name)]


def title_with_unit(layer: str, language: Language) -> str:
    return ", ".join(filter(None, (title_of(layer, language), shown_unit(layer))))


def title_of(layer: str, language: Language) -> str:
    """
    >>> title_of("sa0.3_sigma", Language())
    'Standard deviation: Spectral acceleration at 0.3 s'
    """
    if layer.endswith("_sigma"):
        return language("layer.sigma", of=title_of(layer.removesuffix("_sigma"), language))
    if layer.endswith(("_p16", "_p84")):
        return language(f"layer.{layer[-3:]}", of=title_of(layer[:-4], language))
    if layer.startswith("p_"):
        return language("layer.chance", roman=layer[2:].upper())
    kind, is_spectral, period = layer.partition("sa")
    if is_spectral:
        return language(f"layer.{kind}sa", period_s=float(period))
    return language(f"layer.{layer}")
