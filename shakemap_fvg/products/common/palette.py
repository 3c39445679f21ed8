"""The colours and classes that every product shares."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from shakemap_fvg.base.arrays import Floats, Integers, interpolation_matrix
from shakemap_fvg.base.language import ROMAN, Language

# Each degree is darker than the one below, so the order survives greyscale and colour blindness.
MCS_COLOURS = {
    1: "#ffffff",
    2: "#f0f5fe",
    3: "#d9edfb",
    4: "#bce9df",
    5: "#c9dc8f",
    6: "#eeb94f",
    7: "#e98438",
    8: "#d0432f",
    9: "#991742",
    10: "#570f4c",
    11: "#2e0e3c",
    12: "#0a0510",
}
FIRST_DARK_DEGREE = 8  # from here up, text on the colour is white
SEA_COLOUR = "#c6d3dd"

# Other hues than the intensities', so that the two kinds of map cannot be confused.
_MOTION_COLOURS = (
    "#fffff2", "#f3f9cc", "#d9efad", "#acdca6", "#72c4a7",
    "#3aa3aa", "#2678a3", "#254d8e", "#172258",
)  # fmt: skip
_GROUND_COLOURS = ("#7a4510", "#a86f28", "#cf9f56", "#e6cf9a", "#dfe5d6", "#aec9c0", "#74a39d")
_CHANCE_COLOURS = ("#fcfbfd", "#efe3f3", "#d9bfe3", "#bc93cf", "#9a63b5", "#733a94", "#48156b")
_SOURCE_COLOURS = (
    "#f0c571", "#4c9a6a", "#e8a5c8", "#b5577f", "#f08f6e", "#2f6f62",
    "#c9b6e4", "#8c6d31", "#d9e88b", "#5a4e9c", "#f5c6d6", "#6b6b6b",
)  # fmt: skip
_SPREAD_COLOURS = ("#f7f7f7", "#dcdcdc", "#bdbdbd", "#969696", "#6b6b6b", "#3b3b3b")
# Okabe and Ito's colours, which colour-blind readers can tell apart; markers do it in greyscale.
# Paul Tol's follow for more models.
SERIES_COLOURS: tuple[str, ...] = (
    "#0072b2",
    "#d55e00",
    "#009e73",
    "#cc79a7",
    "#e69f00",
    "#56b4e9",
    "#000000",
)
SERIES_COLOURS += ("#882255", "#999933", "#332288", "#888888")


@dataclass(frozen=True)
class Scale:
    """Classes of a layer: one more colour than breaks. A value on a break goes above it."""

    breaks: tuple[float, ...]
    colours: tuple[str, ...]
    names: tuple[str, ...] = ()
    in_per_cent: bool = False

    def classify(self, values: Floats) -> Integers:
        """One past the last class for NaN."""
        classes = np.full(values.shape, len(self.colours), np.uint8)
        for upper in (*self.breaks, np.inf):
            classes -= values < upper
        return classes

    def break_labels(self, language: Language) -> list[str]:
        return [f"{v:.0%}" if self.in_per_cent else language.number(v) for v in self.breaks]

    def labels(self, language: Language) -> list[str]:
        texts = self.break_labels(language)
        ranges = [f"< {texts[0]}", *(f"{a}–{b}" for a, b in pairwise(texts)), f"≥ {texts[-1]}"]
        return list(self.names) or ranges


MCS_SCALE = Scale(
    tuple(degree + 0.5 for degree in range(1, 12)),
    tuple(MCS_COLOURS.values()),
    tuple(ROMAN.values()),
)


def impact_scale(quantity: str) -> Scale:
    steps = (
        (10, 30, 100, 300, 1000, 3000)
        if quantity in ("homeless", "unusable")
        else (1, 3, 10, 30, 100, 300)
    )
    return Scale(steps, _CHANCE_COLOURS)


def even_scale(highest: float) -> Scale:
    """At most twelve equal steps that reach this motion.

    >>> even_scale(0.33).breaks
    (0.05, 0.1, 0.15, 0.2, 0.25, 0.3)
    """
    highest = highest if highest > 0 else 1
    decade = 10.0 ** np.floor(np.log10(highest / 12))
    step = next(n * decade for n in (1, 2, 2.5, 5, 10) if 12 * n * decade >= highest)
    breaks = tuple(float(f"{n * step:.3g}") for n in range(1, int(np.ceil(highest / step))))
    shades = np.array([list(bytes.fromhex(colour[1:])) for colour in _MOTION_COLOURS])
    along = np.linspace(0, len(shades) - 1.7, len(breaks) + 1)
    colours = (shades.T @ interpolation_matrix(along, np.arange(len(shades), dtype=float))).T
    return Scale(breaks, tuple(f"#{bytes(rgb.round().astype(np.uint8)).hex()}" for rgb in colours))


def _source_colours(count: int) -> tuple[str, ...]:
    """After the twelve, the same darker, and then paler."""
    rgb = np.array([list(bytes.fromhex(colour[1:])) for colour in _SOURCE_COLOURS])
    shades = np.vstack([rgb, 0.6 * rgb, 140 + 0.45 * rgb]).astype(np.uint8)
    return tuple(f"#{bytes(shade).hex()}" for shade in shades[:count])


def scale_of(layer: str, sources: Sequence[str] = ()) -> Scale:
    """Fixed for each layer, so that scenarios can be compared by eye."""
    if layer == "source":
        breaks = tuple(number + 0.5 for number in range(1, len(sources)))
        return Scale(breaks, _source_colours(len(sources)), tuple(sources))
    if layer.startswith("p_"):
        return Scale((0.01, 0.1, 0.25, 0.5, 0.75, 0.9), _CHANCE_COLOURS, in_per_cent=True)
    if layer.endswith("_sigma"):
        return Scale((0.2, 0.4, 0.6, 0.8, 1.0), _SPREAD_COLOURS)
    if layer.startswith("mcs"):
        return MCS_SCALE
    if layer == "vs30":
        return Scale((200, 260, 360, 480, 620, 800), _GROUND_COLOURS)
    if layer.startswith("pgv"):
        return Scale((0.2, 0.5, 1, 2, 5, 10, 20, 50), _MOTION_COLOURS)
    if layer.startswith("r"):
        return Scale((5, 10, 20, 50, 100), _SPREAD_COLOURS[::-1])
    return Scale((0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1), _MOTION_COLOURS)
