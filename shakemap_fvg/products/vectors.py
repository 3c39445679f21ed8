"""The tables and vector layers of a run."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import geopandas as gpd
import pyogrio
import shapely

from shakemap_fvg.grid import LONLAT
from shakemap_fvg.language import ROMAN, Language
from shakemap_fvg.products.palette import MCS_COLOURS
from shakemap_fvg.products.tables import rounded, write_csv, write_geojson

if TYPE_CHECKING:
    from shakemap_fvg.result import Result
    from shakemap_fvg.source.rupture import Rupture

NARROWEST_PROJECTION_DEG2 = 1e-7


def rupture_features(ruptures: "list[Rupture]") -> gpd.GeoDataFrame:
    """Each plane's surface projection (a line if it is vertical) and top edge; the epicentre."""
    return gpd.GeoDataFrame([row for rupture in ruptures for row in _rows(rupture)], crs=LONLAT)


def _rows(rupture: "Rupture") -> list[dict[str, Any]]:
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


def write(result: "Result", folder: Path, language: Language) -> None:
    status = result.scenario.status
    tables = {name: getattr(result, name) for name in ("towns", "municipalities", "residents")}
    if not result.ensemble:
        tables["spectra"] = result.spectra
    elif not result.ensemble.sources:
        tables["members"] = result.ensemble.members
        tables["residents_distribution"] = result.ensemble.residents
    for name, table in tables.items():
        write_csv(table.assign(map_status=status), folder / f"{name}.csv")

    degrees = result.isoseismals.mcs_class
    layers = {
        "isoseismals": result.isoseismals.assign(
            label=degrees.map(ROMAN), fill=degrees.map(MCS_COLOURS)
        ),
        "municipalities": result.municipalities,
        "rupture": rupture_features(result.ruptures),
        "towns": result.towns,
    }
    if len(observed := result.observations):
        write_csv(observed, folder / "observations.csv")
        points = gpd.points_from_xy(observed.lon, observed.lat)
        layers["observations"] = gpd.GeoDataFrame(
            observed.infer_objects(), geometry=points, crs=LONLAT
        )
    about = {"title": result.scenario.heading(language.code), "status": status}
    for name, layer in layers.items():
        write_geojson(layer, folder / f"{name}.geojson", **about)
        pyogrio.write_dataframe(
            gpd.GeoDataFrame(rounded(layer), geometry=layer.geometry),
            folder / "layers.gpkg",
            layer=name,
            layer_metadata=about,
            dataset_options={"VERSION": "1.2"},  # older QGIS warns about anything newer
        )
