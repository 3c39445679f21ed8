"""What each raster layer is called, and its unit."""

from shakemap_fvg.language import Language


def unit_of(layer: str) -> str:
    if layer.startswith("mcs"):
        return "MCS degrees"
    if layer.endswith("_sigma"):
        return "ln units"
    return {"pgv": "cm/s", "vs30": "m/s"}.get(layer, "km" if layer.startswith("r") else "g")


def title_of(layer: str, language: Language) -> str:
    """
    >>> title_of("sa0.3_sigma", Language())
    'Standard deviation: Spectral acceleration at 0.3 s'
    """
    if layer.endswith("_sigma"):
        return language("layer.sigma", of=title_of(layer.removesuffix("_sigma"), language))
    kind, is_spectral, period = layer.partition("sa")
    if is_spectral:
        return language(f"layer.{kind}sa", period_s=float(period))
    return language(f"layer.{layer}")
