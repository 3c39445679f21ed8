"""Rupture size from magnitude: Wells and Coppersmith (1994), log size = a + b Mw."""

from shakemap_fvg.source.mechanism import mechanism

SUBSURFACE_LENGTH = {
    "reverse": (-2.42, 0.58),
    "strike-slip": (-2.57, 0.62),
    "normal": (-1.88, 0.50),
    "unknown": (-2.44, 0.59),
}
WIDTH = {
    "reverse": (-1.61, 0.41),
    "strike-slip": (-0.76, 0.27),
    "normal": (-1.14, 0.35),
    "unknown": (-1.01, 0.32),
}

AREA = {
    "reverse": (-3.99, 0.98),
    "strike-slip": (-3.42, 0.90),
    "normal": (-2.87, 0.82),
    "unknown": (-3.49, 0.91),
}


def rupture_area_km2(mw: float, rake: float | None) -> float:
    """Source models count a rake as strike-slip within 45° of horizontal.

    >>> round(rupture_area_km2(6.5, rake=90))
    240
    """
    a, b = AREA[mechanism(rake, strike_slip_within_deg=45)]
    return float(10 ** (a + b * mw))


def rupture_size_km(mw: float, rake: float | None) -> tuple[float, float]:
    """Length along strike and width down dip.

    >>> [round(size_km, 1) for size_km in rupture_size_km(6.7, rake=90)]
    [29.2, 13.7]
    """
    (a_length, b_length), (a_width, b_width) = (
        table[mechanism(rake)] for table in (SUBSURFACE_LENGTH, WIDTH)
    )
    return 10 ** (a_length + b_length * mw), 10 ** (a_width + b_width * mw)
