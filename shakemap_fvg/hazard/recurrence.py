"""How often a source makes earthquakes of each magnitude."""

import math
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from shakemap_fvg.base.arrays import Floats
from shakemap_fvg.base.errors import InputError

WIDEST_BIN = 0.1
SAME_MW = 1e-6
HIGHEST_MW = 9.5


@dataclass(frozen=True)
class GutenbergRichter:
    """log N(≥ M) = a − b M a year, less what lies above `mw_max`."""

    a: float
    b: float
    mw_min: float
    mw_max: float

    def bins(self) -> tuple[Floats, Floats]:
        """Central magnitudes and annual rates.

        >>> GutenbergRichter(4, 1, 5, 5.2).bins()[1].round(4)
        array([0.0206, 0.0163])
        """
        count = max(math.ceil((self.mw_max - self.mw_min) / WIDEST_BIN - SAME_MW), 1)
        edges = np.linspace(self.mw_min, self.mw_max, count + 1)
        return (edges[:-1] + edges[1:]) / 2, -np.diff(10 ** (self.a - self.b * edges))

    def up_to(self, mw_max: float) -> "GutenbergRichter":
        """With the same a and b."""
        _check_above(mw_max, self.mw_min + SAME_MW)
        return GutenbergRichter(self.a, self.b, self.mw_min, mw_max)


@dataclass(frozen=True)
class BinnedRates:
    magnitudes: tuple[float, ...]  # rising
    annual_rates: tuple[float, ...]  # all above zero

    @staticmethod
    def of_cumulative(magnitudes: Floats, rates_from: Floats) -> "BinnedRates":
        """From the rate of each bin and all above it."""
        rates = -np.diff(rates_from, append=0)
        return BinnedRates(tuple(magnitudes.round(6).tolist()), tuple(rates.tolist()))

    @property
    def mw_max(self) -> float:
        return self.magnitudes[-1]

    def bins(self) -> tuple[Floats, Floats]:
        return np.array(self.magnitudes), np.array(self.annual_rates)

    def up_to(self, mw_max: float) -> "BinnedRates":
        """With the same total: the cumulative rates are cut short, or go on at their mean slope.

        >>> BinnedRates((5, 6), (0.9, 0.1)).up_to(7).bins()[1].round(6)
        array([0.9 , 0.09, 0.01])
        """
        own, rates = self.bins()
        if own.size == 1:
            return BinnedRates((mw_max,), self.annual_rates)
        _check_above(mw_max, own[0] - SAME_MW)
        ln_from = np.log(rates[::-1].cumsum()[::-1])
        step, slope = own[-1] - own[-2], (ln_from[-1] - ln_from[0]) / (own[-1] - own[0])
        centres = np.r_[own[:-1], np.arange(own[-1], mw_max, step)]
        centres = np.r_[centres[centres < mw_max - SAME_MW], mw_max]
        ln_rates = np.interp(centres, own, ln_from) + slope * np.maximum(centres - own[-1], 0)
        return BinnedRates.of_cumulative(centres, np.exp(ln_rates))


Recurrence: TypeAlias = GutenbergRichter | BinnedRates


def _check_above(mw_max: float, mw_min: float) -> None:
    if mw_max > HIGHEST_MW:
        raise InputError(f"a maximum magnitude of {mw_max:g} is above {HIGHEST_MW}. Lower it.")
    if mw_max < mw_min:
        raise InputError(
            f"a maximum magnitude of {mw_max:g} leaves no earthquakes, since the rates begin at "
            f"{mw_min:.2f}. Raise it."
        )
