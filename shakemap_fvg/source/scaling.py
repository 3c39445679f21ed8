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


def rupture_size_km(mw: float, rake: float | None) -> tuple[float, float]:
    """Length along strike and width down dip.

    >>> [round(size_km, 1) for size_km in rupture_size_km(6.7, rake=90)]
    [29.2, 13.7]
    """
    (a_length, b_length), (a_width, b_width) = (
        table[mechanism(rake)] for table in (SUBSURFACE_LENGTH, WIDTH)
    )
    return 10 ** (a_length + b_length * mw), 10 ** (a_width + b_width * mw)
