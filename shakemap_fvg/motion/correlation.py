"""How the residuals of ground motion are correlated."""

import math

from shakemap_fvg.motion.imt import Imt


def between_measures(first: Imt, second: Imt) -> float:
    """Baker and Jayaram (2008).

    >>> from shakemap_fvg.motion.imt import sa
    >>> round(between_measures(sa(0.3), sa(1.0)), 2)
    0.57
    """
    short_s, long_s = sorted(max(imt.correlation_period_s, 0.01) for imt in (first, second))
    c1 = 1 - math.sin(0.366 * math.log(long_s / max(short_s, 0.109)))
    if short_s > 0.109:
        return c1
    c2 = 1.0
    if long_s < 0.2:
        fade = 1 - 1 / (1 + math.exp(100 * long_s - 5))
        c2 = 1 - 0.105 * fade * (long_s - short_s) / (long_s - 0.0099)
    if long_s < 0.109:
        return c2
    c4 = c1 + 0.5 * (math.sqrt(c1) - c1) * (1 + math.cos(math.pi * short_s / 0.109))
    return min(c2, c4)


def spatial_range_km(imt: Imt) -> float:
    """b of exp(−3h/b), the within-event correlation of Jayaram and Baker (2009)."""
    period_s = imt.correlation_period_s
    return 8.5 + 17.2 * period_s if period_s < 1 else 22 + 3.7 * period_s
