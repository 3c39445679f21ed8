"""One soil column on its own, under a user's rock spectrum."""

from pathlib import Path

import numpy as np
import pandas as pd

from shakemap_fvg.base.errors import InputError
from shakemap_fvg.base.notes import Note
from shakemap_fvg.motion.imt import PGA, sa
from shakemap_fvg.readers.ground import soil
from shakemap_fvg.readers.ground.profiles import find_profile, read_profile
from shakemap_fvg.readers.ground.spectrum import PERIOD, ROCK_SA, read_spectrum
from shakemap_fvg.readers.tables.echo import beside_input
from shakemap_fvg.site.equivalent_linear import PGA_PERIOD_S, respond


def column_table(
    profile: str, spectrum: Path, duration_s: float, curves: Path | None
) -> tuple[pd.DataFrame, list[Note]]:
    if not 0.1 <= duration_s <= 600:
        problem = f"{duration_s:g} is out of range. Give the strong motion's seconds, 0.1 to 600."
        raise InputError(problem, "options", "--duration")
    column = read_profile(find_profile(profile, Path()), soil.read_curves(curves))
    table, periods_s, rock_g = read_spectrum(spectrum)
    # PGA is fitted as a very stiff oscillator, stiffer than any other in the table.
    fitted_s = np.where(periods_s, periods_s, min(PGA_PERIOD_S, periods_s[periods_s > 0].min() / 2))
    order = np.argsort(fitted_s)
    imts = [sa(period_s) if period_s else PGA for period_s in periods_s]
    response = respond(column, fitted_s[order], rock_g[None, order], np.array([duration_s]), imts)
    amplification = response.amplification[0]
    results = {"surface_sa_g": rock_g * amplification, "amplification": amplification}
    frame = beside_input(table, {PERIOD: periods_s, ROCK_SA: rock_g}, results)
    return frame, [*column.notes, *response.notes([column.name])]
