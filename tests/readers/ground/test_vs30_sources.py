import geopandas as gpd
import numpy as np
import pytest
import rasterio.shutil
import shapely
from helpers import REAL, codes, manifest, needs_real, run_small, write, write_raster
from rasterio import Affine

from shakemap_fvg import InputError

PLACES = "name,lon,lat\nInner,13.1,46.2\nOuter,13.14,46.24\nEast,13.3,46.2\nFar,13.3,46.44\n"


@pytest.fixture
def vs30_at(tmp_path):
    towns = write(tmp_path / "places.csv", PLACES)
    return lambda vs30: run_small(site={"vs30": vs30, "towns": towns}).towns.vs30.tolist()


def zones(path, **columns):
    boxes = [shapely.box(13.09, 46.19, 13.11, 46.21), shapely.box(13.05, 46.15, 13.15, 46.25)]
    gpd.GeoDataFrame(columns, geometry=boxes, crs=4326).to_crs(6708).to_file(path)
    return path


def halves(path, west=300, east=500, **options):
    """12.8 to 13.6° E, split at 13.2, and 46.0 to 46.4° N."""
    values = np.array([[west, east]] * 2, "float32")
    return write_raster(path, values, Affine(0.4, 0, 12.8, 0, -0.2, 46.4), **options)


@pytest.mark.parametrize("suffix", ["gpkg", "shp", "geojson"])
def test_polygons_with_a_vs30_or_a_class(tmp_path, vs30_at, suffix):
    path = zones(tmp_path / f"z.{suffix}", Vs30=[210, None], cat_suolo=["", "b"])
    assert vs30_at([path, 700]) == [210, 600, 700, 700]


def test_a_field_of_another_name(tmp_path, vs30_at):
    path = zones(tmp_path / "z.gpkg", veloc=[210, 340], tipo=["A", "D"])
    with pytest.raises(InputError, match=r"z\.gpkg.*veloc, tipo.*field"):
        vs30_at(path)
    assert vs30_at({"file": path, "field": "veloc"})[:2] == [210, 340]
    assert vs30_at({"file": path, "field": "tipo"})[:2] == [1000, 150]


def test_sources_stack_by_extent_in_any_order(tmp_path, vs30_at):
    sources = [zones(tmp_path / "z.gpkg", vs30=[210, None]), halves(tmp_path / "r.tif"), 700]
    assert vs30_at(sources) == vs30_at(sources[::-1]) == [210, 300, 500, 700]


def test_the_manifest_gives_each_sources_share(tmp_path):
    result = run_small(site={"vs30": {"file": halves(tmp_path / "r.tif"), "nodata": 500}})
    result.write(tmp_path / "out", "data")
    shares = {s["source"]: s["share"] for s in manifest(tmp_path / "out")["vs30_sources"]}
    from_file = np.mean(result.layers["vs30"] == 300)
    assert (
        shares == pytest.approx({"r.tif": from_file, "slope": 1 - from_file})
        and 0.3 < from_file < 0.7
    )


def test_a_netcdf_grid_with_no_crs(tmp_path, vs30_at):
    rasterio.shutil.copy(halves(tmp_path / "r.tif", east=603), tmp_path / "g.nc", driver="netCDF")
    assert vs30_at([{"file": tmp_path / "g.nc", "nodata": 603}, 700]) == [300, 300, 700, 700]
    bare = run_small(site={"vs30": halves(tmp_path / "bare.tif", 603, 603, crs=None)})
    assert {"raster_in_degrees", "vs30_filler"} <= set(codes(bare))


def test_an_openquake_site_model(tmp_path, vs30_at):
    rows = "lon,lat,vs30,z1pt0,z2pt5,vs30measured\n13.1,46.2,220,40,1,0\n13.15,46.25,330,40,1,0\n"
    path = write(tmp_path / "site_model.csv", rows)
    assert vs30_at([path, 700]) == [220, 330, 700, 700]
    assert vs30_at([{"file": path, "reach_km": 15}, 700]) == [220, 330, 330, 700]


def test_only_a_window_of_a_global_raster_is_read(tmp_path, vs30_at):
    # 1″ pixels over the globe: 1.7 TB if it were read whole.
    shape = {"width": 1_296_000, "height": 648_000, "count": 1, "dtype": "int16", "nodata": 0}
    layout = {"tiled": True, "blockxsize": 2048, "blockysize": 2048, "sparse_ok": True}
    place = {"crs": "EPSG:4326", "transform": Affine(1 / 3600, 0, -180, 0, -1 / 3600, 90)}
    with rasterio.open(path := tmp_path / "globe.tif", "w", **shape, **layout, **place) as raster:
        row, column = raster.index(13.1, 46.2)
        raster.write(
            np.full((9, 9), 444, "int16"), 1, window=((row - 4, row + 5), (column - 4, column + 5))
        )
    assert vs30_at([path, 700]) == [444, 700, 700, 700]


def test_rasters_that_hold_no_vs30(tmp_path, vs30_at):
    with pytest.raises(InputError, match=r"r\.tif: lon .*0\.3 is no Vs30"):
        vs30_at(halves(tmp_path / "r.tif", 0.3, 0.5))
    rasterio.shutil.copy(
        halves(tmp_path / "r.tif"), tmp_path / "points-elsewhere.tif", driver="VRT"
    )
    with pytest.raises(InputError, match="cannot be read as a raster"):
        vs30_at(tmp_path / "points-elsewhere.tif")


@needs_real
def test_the_geological_grid_of_italy(cli):
    arguments = ("run", "friuli-1976", "--vs30", REAL / "italygeol60s_vsgrid.grd", "--spacing", 3)
    assert "603 in every corner" in cli(*arguments, "--products", "data").err
    assert cli(*arguments, "--vs30-nodata", 603, "--products", "data", "--out", "o").err == ""
    geology, slope = manifest("o")["vs30_sources"]
    assert 0.6 < geology["share"] < 0.9 and slope["source"] == "slope"  # Austria and Slovenia
