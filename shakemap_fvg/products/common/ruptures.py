"""A rupture as shapes on a map."""

from typing import Any

import geopandas as gpd
import shapely

from shakemap_fvg.base.grid import LONLAT
from shakemap_fvg.source.rupture import Rupture

NARROWEST_PROJECTION_DEG2 = 1e-7


def rupture_features(ruptures: list[Rupture]) -> gpd.GeoDataFrame:
    """Each plane's surface projection (a line if it is vertical) and top edge; the epicentre."""
    return gpd.GeoDataFrame([row for rupture in ruptures for row in _rows(rupture)], crs=LONLAT)


def _rows(rupture: Rupture) -> list[dict[str, Any]]:
    rows: list[dict[str, Any]] = []
    for plane, corners in zip(rupture.planes, rupture.corners_lonlat(), strict=True):
        top_edge, outline = shapely.LineString(corners[:2, :2]), shapely.multipoints(corners[:, :2])
        is_vertical = outline.convex_hull.area < NARROWEST_PROJECTION_DEG2 or plane.dip > 89.99
        shared = {
            **{key: getattr(plane, key) for key in ("strike", "dip", "length_km", "width_km")},
            "top_depth_km": corners[:, 2].min().round(6),
            "bottom_depth_km": corners[:, 2].max(),
        }
        projection = top_edge if is_vertical else outline.convex_hull
        rows.append({"kind": "projection", **shared, "geometry": projection})
        rows.append({"kind": "top_edge", **shared, "geometry": top_edge})
    epicentre = shapely.Point(rupture.lon, rupture.lat)
    rows.append(
        {"kind": "epicentre", "mw": rupture.mw, "depth_km": rupture.depth_km, "geometry": epicentre}
    )
    return rows


def rupture_shapes(ruptures: list[Rupture]) -> dict[str, Any]:
    return {kind: some.union_all() for kind, some in rupture_features(ruptures).groupby("kind")}
