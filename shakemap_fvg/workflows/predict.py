"""Models on their own, for the rows of a user's table."""

from pathlib import Path

import numpy as np
import pandas as pd

from shakemap_fvg.base.errors import InputError
from shakemap_fvg.base.notes import Note
from shakemap_fvg.motion.imt import parse_imt
from shakemap_fvg.motion.registry import get_model
from shakemap_fvg.readers.model_rows import read_model_rows
from shakemap_fvg.readers.tables.echo import beside_input

PREDICTED = ("median", "sigma_ln", "tau_ln", "phi_ln")


def predict_table(path: Path) -> tuple[pd.DataFrame, list[Note]]:
    given = read_model_rows(path)
    table, notes = given.table, list(given.notes)
    predicted = np.empty((len(PREDICTED), len(table)))
    for (name, imt_text, quake), rows in given.groups.items():
        sites = given.sites.take(np.array(rows))
        try:
            model, imt = get_model(name), parse_imt(imt_text)
            given.require(rows, model.name, model.distance)
            motion = model.predict(quake, sites, [imt])[imt]
        except InputError as error:
            raise error if error.file else table.error(rows[0], None, error.problem) from None
        for output, field in zip(predicted, PREDICTED, strict=True):
            output[rows] = getattr(motion, field)
        used_km = sites.distances_km[model.distance]
        notes += model.source_notes(quake) + model.distance_notes(used_km.min(), used_km.max())

    results = dict(zip(PREDICTED, predicted, strict=True))
    once_per_model = {(note.code, dict(note.values).get("model")): note for note in notes}
    return beside_input(table, given.understood, results), list(once_per_model.values())
