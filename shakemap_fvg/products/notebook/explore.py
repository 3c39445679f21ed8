"""A layer as a folium map, to which a program can add its own. It needs no network."""

import base64
import html

import folium

from shakemap_fvg.base.language import ROMAN, Language
from shakemap_fvg.base.text import one_line
from shakemap_fvg.products.common import summary
from shakemap_fvg.products.common.canvas import Canvas
from shakemap_fvg.products.common.layer_names import title_with_unit
from shakemap_fvg.products.common.palette import scale_of
from shakemap_fvg.products.common.ruptures import rupture_shapes
from shakemap_fvg.products.web.frame import base_map, leaflet_file
from shakemap_fvg.products.web.payload import overlay_url
from shakemap_fvg.workflows.run.result import RunResult

PIXELS, MOST_TOWNS = 1100, 2000
_BOX = "position:absolute;z-index:900;right:8px;top:8px;padding:6px;max-width:190px;background:#fff"


def explore(result: RunResult, layer: str, language: Language) -> folium.Map:
    canvas, scale = Canvas(result.grid, PIXELS), scale_of(layer)
    west, south, east, north = result.grid.bounds
    corners = [[south, west], [north, east]]
    base = base_map(canvas, rupture_shapes(result.ruptures), zoom_control=True)
    base.default_js = _built_in(base.default_js, "leaflet", "leaflet.js", "javascript")
    base.default_css = _built_in(base.default_css, "leaflet_css", "leaflet.css", "css")
    folium.map.CustomPane("shaking", z_index=350).add_to(base)
    picture = overlay_url(canvas, result.layers, layer, scale)
    title = title_with_unit(layer, language)
    folium.raster_layers.ImageOverlay(picture, corners, name=title, pane="shaking").add_to(base)

    if len(towns := result.towns.nlargest(MOST_TOWNS, "mcs")):
        labels = [
            f"{_literal(t.name)}: {ROMAN[t.mcs_class]} ({summary.tenths(t.mcs, language)})"
            for t in towns.itertuples()
        ]
        folium.GeoJson(
            towns[["geometry"]].assign(label=labels),
            name=language("sheet.towns"),
            marker=folium.CircleMarker(radius=2.5, color="#000", weight=0.5, fill_color="#fff"),
            tooltip=folium.GeoJsonTooltip(["label"], labels=False),
        ).add_to(base)

    swatches = "".join(
        f'<div style="border-left:16px solid {colour};padding-left:5px">{_literal(label)}</div>'
        for colour, label in zip(scale.colours[::-1], scale.labels(language)[::-1], strict=True)
    )
    mark = language(f"status.{result.scenario.status}")
    heading = f"<b>{mark}: {_literal(result.scenario.heading(language.code))}</b><br>{title}"
    legend = f'<div style="{_BOX};font:12px sans-serif">{heading}{swatches}</div>'
    relief = "<style>.leaflet-relief-pane { mix-blend-mode: hard-light; }</style>"
    base.get_root().html.add_child(folium.Element(legend + relief))  # type: ignore[attr-defined]
    base.fit_bounds(corners)
    return base


def _literal(text: str) -> str:
    """Safe from the browser, and from the templates that folium expands in all it is given."""
    return html.escape(one_line(text, 120)).replace("{", "&#123;")


def _built_in(
    links: list[tuple[str, str]], name: str, file: str, kind: str
) -> list[tuple[str, str]]:
    """Leaflet goes into the page. folium's other links stay, for what a program may add."""
    url = f"data:text/{kind};base64,{base64.b64encode(leaflet_file(file).encode()).decode()}"
    return [(key, url if key == name else link) for key, link in links]
