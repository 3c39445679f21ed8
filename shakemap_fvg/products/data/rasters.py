"""Cloud-Optimised GeoTIFFs, each with a QGIS style beside it."""

from collections.abc import Mapping
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import rasterio
import rasterio.shutil
from rasterio import Affine
from rasterio._err import CPLE_BaseError

from shakemap_fvg.base.arrays import blocks
from shakemap_fvg.base.grid import Grid
from shakemap_fvg.base.language import Language
from shakemap_fvg.base.layer_store import MOST_CELLS_IN_MEMORY, LayerStore
from shakemap_fvg.base.parallel import in_threads
from shakemap_fvg.products.common.layer_names import LayerStyle, title_of, unit_of
from shakemap_fvg.products.common.palette import Scale, scale_of
from shakemap_fvg.products.common.summary import cautions, source_names
from shakemap_fvg.workflows.run.result import RunResult

NODATA = -9999.0
CACHE_BYTES = 64_000_000


def write(result: RunResult, folder: Path, language: Language) -> None:
    tags = {
        "TITLE": result.scenario.heading(language.code),
        "STATUS": result.scenario.status,
        "MODEL": result.method.model_name,
        "LIMITS": " ".join(cautions(result, language)),
    }
    sources = source_names(result, language)
    styles = {
        name: LayerStyle(title_of(name, language), unit_of(name), scale_of(name, sources))
        for name in result.layers
    }
    medians = {name: f"{name}_p50" for name in result.layers if f"{name}_p84" in result.layers}
    write_rasters(result.layers, result.grid, styles, tags, folder, language, medians)


def write_rasters(
    layers: LayerStore,
    grid: Grid,
    styles: Mapping[str, LayerStyle],
    tags: dict[str, str],
    folder: Path,
    language: Language,
    renamed: Mapping[str, str] | None = None,
) -> None:
    (folder / "rasters").mkdir()

    def write_layer(name: str) -> None:
        stem = folder / "rasters" / (renamed or {}).get(name, name)
        _write_geotiff(Path(f"{stem}.tif"), layers, grid, name, styles[name], tags)
        Path(f"{stem}.qml").write_bytes(qgis_style(styles[name].scale, language))

    list(in_threads(write_layer, layers))


def _write_geotiff(
    path: Path, layers: LayerStore, grid: Grid, name: str, style: LayerStyle, tags: dict[str, str]
) -> None:
    """A COG can only be copied from a whole raster: one in memory, or on disk if it is large."""
    is_large = grid.cell_count > MOST_CELLS_IN_MEMORY
    draft = path.with_suffix(".draft")
    place = {"crs": grid.crs, "transform": Affine(*grid.affine), "nodata": NODATA}
    shape = {"height": grid.rows, "width": grid.columns, "count": 1, "dtype": "float32"}
    with (
        rasterio.Env(GDAL_CACHEMAX=CACHE_BYTES),
        rasterio.open(draft, "w+", "GTiff" if is_large else "MEM", **shape, **place) as raster,
    ):
        for rows in blocks(grid.rows, max(MOST_CELLS_IN_MEMORY // grid.columns, 1)):
            values = np.nan_to_num(layers[name][rows], nan=NODATA)
            raster.write(values, 1, window=((rows.start, rows.stop), (0, grid.columns)))
        raster.set_band_description(1, style.title)
        raster.set_band_unit(1, style.unit)
        raster.update_tags(**tags)
        resampling = "nearest" if name == "source" else "average"
        options = {
            "compress": "deflate",
            "level": 1,
            "predictor": "yes",
            "overview_resampling": resampling,
        }
        try:
            rasterio.shutil.copy(raster, path, driver="COG", **options)
        except CPLE_BaseError as error:  # a full disk, most likely
            raise OSError(str(error)) from None
    draft.unlink(missing_ok=True)


def qgis_style(scale: Scale, language: Language) -> bytes:
    """QGIS applies a .qml file to the raster of the same name when it opens it."""
    root = node = ElementTree.Element("qgis", version="3.22", styleCategories="Symbology")
    ends = {"classificationMin": f"{scale.breaks[0]}", "classificationMax": f"{scale.breaks[-1]}"}
    for tag, attributes in (
        ("pipe", {}),
        ("rasterrenderer", {"type": "singlebandpseudocolor", "band": "1", "opacity": "1", **ends}),
        ("rastershader", {}),
        ("colorrampshader", {"colorRampType": "DISCRETE", "classificationMode": "2", "clip": "0"}),
    ):
        node = ElementTree.SubElement(node, tag, attributes)
    # QGIS puts a value that equals a break in the class below; we put it above.
    tops = [*(f"{value * (1 - 1e-7):.9g}" for value in scale.breaks), "inf"]
    for top, colour, label in zip(tops, scale.colours, scale.labels(language), strict=True):
        ElementTree.SubElement(node, "item", value=top, color=colour, label=label, alpha="255")
    ElementTree.indent(root)
    return bytes(ElementTree.tostring(root, encoding="utf-8"))
