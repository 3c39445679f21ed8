"""Lithologies, and their modulus and damping curves."""

import re
from pathlib import Path

import numpy as np

from shakemap_fvg.base.resources import DATA
from shakemap_fvg.base.text import fold
from shakemap_fvg.readers.tables.table import Column, read_table
from shakemap_fvg.site.profile import LINEAR_ROCK, SoilCurves

LITHOLOGY = Column("lithology", ("litologia", "litotipo", "terreno", "materiale", "soil"))
STRAIN = Column(
    "strain", ("deformazione",), limits=(1e-9, 0.2), meaning="strain as a ratio (not per cent)"
)
MODULUS = Column("g_over_gmax", ("g/gmax", "g/g0"), limits=(0.001, 1), meaning="G/Gmax")
DAMPING = Column(
    "damping_ratio",
    ("damping", "smorzamento"),
    limits=(0, 0.45),
    meaning="damping as a ratio (not per cent)",
)


_SYNONYMS = {
    synonym: lithology
    for lithology, synonyms in {
        "gravel": "gravel gravels ghiaia ghiaie ciottoli cobbles",
        "sand": "sand sands sabbia sabbie",
        "silt": "silt silts limo limi",
        "clay": "clay clays argilla argille",
        "rock": "rock roccia bedrock substrato semispazio halfspace flysch calcare calcari dolomia "
        "marna marne arenaria arenarie conglomerato limestone dolomite marl sandstone conglomerate",
    }.items()
    for synonym in synonyms.split()
}


def lithology_named(text: str) -> str:
    return _SYNONYMS.get(fold(text), fold(text))


def main_lithology(text: str) -> str:
    """The first noun of a description; adjectives only qualify it.

    >>> [main_lithology(text) for text in ("ghiaia sabbiosa", "sandy clay", "limo con sabbia")]
    ['gravel', 'clay', 'silt']
    """
    nouns = (_SYNONYMS[word] for word in map(fold, re.split(r"\W+", text)) if word in _SYNONYMS)
    return next(nouns, lithology_named(text))


def read_curves(own: Path | None = None) -> dict[str, SoilCurves]:
    """The built-in curves by lithology, with the user's own added or in their place."""
    curves = {"rock": LINEAR_ROCK}
    for path in filter(None, (DATA / "soil_curves.csv", own)):
        table = read_table(path, (LITHOLOGY, STRAIN, MODULUS, DAMPING))
        table.require(LITHOLOGY)
        names = np.array([lithology_named(text) for text in table.texts(LITHOLOGY)])
        if not all(names):
            raise table.error(names.tolist().index(""), LITHOLOGY, "it is empty. Fill every row.")
        values = np.array([table.numbers(c, required=True) for c in (STRAIN, MODULUS, DAMPING)])
        for name in np.unique(names):
            points = values[:, names == name]
            curves[str(name)] = SoilCurves(*map(tuple, points[:, np.argsort(points[0])].tolist()))
    return curves
