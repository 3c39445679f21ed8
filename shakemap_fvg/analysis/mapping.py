"""The forecast on every cell of the grid, a block of cells at a time."""

from dataclasses import dataclass, replace

import numpy as np

from shakemap_fvg.analysis.forecast import DistanceSpans, Forecast
from shakemap_fvg.arrays import Floats, Integers, blocks
from shakemap_fvg.grid import Grid
from shakemap_fvg.progress import Progress
from shakemap_fvg.readers import region
from shakemap_fvg.readers.vs30_stack import Vs30Stack

BLOCK_CELLS = 65_536


@dataclass(frozen=True, eq=False)
class Maps:
    layers: dict[str, Floats]  # float32, NaN at sea but for the distances
    vs30_counts: Integers
    spans: DistanceSpans


def map_shaking(forecast: Forecast, grid: Grid, ground: Vs30Stack, progress: Progress) -> Maps:
    count = grid.rows * grid.columns
    layers: dict[str, Floats] = {}
    vs30_counts = np.zeros(len(ground.sources), int)
    spans = DistanceSpans({})
    # A coastal town keeps its cell even where the cell's centre is in the water.
    towns = region.towns()
    town_cells = grid.cell_at(towns.lon.to_numpy(), towns.lat.to_numpy())

    for cells in blocks(count, BLOCK_CELLS):
        lon, lat = grid.centres_lonlat(cells)
        land = ~region.is_sea(lon, lat)
        land[town_cells[(town_cells >= cells.start) & (town_cells < cells.stop)] - cells.start] = 1
        vs30, is_class_e = np.full(lon.shape, np.nan), np.zeros(lon.shape, bool)
        vs30[land], is_class_e[land], counts = ground.sample(lon[land], lat[land])
        vs30_counts += counts

        sites = replace(forecast.sites(lon, lat, vs30, is_class_e), is_dense=True)
        land_sites = sites.take(land)
        spans = spans.joined(DistanceSpans.of(land_sites))
        on_land = forecast.shaking(forecast.motions(land_sites))
        everywhere = {**sites.distances_km, "vs30": vs30}
        for name, values in (on_land | everywhere).items():
            if name not in layers:
                layers[name] = np.full(count, np.nan, np.float32)
            layers[name][cells][land if name in on_land else slice(None)] = values
        progress("Mapping", cells.stop, count)
    layers = {name: values.reshape(grid.shape) for name, values in layers.items()}
    return Maps(layers, vs30_counts, spans)
