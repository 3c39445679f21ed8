"""The [stochastic] section. A key that is left out takes the value of the named attenuation."""

from itertools import pairwise
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import (
    AfterValidator,
    PlainValidator,
    TypeAdapter,
    ValidationInfo,
    field_validator,
    model_validator,
)

from shakemap_fvg.base.errors import InputError, suggest
from shakemap_fvg.motion.stochastic.parameters import AMPLIFICATIONS, REGIONS
from shakemap_fvg.scenario.fields import Fraction, Section, Vs30Value, between, existing_file

NAMED_SLIPS = ("uniform", "random", "k2", "rupture")


def _rising(values: list[float]) -> list[float]:
    if any(later <= earlier for earlier, later in pairwise(values)):
        raise InputError(f"{values} do not rise. List them from smallest to largest.")
    return values


def _span(values: list[float]) -> list[float]:
    if len(values) != 2:
        raise InputError("give where it starts and ends, as fractions: [0.2, 0.5].")
    return _rising(values)


Hinges = Annotated[list[Annotated[float, between(1, 2000, "kilometres")]], AfterValidator(_rising)]
Exponents = list[Annotated[float, between(-4, 1, "powers of distance, such as -1")]]
Span = Annotated[list[Fraction], AfterValidator(_span)]


class AsperitySection(Section):
    along_strike: Span
    down_dip: Span
    weight: Annotated[float, between(0.001, 1000, "its slip over that of the rest")]


def _slip(given: object, info: ValidationInfo) -> object:
    if isinstance(given, str) and given.lower() in NAMED_SLIPS:
        return given.lower()
    if isinstance(given, Path) or (isinstance(given, str) and "." in given):
        return existing_file(given, info)
    if isinstance(given, list) and given:
        return TypeAdapter(list[AsperitySection]).validate_python(given)
    hint = suggest(str(given), NAMED_SLIPS)
    raise InputError(f"unknown slip {given!r}. {hint} Or give asperities, or a CSV file.")


def _amplification(given: Any) -> object:
    if isinstance(given, str):
        if given.lower() not in AMPLIFICATIONS:
            raise InputError(f"unknown amplification '{given}'. {suggest(given, AMPLIFICATIONS)}")
        return given.lower()
    pairs = TypeAdapter(list[list[float]]).validate_python(given, strict=True)
    if not pairs or not all(len(p) == 2 and 0 <= p[0] < 1e4 and 0.01 < p[1] < 100 for p in pairs):
        raise InputError("give pairs of frequency and factor, as in [[0.1, 1.0], [10, 2.5]].")
    _rising([pair[0] for pair in pairs])
    return pairs


class StochasticSection(Section):
    attenuation: str = "santulin"
    stress_bar: Annotated[float, between(1, 2000, "bar (1 MPa is 10 bar)")] | None = None
    kappa0_s: Annotated[float, between(0, 0.2, "seconds")] | None = None
    amplification: Annotated[Any, PlainValidator(_amplification)] | None = None
    reference_vs30: Vs30Value | None = None
    slip: Annotated[Any, PlainValidator(_slip)] = "uniform"
    hypocentre: Literal["fixed", "random"] = "fixed"
    seed: Annotated[int, between(0, 2**63, "a whole number")] = 1

    q0: Annotated[float, between(20, 5000, "Q at 1 Hz")] | None = None
    q_exponent: Annotated[float, between(0, 1.5, "the power of frequency in Q")] | None = None
    spreading_hinges_km: Hinges | None = None
    spreading_exponents: Exponents | None = None
    spreading_to_1_hz_hinges_km: Hinges | None = None
    spreading_to_1_hz_exponents: Exponents | None = None
    kappa_hinges_km: Hinges | None = None
    kappa_slopes_s_km: list[Annotated[float, between(0, 0.002, "seconds per km")]] | None = None
    duration_s_per_km: Annotated[float, between(0, 0.3, "seconds per km")] | None = None
    density_g_cm3: Annotated[float, between(2, 3.5, "g/cm³")] | None = None
    beta_km_s: Annotated[float, between(2, 5, "km/s")] | None = None
    rupture_speed_ratio: Annotated[float, between(0.3, 1.5, "a multiple of beta")] | None = None
    pulsing: Annotated[float, between(0.01, 1, "a fraction (not per cent)")] | None = None
    subfault_km: Annotated[float, between(0.1, 50, "kilometres")] | None = None
    time_step_s: Annotated[float, between(0.001, 0.01, "seconds")] | None = None

    @field_validator("attenuation")
    @classmethod
    def _known(cls, name: str) -> str:
        if name.lower() not in REGIONS:
            raise InputError(f"unknown attenuation '{name}'. {suggest(name, REGIONS)}")
        return name.lower()

    @model_validator(mode="after")
    def _lists_fit(self) -> Self:
        for law, slopes in (
            ("spreading", "spreading_exponents"),
            ("spreading_to_1_hz", "spreading_to_1_hz_exponents"),
            ("kappa", "kappa_slopes_s_km"),
        ):
            hinges, values = getattr(self, f"{law}_hinges_km"), getattr(self, slopes)
            if (hinges, values) != (None, None) and len(values or ()) != len(hinges or ()) + 1:
                raise InputError(f"give one value more than {law}_hinges_km has.", place=slopes)
        if isinstance(self.amplification, list) and self.reference_vs30 is None:
            problem = "it is missing. Give the Vs30 that your amplification stands for."
            raise InputError(problem, place="reference_vs30")
        return self

    @property
    def slip_file(self) -> Path | None:
        return self.slip if isinstance(self.slip, Path) else None
