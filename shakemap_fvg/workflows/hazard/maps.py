"""The hazard on every cell of the grid, a tile of cells at a time."""

from collections.abc import Mapping, Sequence

import numpy as np

from shakemap_fvg.base.arrays import Integers, blocks
from shakemap_fvg.base.layer_store import LayerStore
from shakemap_fvg.base.progress import Progress, within
from shakemap_fvg.hazard.ground import Places
from shakemap_fvg.intensity.scale import MCS
from shakemap_fvg.shaking.mapping import Coast
from shakemap_fvg.workflows.hazard.plan import Plan
from shakemap_fvg.workflows.hazard.readings import read
from shakemap_fvg.workflows.hazard.result import Reading


def map_hazard(
    plan: Plan, wanted: Sequence[Mapping[str, Reading]], progress: Progress
) -> tuple[list[LayerStore], Integers]:
    """A store for each set of readings, with NaN at sea; and the cells of each Vs30 source."""
    grid, coast, levels = plan.grid, Coast(plan.grid), plan.tree.levels([*plan.imts, MCS])
    stores, vs30_counts = [LayerStore(grid.shape) for _ in wanted], np.zeros_like(plan.vs30_counts)
    for cells in blocks(grid.cell_count, plan.tree.places_at_once(levels)):
        lon, lat, land = coast.cells(cells)
        ground, counts = plan.ground.sample(lon[land], lat[land])
        report = within(progress, "Mapping", cells, grid.cell_count)
        curves = plan.tree.curves(levels, Places(lon[land], lat[land], *ground), report)
        values = np.full(lon.shape, np.nan)
        for store, readings in zip(stores, wanted, strict=True):
            for name, reading in readings.items():
                values[land] = read(reading, curves, levels)
                store.put(name, cells, values)
        vs30_counts += counts
    return stores, vs30_counts
