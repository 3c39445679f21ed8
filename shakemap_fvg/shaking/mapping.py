"""The forecast on every cell of the grid, a tile of cells at a time, on all cores."""

from dataclasses import dataclass, replace
from itertools import chain

import numpy as np

from shakemap_fvg.base.arrays import Floats, Integers, Mask, blocks
from shakemap_fvg.base.grid import Grid
from shakemap_fvg.base.layer_store import LayerStore
from shakemap_fvg.base.parallel import in_threads
from shakemap_fvg.base.progress import Progress
from shakemap_fvg.readers.ground.vs30_stack import Vs30Stack
from shakemap_fvg.region import geography
from shakemap_fvg.shaking.forecast import DistanceSpans, Forecast

BLOCK_CELLS = 32_768  # few enough for a block's arrays to stay in the processor's cache


@dataclass(frozen=True, eq=False)
class Maps:
    layers: LayerStore  # NaN at sea but for the distances
    vs30_counts: Integers
    spans: DistanceSpans


class Coast:
    """A coastal town keeps its cell even where the cell's centre is in the water."""

    def __init__(self, grid: Grid) -> None:
        towns = geography.towns()
        self.grid, self.kept = grid, grid.cell_at(towns.lon.to_numpy(), towns.lat.to_numpy())

    def cells(self, cells: slice) -> tuple[Floats, Floats, Mask]:
        """Their longitudes and latitudes, and which are land."""
        lon, lat = self.grid.centres_lonlat(cells)
        land = ~geography.is_sea(lon, lat)
        land[self.kept[(self.kept >= cells.start) & (self.kept < cells.stop)] - cells.start] = True
        return lon, lat, land


def map_shaking(forecast: Forecast, grid: Grid, ground: Vs30Stack, progress: Progress) -> Maps:
    coast = Coast(grid)

    def map_tile(cells: slice) -> tuple[dict[str, Floats], Integers, DistanceSpans]:
        lon, lat, land = coast.cells(cells)
        vs30, (is_class_e, is_slope) = np.full(lon.shape, np.nan), np.zeros((2, lon.size), bool)
        (vs30[land], is_class_e[land], is_slope[land]), counts = ground.sample(lon[land], lat[land])
        sites = replace(forecast.sites(lon, lat, vs30, is_class_e, is_slope), is_dense=True)
        on_land = sites.take(land)
        layers: dict[str, Floats] = {}
        for name, values in forecast.shaking(on_land, forecast.motions(on_land)).items():
            layers[name] = np.full(lon.shape, np.nan, np.float32)
            layers[name][land] = values
        return {**layers, **sites.distances_km, "vs30": vs30}, counts, DistanceSpans.of(on_land)

    store, spans = LayerStore(grid.shape), DistanceSpans({})
    vs30_counts = np.zeros(len(ground.sources), int)
    tiles = list(blocks(grid.cell_count, BLOCK_CELLS))
    # The first tile goes alone, so that what the models work out once is not done on every core.
    mapped = chain([map_tile(tiles[0])], in_threads(map_tile, tiles[1:]))
    for cells, (layers, counts, tile_spans) in zip(tiles, mapped, strict=True):
        for name, values in layers.items():
            store.put(name, cells, values)
        vs30_counts += counts
        spans = spans.joined(tile_spans)
        progress("Mapping", cells.stop, grid.cell_count)
    return Maps(store, vs30_counts, spans)
