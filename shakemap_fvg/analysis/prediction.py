"""Models and soil columns on their own, for the rows of a user's table."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np
import pandas as pd

from shakemap_fvg.errors import InputError
from shakemap_fvg.motion.earthquake import Earthquake
from shakemap_fvg.motion.imt import PGA, parse_imt, sa
from shakemap_fvg.motion.model import Sites
from shakemap_fvg.motion.registry import get_model
from shakemap_fvg.notes import Note
from shakemap_fvg.readers import soil
from shakemap_fvg.readers.ground import EC8_CLASS, VS30, read_ground
from shakemap_fvg.readers.table import Column, Table, read_table
from shakemap_fvg.site.equivalent_linear import PGA_PERIOD_S, respond
from shakemap_fvg.source.distances import DISTANCES

MODEL = Column("model", ("modello", "gmpe"))
IMT = Column("imt", ("measure", "misura"))
MW, MS, ML = (
    Column(name, aliases, limits=(1, 9.5), meaning="a magnitude")
    for name, aliases in (("mw", ("magnitude", "magnitudo", "mag")), ("ms", ()), ("ml", ()))
)
RAKE = Column("rake", limits=(-180, 360), meaning="the rake in degrees")
DISTANCE_COLUMNS = {
    name: Column(f"{name}_km", (name,), ("km",), (0, 2000), "the distance in kilometres")
    for name in DISTANCES
}
PREDICTED = ("median", "sigma_ln", "tau_ln", "phi_ln")


def predict_table(path: Path) -> tuple[pd.DataFrame, list[Note]]:
    numeric = (MW, MS, ML, RAKE, *DISTANCE_COLUMNS.values())
    table = read_table(path, (MODEL, IMT, VS30, EC8_CLASS, *numeric))
    table.require(MODEL, IMT, MW)
    values = {column: table.numbers(column, required=column == MW) for column in numeric}
    values[VS30], is_class_e, notes = read_ground(table)
    distances_km = {name: values[column] for name, column in DISTANCE_COLUMNS.items()}
    sites = Sites(distances_km, values[VS30], is_class_e)

    groups: dict[tuple[str, str, Earthquake], list[int]] = {}
    for row, (name, text) in enumerate(zip(table.texts(MODEL), table.texts(IMT), strict=True)):
        source = [None if np.isnan(v := values[c][row]) else float(v) for c in (RAKE, MS, ML)]
        quake = Earthquake(float(values[MW][row]), source[0], source[1], source[2])
        groups.setdefault((name, text, quake), []).append(row)

    predicted = np.empty((len(PREDICTED), len(table)))
    for (name, imt_text, quake), rows in groups.items():
        try:
            model, imt = get_model(name), parse_imt(imt_text)
            for column in (VS30, DISTANCE_COLUMNS[model.distance]):
                if (missing := np.isnan(values[column][rows])).any():
                    problem = f"model {model.name} needs {column.name}. Give {column.meaning}."
                    raise table.error(rows[int(missing.argmax())], column, problem)
            motion = model.predict(quake, sites.take(np.array(rows)), [imt])[imt]
        except InputError as error:
            raise error if error.file else table.error(rows[0], None, error.problem) from None
        for output, field in zip(predicted, PREDICTED, strict=True):
            output[rows] = getattr(motion, field)
        used_km = distances_km[model.distance][rows]
        notes += model.source_notes(quake) + model.distance_notes(used_km.min(), used_km.max())

    texts = {column: table.texts(column) for column in (MODEL, IMT)}
    results = dict(zip(PREDICTED, predicted, strict=True))
    once_per_model = {(note.code, dict(note.values).get("model")): note for note in notes}
    return _beside_input(table, texts | values, results), list(once_per_model.values())


def column_table(
    profile: str, spectrum: Path, duration_s: float, curves: Path | None
) -> tuple[pd.DataFrame, list[Note]]:
    if not 0.1 <= duration_s <= 600:
        problem = f"{duration_s:g} is out of range. Give the strong motion's seconds, 0.1 to 600."
        raise InputError(problem, "options", "--duration")
    column = soil.read_profile(soil.find_profile(profile, Path()), soil.read_curves(curves))
    table, periods_s, rock_g = soil.read_spectrum(spectrum)
    # PGA is fitted as a very stiff oscillator, stiffer than any other in the table.
    fitted_s = np.where(periods_s, periods_s, min(PGA_PERIOD_S, periods_s[periods_s > 0].min() / 2))
    order = np.argsort(fitted_s)
    imts = [sa(period_s) if period_s else PGA for period_s in periods_s]
    response = respond(column, fitted_s[order], rock_g[None, order], np.array([duration_s]), imts)
    amplification = response.amplification[0]
    results = {"surface_sa_g": rock_g * amplification, "amplification": amplification}
    frame = _beside_input(table, {soil.PERIOD: periods_s, soil.ROCK_SA: rock_g}, results)
    return frame, response.notes([column.name])


def _beside_input(
    table: Table, understood: Mapping[Column, object], results: Mapping[str, object]
) -> pd.DataFrame:
    """The input's columns in their order, those understood in standard form, then the results."""
    known = {table.positions[c.name]: (c.name, v) for c, v in understood.items() if c in table}
    others = iter(table.others(list(understood)).items())
    columns = dict(
        known[at] if at in known else next(others)
        for at, header in enumerate(table.headers)
        if header or any(table.cells[at])
    )
    return pd.DataFrame({k: v for k, v in columns.items() if k not in results} | dict(results))
