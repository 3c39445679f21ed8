"""The styles that QGIS finds inside a GeoPackage, and applies when it opens a layer."""

import sqlite3
from collections.abc import Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element, SubElement, tostring

from shakemap_fvg.base.language import ROMAN, Language
from shakemap_fvg.products.common.palette import MCS_COLOURS
from shakemap_fvg.shaking.fit import OUTLIER, USED

BLACK, GREY, WHITE = "#000000", "#555555", "#ffffff"
_SYMBOL_LAYERS = {"fill": "SimpleFill", "line": "SimpleLine", "marker": "SimpleMarker"}
# As QGIS makes it, so that users can save their own styles beside ours.
_TABLE = """CREATE TABLE layer_styles (
    id INTEGER PRIMARY KEY AUTOINCREMENT NOT NULL, f_table_catalog TEXT(256),
    f_table_schema TEXT(256), f_table_name TEXT(256), f_geometry_column TEXT(256),
    styleName TEXT(30), styleQML TEXT, styleSLD TEXT, useAsDefault BOOLEAN, description TEXT,
    owner TEXT(30), ui TEXT(30), update_time DATETIME)"""
_CONTENTS = """INSERT INTO gpkg_contents (table_name, data_type, identifier, last_change, srs_id)
    VALUES ('layer_styles', 'attributes', 'layer_styles', '1970-01-01T00:00:00.000Z', 0)"""
_STYLE = """INSERT INTO layer_styles (f_table_catalog, f_table_schema, f_table_name,
    f_geometry_column, styleName, styleQML, useAsDefault)
    SELECT '', '', table_name, column_name, table_name, ?, 1
    FROM gpkg_geometry_columns WHERE table_name = ?"""


@dataclass(frozen=True)
class Rule:
    """A line of the legend. `options` are those of QGIS's simple symbols; sizes are in mm."""

    label: str
    where: str
    kind: str
    options: Mapping[str, object]
    opacity: float = 1


def add_styles(path: Path, layers: Mapping[str, Any], language: Language) -> None:
    try:
        with closing(sqlite3.connect(path)) as database, database:
            database.execute("PRAGMA synchronous = OFF")  # a failed run's folder is discarded
            database.execute(_CONTENTS)
            database.execute(_TABLE)
            for name, layer in layers.items():
                database.execute(_STYLE, (_qml(name, layer, language), name))
    except sqlite3.OperationalError as error:  # a full disk, most likely
        raise OSError(str(error)) from None


def _rules(name: str, layer: Any, language: Language) -> list[Rule]:
    if name == "rupture":
        return _rupture_rules(layer, language)
    if name == "observations":
        return _observation_rules(layer, language)
    looks: dict[str, tuple[str, dict[str, object], float, str]] = {
        "isoseismals": ("fill", {"outline_style": "no"}, 0.8, ""),
        # Translucent, so that the isoseismals show through whichever lies on top.
        "municipalities": ("fill", _outline(GREY, 0.15), 0.5, language("report.not_covered")),
        "towns": ("marker", _marker("circle", 2), 1, "–"),
    }
    kind, options, opacity, no_value = looks[name]
    rules = [
        Rule(ROMAN[degree], f'"mcs_class" = {degree}', kind, options | _colour(degree), opacity)
        for degree in _degrees(layer.mcs_class)
    ]
    if layer.mcs_class.isna().any():
        hollow = options | {"color": "0,0,0,0"}
        rules.append(Rule(no_value, '"mcs_class" IS NULL', kind, hollow, opacity))
    return rules


def _rupture_rules(layer: Any, language: Language) -> list[Rule]:
    """QGIS opens mixed geometry as a layer for each type, and gives them all this one style."""
    dashed = _outline(BLACK, 0.4) | {"style": "no", "outline_style": "dash"}
    symbols = {
        "epicentre": ("map.epicentre", "marker", _marker("star", 6) | {"color": WHITE}),
        "top_edge": ("map.top_edge", "line", {"line_color": BLACK, "line_width": 0.9}),
        "projection": ("map.rupture", "fill", dashed),
    }
    return [
        Rule(language(label), f"\"kind\" = '{part}'", kind, options)
        for part, (label, kind, options) in symbols.items()
        if (layer.kind == part).any()
    ]


def _observation_rules(layer: Any, language: Language) -> list[Rule]:
    """Values that were left out are not drawn, as on the other maps."""
    is_used, is_felt = layer.status == USED, layer.measure == "MCS"
    used = f"\"status\" = '{USED}'"
    rules = [
        Rule(
            ROMAN[degree],
            f'{used} AND "measure" = \'MCS\' AND floor("observed" + 0.5) = {degree}',
            "marker",
            _marker("square", 2.6) | _colour(degree),
        )
        for degree in _degrees((layer.observed[is_used & is_felt] + 0.5) // 1)
    ]
    station = _marker("triangle", 3) | {"color": WHITE}
    return [
        *rules,
        Rule(language("map.station"), f"{used} AND \"measure\" <> 'MCS'", "marker", station),
        Rule(language("map.outlier"), f"\"status\" = '{OUTLIER}'", "marker", _marker("cross2", 3)),
    ]


def _degrees(classes: Any) -> list[int]:
    return sorted(map(int, classes.dropna().unique()), reverse=True)


def _colour(degree: int) -> dict[str, object]:
    return {"color": MCS_COLOURS[degree]}


def _outline(colour: str, width_mm: float) -> dict[str, object]:
    return {"outline_color": colour, "outline_width": width_mm}


def _marker(shape: str, size_mm: float) -> dict[str, object]:
    return {"name": shape, "size": size_mm, **_outline(BLACK, 0.2)}


def _qml(name: str, layer: Any, language: Language) -> str:
    root = Element("qgis", version="3.22.0", styleCategories="Symbology|Labeling")
    _add_renderer(root, _rules(name, layer, language))
    if name == "towns":
        _add_names(root, by_population="population" in layer)
    return tostring(root, encoding="unicode")


def _add_renderer(root: Element, rules: Sequence[Rule]) -> None:
    renderer = SubElement(root, "renderer-v2", type="RuleRenderer")
    listed, symbols = SubElement(renderer, "rules", key="all"), SubElement(renderer, "symbols")
    for number, rule in enumerate(rules):
        key = str(number)
        SubElement(listed, "rule", key=key, symbol=key, label=rule.label, filter=rule.where)
        symbol = SubElement(symbols, "symbol", name=key, type=rule.kind, alpha=str(rule.opacity))
        drawn = SubElement(symbol, "layer", {"class": _SYMBOL_LAYERS[rule.kind], "enabled": "1"})
        options = SubElement(drawn, "Option", type="Map")
        for option, value in rule.options.items():
            SubElement(options, "Option", name=option, value=str(value), type="QString")


def _add_names(root: Element, by_population: bool) -> None:
    root.set("labelsEnabled", "1")
    settings = SubElement(SubElement(root, "labeling", type="simple"), "settings")
    text = SubElement(settings, "text-style", fieldName="name", fontSize="8", textColor="0,0,0,255")
    SubElement(text, "text-buffer", bufferDraw="1", bufferSize="0.7", bufferColor="255,255,255,255")
    SubElement(settings, "placement", placement="0", dist="1.2", priority="5")
    SubElement(settings, "rendering", drawLabels="1")
    if by_population:  # where names collide, the larger town keeps its own
        node = SubElement(SubElement(settings, "dd_properties"), "Option", type="Map")
        for name in ("properties", "Priority"):
            node = SubElement(node, "Option", name=name, type="Map")
        priority = 'clamp(0, 4 * log10("population" + 1) - 10, 10)'
        SubElement(node, "Option", name="active", value="true", type="bool")
        SubElement(node, "Option", name="expression", value=priority, type="QString")
        SubElement(node, "Option", name="type", value="3", type="int")  # an expression
