"""map.html: one file that needs no network."""

import re
from pathlib import Path
from typing import Any

import folium
import numpy as np
import shapely
from PIL import Image
from xstatic.pkg import leaflet

from shakemap_fvg.base.language import ROMAN, Language, catalogue
from shakemap_fvg.products.common import impact, summary
from shakemap_fvg.products.common.canvas import Canvas
from shakemap_fvg.products.common.palette import MCS_COLOURS, SEA_COLOUR, impact_scale, scale_of
from shakemap_fvg.products.common.ruptures import rupture_features
from shakemap_fvg.products.common.stations import station_markers
from shakemap_fvg.products.web import payload
from shakemap_fvg.products.web.templates import ASSETS, render
from shakemap_fvg.region import geography
from shakemap_fvg.workflows.run.result import RunResult

MAX_BYTES = 5_000_000
# Pixels on the longest side, values that a click can read, and towns: the first that fits is used.
DETAIL_LEVELS = ((1500, 1_500_000, 4000), (1100, 600_000, 2500), (700, 200_000, 1000))
SCRIPTS = ("values.js", "impact.js", "popup.js", "towns.js", "search.js", "stations.js", "map.js")
_LINE_STYLES: dict[str, dict[str, Any]] = {
    "sea": {"color": "#56707f", "weight": 0.7, "fillColor": SEA_COLOUR, "fillOpacity": 1},
    "province": {"color": "#333333", "weight": 0.7, "opacity": 0.6},
    "region": {"color": "#333333", "weight": 1.3, "dashArray": "5 3"},
    "country": {"color": "#222222", "weight": 2, "dashArray": "10 4 2 4"},
    "projection": {"color": "#000000", "weight": 1.6, "fill": False},
    "top_edge": {"color": "#000000", "weight": 5},
}


def write(result: RunResult, folder: Path, language: Language) -> None:
    for detail in DETAIL_LEVELS:
        page = _page(result, language, *detail).encode()
        if len(page) < MAX_BYTES:
            break
    (folder / "map.html").write_bytes(page)


def _base_map(result: RunResult, canvas: Canvas) -> tuple[str, str]:
    """The name and script of a Leaflet map with relief, coast, borders and rupture.

    folium expands templates in whatever it is given, so no text of the user's goes through it.
    """
    west, south, east, north = result.grid.bounds
    base = folium.Map(tiles=None, zoom_control=False, max_zoom=15, zoomSnap=0.25)
    folium.map.CustomPane("relief", z_index=360).add_to(base)
    # Drawn in "hard-light" mode, where mid grey changes nothing.
    relief = Image.fromarray(np.round(127.5 * canvas.relief()).astype(np.uint8))
    url, corners = payload.data_url(relief, "jpeg", quality=85), [[south, west], [north, east]]
    folium.raster_layers.ImageOverlay(url, corners, pixelated=False, pane="relief").add_to(base)

    shapes = {
        kind: shapely.clip_by_rect(shape, *result.grid.bounds)
        for kind, shape in geography.outlines().items()
    }
    for kind, features in rupture_features(result.ruptures).groupby("kind"):
        shapes[kind] = features.union_all()
    for kind, style in _LINE_STYLES.items():
        if kind in shapes and not shapes[kind].is_empty:
            geometry = shapely.transform(shapes[kind], lambda points: points.round(5))
            folium.GeoJson(geometry, style=style, interactive=False).add_to(base)
    figure: Any = base.get_root()
    figure.render()
    return base.get_name(), figure.script.render()


def _leaflet(name: str) -> str:
    """Without its links to source maps and images, which would be requests."""
    text = Path(leaflet.BASE_DIR, name).read_text("utf-8")
    return re.sub(r"//# sourceMappingURL=.*|background-image: url\(images/[^)]*\);", "", text)


def _page(result: RunResult, language: Language, pixels: int, values: int, towns: int) -> str:
    canvas, sources = Canvas(result.grid, pixels), summary.source_names(result, language)
    rasters, raster_notices = payload.raster_payload(result, canvas, language, values)
    places, town_notices = payload.town_payload(result, language, towns)
    map_name, map_script = _base_map(result, canvas)
    words = (key for key in catalogue("en") if key.startswith(("web.", "map.")))
    data = {
        **rasters,
        **places,
        "impact": payload.impact_payload(result, language),
        "bounds": result.grid.bounds,
        "epicentres": [[rupture.lat, rupture.lon] for rupture in result.ruptures],
        "language": language.code,
        "text": {key.partition(".")[2]: catalogue(language.code)[key] for key in words},
        "degrees": {
            degree: {
                "roman": roman,
                "name": language(f"degree.{degree}"),
                "effects": language(f"effects.{degree}"),
                "colour": MCS_COLOURS[degree],
                "textColour": summary.text_colour(degree),
            }
            for degree, roman in ROMAN.items()
        },
    }
    return render(
        "map.html",
        language,
        title=result.scenario.heading(language.code),
        status=result.scenario.status,
        source=summary.source_sentence(result, language),
        findings=impact.findings(result, language) + summary.findings(result, language),
        cautions=summary.cautions(result, language) + impact.cautions(result, language),
        warnings=summary.note_texts(result, "warning", language) + raster_notices + town_notices,
        assumptions=summary.note_texts(result, "assumption", language),
        method=summary.method_sentence(result, language),
        degrees=summary.legend(result, language),
        scales={name: scale_of(name, sources) for name in rasters["shown"]},
        impact_scales={name: impact_scale(name) for name in data["impact"]["layers"]},
        station_kinds=sorted(set(station_markers(result).kind))[::-1],
        has_planes=any(rupture.planes for rupture in result.ruptures),
        data=data,
        map_name=map_name,
        styles=_leaflet("leaflet.css") + (ASSETS / "map.css").read_text("utf-8"),
        scripts=[
            _leaflet("leaflet.js"),
            f"{map_script}\nconst map = {map_name};",
            "\n".join((ASSETS / name).read_text("utf-8") for name in SCRIPTS),
        ],
    )
