"""The [ensemble] section: ranges as [lowest, highest]. What is left out does not vary."""

from typing import Annotated, Literal

from pydantic import AfterValidator, BeforeValidator, Field

from shakemap_fvg.base.errors import InputError
from shakemap_fvg.scenario.fields import Fraction, Magnitude, ModelName, Section, between


def _as_range(given: object) -> object:
    return given if isinstance(given, list) else [given, given]


def _ordered(ends: list[float]) -> list[float]:
    if len(ends) != 2 or ends[0] > ends[1]:
        raise InputError(f"{ends} is no range. Give [lowest, highest], or one number.")
    return ends


def _equal_weights(given: object) -> object:
    is_names = isinstance(given, list) and all(isinstance(name, str) for name in given)
    return dict.fromkeys(given, 1.0) if isinstance(given, list) and is_names else given


_RANGE = BeforeValidator(_as_range), AfterValidator(_ordered)
_Shift = Annotated[float, between(-100, 100, "kilometres")]
_Size = Annotated[float, between(0.01, 250, "kilometres")]
_Weights = dict[ModelName, Annotated[float, between(1e-6, 1000, "a weight")]]


class EnsembleSection(Section):
    seed: Annotated[int, between(0, 2**63, "a whole number")] = 1
    mw: Annotated[list[Magnitude] | None, *_RANGE] = None
    east_km: Annotated[list[_Shift] | None, *_RANGE] = None
    north_km: Annotated[list[_Shift] | None, *_RANGE] = None
    down_km: Annotated[list[_Shift] | None, *_RANGE] = None
    strike: Annotated[list[Annotated[float, between(-360, 720, "degrees")]] | None, *_RANGE] = None
    dip: Annotated[list[Annotated[float, between(1, 90, "degrees")]] | None, *_RANGE] = None
    length_km: Annotated[
        list[Annotated[float, between(0.01, 1000, "kilometres")]] | None, *_RANGE
    ] = None
    width_km: Annotated[list[_Size] | None, *_RANGE] = None
    size_factor: Annotated[list[Annotated[float, between(0.1, 10, "a factor")]] | None, *_RANGE] = (
        None
    )
    hypo_along_strike: Annotated[list[Fraction] | None, *_RANGE] = None
    hypo_down_dip: Annotated[list[Fraction] | None, *_RANGE] = None
    stress_bar: Annotated[list[Annotated[float, between(1, 2000, "bar")]] | None, *_RANGE] = None
    slip: Annotated[list[Literal["uniform", "random", "k2"]], Field(min_length=1)] | None = None
    models: Annotated[_Weights, BeforeValidator(_equal_weights), Field(min_length=1)] | None = None
    variability: bool = False

    @property
    def ranges(self) -> dict[str, list[float]]:
        return self.model_dump(exclude={"seed", "slip", "models", "variability"}, exclude_none=True)
