"""map.kmz, for Google Earth: intensity classes, the rupture and the towns."""

import html
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element, SubElement, tostring
from zipfile import ZIP_DEFLATED, ZipFile

import shapely

from shakemap_fvg.base.language import ROMAN, Language
from shakemap_fvg.base.text import one_line
from shakemap_fvg.products.common import summary
from shakemap_fvg.products.common.palette import MCS_COLOURS
from shakemap_fvg.products.common.ruptures import rupture_features
from shakemap_fvg.workflows.run.result import RunResult

MOST_TOWNS = 10_000


def _add(parent: Element, path: str, text: str | None = None) -> Element:
    for tag in path.split("/"):
        parent = SubElement(parent, tag)
    parent.text = text
    return parent


def _named(parent: Element, tag: str, name: str, *paragraphs: str) -> Element:
    node = _add(parent, tag)
    _add(node, "name", one_line(name, 200))
    if paragraphs:  # Google Earth reads a description as HTML
        texts = (html.escape(one_line(text, 1000)) for text in paragraphs)
        _add(node, "description", "".join(f"<p>{text}</p>" for text in texts))
    return node


def _add_style(document: Element, name: str, colour: str, line_width: float) -> None:
    style, blue_green_red = _add(document, "Style"), colour[5:7] + colour[3:5] + colour[1:3]
    style.set("id", name)
    _add(style, "IconStyle/color", f"ff{blue_green_red}")
    line = _add(style, "LineStyle")
    _add(line, "color", "ff000000")
    _add(line, "width", str(line_width))
    _add(style, "PolyStyle/color", f"{'00' if name == 'rupture' else 'a0'}{blue_green_red}")
    _add(style, "BalloonStyle/text", "$[description]")


def _add_shape(placemark: Element, style: str, shape: Any) -> None:
    def points(part: Any) -> str:
        return " ".join(f"{x:.6f},{y:.6f}" for x, y in shapely.get_coordinates(part).tolist())

    _add(placemark, "styleUrl", f"#{style}")
    parts = shapely.get_parts(shapely.orient_polygons(shape))
    home = _add(placemark, "MultiGeometry") if len(parts) > 1 else placemark
    for part in parts:
        node = _add(home, part.geom_type)
        if part.geom_type != "Polygon":
            _add(node, "coordinates", points(part))
        for index, ring in enumerate(shapely.get_rings(part)):
            side = "inner" if index else "outer"
            _add(node, f"{side}BoundaryIs/LinearRing/coordinates", points(ring))


def write(result: RunResult, folder: Path, language: Language) -> None:
    status, root = result.scenario.status, Element("kml", xmlns="http://www.opengis.net/kml/2.2")
    about = [language(f"status.{status}_meaning"), summary.source_sentence(result, language)]
    about += [*summary.cautions(result, language), language("product.credits")]
    if len(result.towns) > MOST_TOWNS:
        about.append(language("web.towns_capped", shown=MOST_TOWNS, total=len(result.towns)))
    title = f"{language(f'status.{status}')}: {result.scenario.heading(language.code)}"
    document = _named(root, "Document", title, *about)
    _add_style(document, "rupture", "#ffffff", 3)
    for degree, colour in MCS_COLOURS.items():
        _add_style(document, ROMAN[degree], colour, 0.5)

    def in_words(degree: int) -> str:
        return f"{ROMAN[degree]}, {language(f'degree.{degree}')}. {language(f'effects.{degree}')}"

    areas = _named(document, "Folder", language("map.intensity"))
    for degree, area in zip(result.isoseismals.mcs_class, result.isoseismals.geometry, strict=True):
        _add_shape(_named(areas, "Placemark", ROMAN[degree], in_words(degree)), ROMAN[degree], area)
    source = _named(document, "Folder", language("map.rupture"))
    for feature in rupture_features(result.ruptures).itertuples():
        name = language(f"map.{'rupture' if feature.kind == 'projection' else feature.kind}")
        _add_shape(_named(source, "Placemark", name, name), "rupture", feature.geometry)
    towns = _named(document, "Folder", language("report.places_title"))
    for town in result.towns.nlargest(MOST_TOWNS, "mcs").itertuples():
        value = f"MCS {language.number(town.mcs, '.2f')} ± {language.number(town.mcs_sigma, '.1f')}"
        placemark = _named(
            towns, "Placemark", town.name, town.name, in_words(town.mcs_class), value
        )
        _add_shape(placemark, ROMAN[town.mcs_class], town.geometry)
    with ZipFile(folder / "map.kmz", "w", ZIP_DEFLATED) as archive:
        archive.writestr("doc.kml", tostring(root, "utf-8", xml_declaration=True))
