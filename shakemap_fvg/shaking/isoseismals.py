"""Areas of equal intensity class."""

import contourpy
import geopandas as gpd
import numpy as np
import shapely

from shakemap_fvg.base.arrays import spread_seaward
from shakemap_fvg.base.grid import LONLAT, Grid
from shakemap_fvg.base.layer_store import LayerStore
from shakemap_fvg.intensity.scale import intensity_class
from shakemap_fvg.region import geography

PRECISION_DEG = 1e-6
MAX_SIDE_CELLS = 1200  # finer grids are thinned: the polygons would outweigh the raster


def trace_isoseismals(grid: Grid, layers: LayerStore) -> gpd.GeoDataFrame:
    """One multipolygon per class. Together they cover the land on the map exactly once."""
    every = -(-max(grid.shape) // MAX_SIDE_CELLS)
    # The outermost cells are repeated at the map's edge, which their centres do not reach.
    left, bottom, right, top = grid.edges
    x, y = np.r_[left, grid.x[::every], right], np.r_[top, grid.y[::every], bottom]
    field = np.pad(spread_seaward(layers.thinned("mcs", every).astype(float)), 1, mode="edge")
    contours = contourpy.contour_generator(x, y, field, fill_type="OuterOffset")

    areas = {}
    classes = np.unique(intensity_class(field[~np.isnan(field)])).astype(int).tolist()
    for degree in range(classes[0], classes[-1] + 1) if classes else ():
        # The nudge puts a value of exactly one half in the class above.
        bands = contours.filled(degree - 0.5 - 1e-9, degree + 0.5 - 1e-9)
        polygons = []
        for points, offsets in zip(*bands, strict=True):
            lonlat = np.column_stack(grid.to_lonlat(*np.asarray(points).T))
            shell, *holes = np.split(lonlat, np.asarray(offsets)[1:-1])
            polygons.append(shapely.Polygon(shell, holes))
        area = shapely.MultiPolygon(polygons)
        area = shapely.make_valid(area, method="structure", keep_collapsed=False)
        area = shapely.set_precision(area - geography.outlines()["sea"], PRECISION_DEG)
        if parts := [part for part in shapely.get_parts(area) if part.area > 0]:
            areas[degree] = shapely.MultiPolygon(parts)
    return gpd.GeoDataFrame({"mcs_class": list(areas)}, geometry=list(areas.values()), crs=LONLAT)
