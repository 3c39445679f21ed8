"""Cloud-Optimised GeoTIFFs, each with a QGIS style beside it."""

from pathlib import Path
from typing import TYPE_CHECKING
from xml.etree import ElementTree

import numpy as np
from rasterio import Affine
from rasterio.io import MemoryFile

from shakemap_fvg.arrays import Floats
from shakemap_fvg.grid import Grid
from shakemap_fvg.language import Language
from shakemap_fvg.products.layer_names import title_of, unit_of
from shakemap_fvg.products.palette import Scale, scale_of

if TYPE_CHECKING:
    from shakemap_fvg.result import Result

NODATA = -9999.0


def write(result: "Result", folder: Path, language: Language) -> None:
    (folder / "rasters").mkdir()
    tags = {
        "TITLE": result.scenario.heading(language.code),
        "STATUS": result.scenario.status,
        "MODEL": result.forecast.model.name,
        "LIMITS": f"{language('limit.epicentral')} {language('limit.plain')}",
    }
    for name, values in result.layers.items():
        data = geotiff(values, result.grid, title_of(name, language), unit_of(name), tags)
        (folder / "rasters" / f"{name}.tif").write_bytes(data)
        (folder / "rasters" / f"{name}.qml").write_bytes(qgis_style(scale_of(name), language))


def geotiff(values: Floats, grid: Grid, description: str, unit: str, tags: dict[str, str]) -> bytes:
    with MemoryFile() as memory:
        with memory.open(
            driver="COG",
            height=grid.rows,
            width=grid.columns,
            count=1,
            dtype="float32",
            crs=grid.crs,
            transform=Affine(*grid.affine),
            nodata=NODATA,
            compress="deflate",
            level=3,
            predictor="yes",
            overview_resampling="average",
        ) as raster:
            raster.write(np.where(np.isnan(values), np.float32(NODATA), values), 1)
            raster.set_band_description(1, description)
            raster.set_band_unit(1, unit)
            raster.update_tags(**tags)
        return bytes(memory.read())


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
