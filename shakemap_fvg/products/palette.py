"""The colours and classes that every product shares."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from shakemap_fvg.arrays import Floats, Integers
from shakemap_fvg.language import Language

ROMAN = dict(
    enumerate(["I", "II", "III", "IV", "V", "VI", "VII", "VIII", "IX", "X", "XI", "XII"], start=1)
)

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
_SPREAD_COLOURS = ("#f7f7f7", "#dcdcdc", "#bdbdbd", "#969696", "#6b6b6b", "#3b3b3b")


@dataclass(frozen=True)
class Scale:
    """Classes of a layer: one more colour than breaks. A value on a break goes above it."""

    breaks: tuple[float, ...]
    colours: tuple[str, ...]
    names: tuple[str, ...] = ()

    def classify(self, values: Floats) -> Integers:
        """One past the last class for NaN."""
        classes = np.full(values.shape, len(self.colours), np.uint8)
        for upper in (*self.breaks, np.inf):
            classes -= values < upper
        return classes

    def labels(self, language: Language) -> list[str]:
        texts = [language.number(value) for value in self.breaks]
        ranges = [f"< {texts[0]}", *(f"{a}–{b}" for a, b in pairwise(texts)), f"≥ {texts[-1]}"]
        return list(self.names) or ranges


MCS_SCALE = Scale(
    tuple(degree + 0.5 for degree in range(1, 12)),
    tuple(MCS_COLOURS.values()),
    tuple(ROMAN.values()),
)


def scale_of(layer: str) -> Scale:
    """Fixed for each layer, so that scenarios can be compared by eye."""
    if layer.endswith("_sigma"):
        return Scale((0.2, 0.4, 0.6, 0.8, 1.0), _SPREAD_COLOURS)
    if layer.startswith("mcs"):
        return MCS_SCALE
    if layer == "vs30":
        return Scale((200, 260, 360, 480, 620, 800), _GROUND_COLOURS)
    if layer == "pgv":
        return Scale((0.2, 0.5, 1, 2, 5, 10, 20, 50), _MOTION_COLOURS)
    if layer.startswith("r"):
        return Scale((5, 10, 20, 50, 100), _SPREAD_COLOURS[::-1])
    return Scale((0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1), _MOTION_COLOURS)
