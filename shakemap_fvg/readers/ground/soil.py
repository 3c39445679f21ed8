"""Soil profiles, their modulus and damping curves, and rock spectra."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np

from shakemap_fvg.base.arrays import Floats
from shakemap_fvg.base.errors import InputError, suggest
from shakemap_fvg.base.resources import DATA, shipped_profiles
from shakemap_fvg.base.text import fold
from shakemap_fvg.readers.tables.table import Column, Table, read_table
from shakemap_fvg.site.profile import LINEAR_ROCK, Layer, Profile, SoilCurves

MAX_SUBLAYERS = 2000

THICKNESS = Column(
    "thickness_m",
    ("thickness", "spessore", "h"),
    units=("m", "metri"),
    limits=(0, 1000),
    meaning="the thickness in metres",
)
LITHOLOGY = Column("lithology", ("litologia", "litotipo", "terreno", "materiale", "soil"))
DENSITY = Column(
    "density_g_cm3",
    ("density", "densita", "rho"),
    units=("g/cm3", "gr/cm3", "g/cc", "t/m3"),
    limits=(0.8, 3.5),
    meaning="the density in g/cm³ (kg/m³ divided by 1000)",
)
VELOCITY = Column(
    "vs_m_s",
    ("vs", "velocita", "velocita vs", "velocity"),
    units=("m/s", "m/sec"),
    limits=(30, 5000),
    meaning="the shear-wave velocity in m/s",
)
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
PERIOD = Column(
    "period_s",
    ("period", "periodo", "t"),
    units=("s", "sec"),
    limits=(0, 20),
    meaning="the period in seconds (0 for PGA)",
)
ROCK_SA = Column(
    "rock_sa_g",
    ("rock_sa", "sa", "psa", "se", "accelerazione"),
    units=("g",),
    limits=(1e-9, 10),
    meaning="spectral acceleration in g",
)

_LITHOLOGY_SYNONYMS = {
    synonym: lithology
    for lithology, synonyms in {
        "gravel": ("ghiaia", "ghiaie", "gravels"),
        "sand": ("sabbia", "sabbie", "sands"),
        "clay": ("argilla", "argille", "clays"),
        "rock": ("roccia", "bedrock", "substrato", "semispazio", "halfspace"),
    }.items()
    for synonym in synonyms
}


def _lithology(text: str) -> str:
    return _LITHOLOGY_SYNONYMS.get(fold(text), fold(text))


def read_curves(own: Path | None = None) -> dict[str, SoilCurves]:
    """The built-in curves by lithology, with the user's own added or in their place."""
    curves = {"rock": LINEAR_ROCK}
    for path in filter(None, (DATA / "soil_curves.csv", own)):
        table = read_table(path, (LITHOLOGY, STRAIN, MODULUS, DAMPING))
        table.require(LITHOLOGY)
        names = np.array([_lithology(text) for text in table.texts(LITHOLOGY)])
        if not all(names):
            raise table.error(names.tolist().index(""), LITHOLOGY, "it is empty. Fill every row.")
        values = np.array([table.numbers(c, required=True) for c in (STRAIN, MODULUS, DAMPING)])
        for name in np.unique(names):
            points = values[:, names == name]
            curves[str(name)] = SoilCurves(*map(tuple, points[:, np.argsort(points[0])].tolist()))
    return curves


def find_profile(name: str, folder: Path) -> Path:
    """A file relative to `folder`, or one of the shipped profiles."""
    name = name.replace("\\", "/")
    shipped = {fold(stem): path for stem, path in shipped_profiles().items()}
    for path in (folder / name, folder / f"{name}.csv"):
        if len(name) < 250 and path.is_file():
            return path
    if fold(name) in shipped:
        return shipped[fold(name)]
    raise InputError(
        f"'{name}' is neither a file in {folder.resolve()} nor a shipped profile. "
        + suggest(name, shipped_profiles())
    )


def read_profile(path: Path, curves: Mapping[str, SoilCurves]) -> Profile:
    table = read_table(path, (THICKNESS, LITHOLOGY, DENSITY, VELOCITY))
    table.require(THICKNESS, LITHOLOGY, DENSITY, VELOCITY)
    thickness_m = np.nan_to_num(table.numbers(THICKNESS, required=False)).tolist()
    density = table.numbers(DENSITY, required=True).tolist()
    vs_m_s = table.numbers(VELOCITY, required=True).tolist()
    lithologies = [_lithology(text) for text in table.texts(LITHOLOGY)]

    last = len(table) - 1
    if thickness_m[last] or last == 0:
        problem = "a profile is soil layers, then a last row for the bedrock with no thickness."
        raise table.error(last, THICKNESS, f"{problem} Add what is missing.")
    layers = []
    for index, name in enumerate(lithologies[:last]):
        if not thickness_m[index]:
            problem = "the thickness is missing. Only the last row, the bedrock, has none."
            raise table.error(index, THICKNESS, problem)
        if name not in curves:
            text = table.texts(LITHOLOGY)[index]
            problem = f"no curves for '{text}'. {suggest(name, curves)} Or give your own curves."
            raise table.error(index, LITHOLOGY, problem)
        layers.append(Layer(thickness_m[index], name, density[index], vs_m_s[index], curves[name]))
    profile = Profile(path.stem, tuple(layers), Layer(0, "rock", density[last], vs_m_s[last]))
    if len(profile.sublayers()) > MAX_SUBLAYERS:
        problem = f"{profile.depth_m:g} m of this soil need more than {MAX_SUBLAYERS} sublayers."
        raise InputError(f"{problem} Check that thicknesses are in metres.", path)
    return profile


def read_spectrum(path: Path) -> tuple[Table, Floats, Floats]:
    """The table, and its periods and accelerations in the file's order."""
    table = read_table(path, (PERIOD, ROCK_SA))
    periods_s, rock_g = (table.numbers(column, required=True) for column in (PERIOD, ROCK_SA))
    for index, period_s in enumerate(periods_s):
        if period_s in periods_s[:index]:
            raise table.error(index, PERIOD, f"{period_s:g} s comes twice. Keep one row for it.")
        if 0 < period_s < 0.001:
            raise table.error(index, PERIOD, f"{period_s:g} s is too short. Write 0 for PGA.")
    if not 4 <= len(table) <= 2000:
        raise InputError(f"it has {len(table)} periods. Give a spectrum of 4 to 2000.", path)
    return table, periods_s, rock_g
