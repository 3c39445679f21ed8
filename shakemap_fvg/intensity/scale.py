"""The MCS scale: its degrees, its classes, and the chance of reaching one."""

from statistics import NormalDist
from typing import Final, Literal, TypeAlias

import numpy as np

from shakemap_fvg.base.arrays import Floats, normal_cdf
from shakemap_fvg.base.language import ROMAN
from shakemap_fvg.motion.imt import Imt

LOWEST_DEGREE, HIGHEST_DEGREE = 1, 12
MCS: Final = "MCS"
Measure: TypeAlias = Imt | Literal["MCS"]
USUAL_REPORT_SIGMA = 0.5  # of an observed intensity that states none
ONE_IN_SIX_SIGMAS = NormalDist().inv_cdf(5 / 6)
CHANCE_COLUMNS = {"p_vi": 6, "p_vii": 7, "p_viii": 8, "p_ix": 9, "p_x": 10}
ALL_CHANCE_COLUMNS = {f"p_{roman.lower()}": n for n, roman in ROMAN.items() if n > 1}


def within_scale(mcs: Floats) -> Floats:
    return mcs.clip(LOWEST_DEGREE, HIGHEST_DEGREE)


def intensity_class(mcs: Floats) -> Floats:
    """The nearest whole degree, halves up.

    >>> intensity_class(np.array([6.49, 6.5, 7.5]))
    array([6., 7., 8.])
    """
    degrees: Floats = np.floor(mcs + 0.5)
    return degrees


def high_intensity(mcs: Floats, sigma: Floats) -> Floats:
    """What a normal intensity exceeds one time in six."""
    return within_scale(mcs + ONE_IN_SIX_SIGMAS * sigma)


def chance_of_reaching(degree: int, mcs: Floats, sigma: Floats) -> Floats:
    """That the class is `degree` or higher, for a normal intensity.

    >>> chance_of_reaching(7, np.array([6.5]), np.array([0.8]))
    array([0.5])
    """
    return normal_cdf((mcs - (degree - 0.5)) / sigma)


def chances(mcs: Floats, sigma: Floats) -> dict[str, Floats]:
    return {name: chance_of_reaching(degree, mcs, sigma) for name, degree in CHANCE_COLUMNS.items()}
