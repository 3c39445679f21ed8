"""The forecast as ShakeMap lays it out: on degrees, at sea too, with its own set of measures."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from shakemap_fvg.analysis.forecast import Forecast
from shakemap_fvg.analysis.mapping import BLOCK_CELLS
from shakemap_fvg.arrays import Floats, blocks
from shakemap_fvg.errors import InputError
from shakemap_fvg.grid import KM_PER_DEGREE, Bounds
from shakemap_fvg.motion.imt import PGA, PGV, sa
from shakemap_fvg.readers.vs30_stack import Vs30Stack

FIELDS = {"PGA": PGA, "PGV": PGV, "PSA03": sa(0.3), "PSA10": sa(1.0), "PSA30": sa(3.0)}


@dataclass(frozen=True, eq=False)
class GeographicGrid:
    """Nodes run from west to east, and rows from north to south."""

    forecast: Forecast
    ground: Vs30Stack
    lons: Floats
    lats: Floats
    step_deg: float

    def rows(self) -> Iterator[dict[str, Floats]]:
        """Blocks of ShakeMap's fields: the larger component, in %g and cm/s."""
        for nodes in blocks(self.lons.size * self.lats.size, BLOCK_CELLS):
            row, column = np.divmod(np.arange(nodes.start, nodes.stop), self.lons.size)
            lon, lat = self.lons[column], self.lats[row]
            vs30, is_class_e, _ = self.ground.sample(lon, lat)
            sites = replace(self.forecast.sites(lon, lat, vs30, is_class_e), is_dense=True)
            shaking = self.forecast.shaking(self.forecast.motions(sites))
            fields = {"LON": lon, "LAT": lat, "SVEL": vs30}
            fields |= {"MMI": shaking["mcs"], "STDMMI": shaking["mcs_sigma"]}
            for name, imt in FIELDS.items():
                factor = math.exp(imt.ln_larger_over_mean) * (1 if imt == PGV else 100)
                fields[name] = factor * shaking[imt.layer]
                fields[f"STD{name}"] = shaking[f"{imt.layer}_sigma"]
            yield fields


def geographic_grid(
    forecast: Forecast, ground: Vs30Stack, bounds: Bounds, spacing_km: float
) -> GeographicGrid:
    if lacking := [str(imt) for imt in FIELDS.values() if not forecast.model.has(imt)]:
        raise InputError(
            f"ShakeMap's grid.xml needs {', '.join(lacking)}, which model {forecast.model.name} "
            "lacks. Choose another model, or leave out the product shakemap."
        )
    step_deg = float(f"{spacing_km / KM_PER_DEGREE:.2g}")
    lons, lats = (
        step_deg * np.arange(math.floor(low / step_deg), math.ceil(high / step_deg) + 1)
        for low, high in (bounds[::2], bounds[1::2])
    )
    imts = tuple(sorted({*FIELDS.values(), *forecast.rule.imts}))
    return GeographicGrid(replace(forecast, imts=imts), ground, lons, lats[::-1], step_deg)
