"""What a ground-motion model knows of the source: its magnitudes and its rake."""

from dataclasses import dataclass, replace
from typing import Literal, TypeAlias

from shakemap_fvg.base.notes import Note, assumption

# "M" is the Italian convention: Ms from 5.5 up, ML below.
MagnitudeType: TypeAlias = Literal["Mw", "Ms", "ML", "M"]
Conversion: TypeAlias = Literal["gdl04", "rtc96"]

CONVERSION_CITATIONS = {"gdl04": "Gruppo di Lavoro (2004)", "rtc96": "Romeo et al. (1996)"}
MS_FROM_MAGNITUDE = 5.5
_GDL04 = {"ms": (1.938, 0.673), "ml": (1.145, 0.812)}  # Mw = a + b M


def mw_from(magnitude: float, scale: str) -> float:
    """From "ms" or "ml", after Gruppo di Lavoro (2004)."""
    intercept, slope = _GDL04[scale]
    return intercept + slope * magnitude


def convert_mw(mw: float, conversion: Conversion) -> tuple[float, float]:
    """Ms and ML for a moment magnitude."""
    if conversion == "gdl04":
        ms, ml = ((mw - intercept) / slope for intercept, slope in _GDL04.values())
        return ms, ml
    magnitude = (mw - 0.897) / 0.828  # Romeo et al., eq. 5; their eq. 1 gives the other one
    if magnitude > MS_FROM_MAGNITUDE:
        return magnitude, (magnitude - 0.477) / 0.911
    return 0.477 + 0.911 * magnitude, magnitude


@dataclass(frozen=True)
class Earthquake:
    mw: float
    rake: float | None = None
    ms: float | None = None
    ml: float | None = None
    conversion: Conversion = "gdl04"

    def magnitude(self, wanted: MagnitudeType) -> float:
        """
        >>> round(Earthquake(mw=6.4).magnitude("Ms"), 2), Earthquake(6.4, ms=6.5).magnitude("M")
        (6.63, 6.5)
        """
        ms, ml = convert_mw(self.mw, self.conversion)
        return {"Mw": self.mw, "Ms": self.ms or ms, "ML": self.ml or ml}[self.scale(wanted)]

    def with_mw(self, mw: float) -> "Earthquake":
        """A given Ms or ML moves by as much as the converted one does."""
        (ms, ml), (new_ms, new_ml) = (convert_mw(m, self.conversion) for m in (self.mw, mw))
        return replace(
            self, mw=mw, ms=self.ms and self.ms + new_ms - ms, ml=self.ml and self.ml + new_ml - ml
        )

    def scale(self, wanted: MagnitudeType) -> MagnitudeType:
        if wanted != "M":
            return wanted
        return "Ms" if self.magnitude("Ms") >= MS_FROM_MAGNITUDE else "ML"

    def conversion_notes(self, wanted: MagnitudeType) -> list[Note]:
        scale = self.scale(wanted)
        if {"Mw": self.mw, "Ms": self.ms, "ML": self.ml}[scale] is not None:
            return []
        return [
            assumption(
                "magnitude_converted",
                mw=self.mw,
                scale=scale,
                value=self.magnitude(scale),
                citation=CONVERSION_CITATIONS[self.conversion],
            )
        ]
