"""Intensity measure types: PGA, PGV and 5 %-damped spectral acceleration."""

import math
import re
from dataclasses import dataclass
from typing import Literal

import numpy as np

from shakemap_fvg.base.arrays import G_CM_S2
from shakemap_fvg.base.errors import InputError


@dataclass(frozen=True, order=True)
class Imt:
    kind: Literal["PGA", "PGV", "SA"]
    period_s: float = 0.0

    def __str__(self) -> str:
        return f"SA({self.period_s})" if self.kind == "SA" else self.kind

    @property
    def layer(self) -> str:
        """The name of its raster."""
        return f"sa{self.period_s}" if self.kind == "SA" else self.kind.lower()

    @property
    def column(self) -> str:
        """Its name in tables, with the unit."""
        return self.layer + ("_cms" if self.kind == "PGV" else "_g")

    @property
    def unit(self) -> str:
        return "cm/s" if self.kind == "PGV" else "g"

    @property
    def ln_cgs_per_unit(self) -> float:
        """Add this to ln(value) to have cm/s² or cm/s."""
        return 0.0 if self.kind == "PGV" else math.log(G_CM_S2)

    @property
    def ln_larger_over_mean(self) -> float:
        """Larger horizontal over the geometric mean of the two (Beyer and Bommer, 2006)."""
        ln_period = math.log(max(self.period_s, 0.15))
        return math.log(np.interp(ln_period, np.log([0.15, 0.8]), [1.1, 1.2]))

    @property
    def correlation_period_s(self) -> float:
        """The period that stands for this measure in correlation models."""
        return 1.0 if self.kind == "PGV" else self.period_s


PGA, PGV = Imt("PGA"), Imt("PGV")


def sa(period_s: float) -> Imt:
    return Imt("SA", float(period_s))


DEFAULT_IMTS = (PGA, PGV, sa(0.3), sa(1.0), sa(2.0))


def parse_imt(text: str) -> Imt:
    """
    >>> str(parse_imt("sa(1)")), parse_imt("SA(0,3)").column
    ('SA(1.0)', 'sa0.3_g')
    """
    name = text.upper().replace(" ", "").replace(",", ".")
    if name in ("PGA", "PGV"):
        return PGA if name == "PGA" else PGV
    match = re.fullmatch(r"SA\(?([0-9]*\.?[0-9]+)S?\)?", name)
    if not match or float(match[1]) == 0:
        raise InputError(f"unknown measure '{text}'. Write PGA, PGV or SA(period), as in SA(0.3).")
    return sa(float(match[1]))
