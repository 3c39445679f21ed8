"""A printed map: a layer over shaded relief, with borders, rupture, towns, scale and graticule."""

import math
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
import shapely
from matplotlib.collections import LineCollection
from matplotlib.colors import to_rgb
from matplotlib.patches import PathPatch
from matplotlib.patheffects import withStroke
from matplotlib.ticker import MaxNLocator
from shapely.plotting import patch_from_polygon

from shakemap_fvg.language import Language
from shakemap_fvg.products.canvas import Canvas, to_mercator
from shakemap_fvg.products.palette import MCS_COLOURS, ROMAN, SEA_COLOUR, Scale, scale_of
from shakemap_fvg.products.printed.labels import Labeller
from shakemap_fvg.products.printed.style import INK, MM_PER_INCH, Page
from shakemap_fvg.products.summary import coordinate, one_line, text_colour
from shakemap_fvg.products.town_labels import towns_to_label
from shakemap_fvg.products.vectors import rupture_features
from shakemap_fvg.readers import region

if TYPE_CHECKING:
    from shakemap_fvg.arrays import Floats
    from shakemap_fvg.result import Result

LINES: dict[str, dict[str, Any]] = {
    "country": {"color": "#222222", "linewidth": 1.1, "linestyle": (0, (5, 1.2, 1, 1.2))},
    "region": {"color": "#333333", "linewidth": 0.7, "linestyle": (0, (3, 1.5))},
    "rupture": {"color": "#000000", "linewidth": 0.9},
    "top_edge": {"color": "#000000", "linewidth": 2.6},
}
MARKERS: dict[str, dict[str, Any]] = {
    "epicentre": {"marker": "*", "markersize": 13, "mfc": "white", "mec": "black", "mew": 0.8},
    "town": {"marker": "o", "markersize": 3.2, "mfc": "white", "mec": "black", "mew": 0.6},
    "column_town": {"marker": "^", "markersize": 5, "mfc": "white", "mec": "black", "mew": 0.6},
}
MOST_CANDIDATES = 1500
TOWN_SPACING_MM = 6
SMALLEST_OUTLINED_SHARE = 0.0012  # of the map; smaller patches keep their colour but get no line


def _projected(shapes: Any) -> Any:
    return shapely.transform(shapes, to_mercator, interleaved=False)


class MapFigure:
    """The largest map that fits a box on the page: left, top, width and height in mm."""

    def __init__(
        self, page: Page, box_mm: tuple[float, ...], result: "Result", language: Language
    ) -> None:
        self.page, self.result, self.language = page, result, language
        left_mm, top_mm, width_mm, height_mm = box_mm
        width_m, height_m = Canvas(result.grid, 1).size_m
        mm_per_m = min(width_mm / width_m, height_mm / height_m)
        self.size_mm = width_m * mm_per_m, height_m * mm_per_m
        self.axes = page.axes(left_mm + (width_mm - self.size_mm[0]) / 2, top_mm, *self.size_mm)
        self.canvas = Canvas(result.grid, round(max(self.size_mm) / MM_PER_INCH * page.figure.dpi))
        left, bottom, right, top = self.canvas.edges
        self.axes.set(xlim=(left, right), ylim=(bottom, top), xticks=[], yticks=[])
        self.axes.set_autoscale_on(False)
        self.is_small = max(self.size_mm) < 120
        self.labels = Labeller(self.axes)
        self.top_edges = shapely.LineString()
        self.named: list[tuple[float, float]] = []

    def draw(self, layer: str) -> None:
        self.draw_ground(self.result.layers[layer], scale_of(layer))
        towns = towns_to_label(self.result).head(MOST_CANDIDATES)
        wanted = towns.is_wanted.to_numpy()
        self._towns(towns[wanted], keep_apart=self.is_small)
        if layer == "mcs":
            self._isoseismals()
        self._towns(towns[~wanted], keep_apart=True)

    def draw_ground(self, values: "Floats", scale: Scale) -> None:
        self._raster(values, scale)
        self._outlines()
        self._rupture()
        self._scale_bar()
        self._graticule()

    def _raster(self, values: "Floats", scale: Scale) -> None:
        colours = np.array([to_rgb(colour) for colour in (*scale.colours, SEA_COLOUR)], np.float32)
        pixels = colours[self.canvas.classes(values, scale)]
        pixels *= 255 * self.canvas.enlarged(self.canvas.relief())[..., None]
        self.page.paste_under(self.axes, pixels.clip(0, 255).astype(np.uint8))

    def _lines(self, shapes: Any, **style: Any) -> None:
        parts = shapely.get_parts(_projected(shapes))
        self.axes.add_collection(
            LineCollection([shapely.get_coordinates(p) for p in parts], **style)
        )

    def _outlines(self) -> None:
        shapes = {kind: self.canvas.clip(shape) for kind, shape in region.outlines().items()}
        if shapes["sea"].area:
            sea: PathPatch = patch_from_polygon(
                _projected(shapes["sea"]), fc=SEA_COLOUR, ec="#56707f", lw=0.4, zorder=3
            )
            self.axes.add_artist(sea)
        for kind in ("region", "country"):
            thinner = {"linewidth": 0.5} if self.is_small else {}
            self._lines(shapes[kind], **LINES[kind] | thinner, zorder=4)

    def _rupture(self) -> None:
        rupture = self.result.forecast.rupture
        features = rupture_features(rupture)
        outlines = features.geometry[features.geom_type == "Polygon"].boundary.to_numpy()
        edges = features.geometry[features.kind == "top_edge"].to_numpy()
        shrink = 0.6 if self.is_small else 1
        for kind, shapes in (("rupture", outlines), ("top_edge", edges)):
            width = LINES[kind]["linewidth"] * shrink
            halo = [withStroke(linewidth=width + 1, foreground="#ffffffb0")]
            self._lines(shapes, color="black", linewidth=width, path_effects=halo, zorder=5)
        x, y = to_mercator(rupture.lon, rupture.lat)
        star = MARKERS["epicentre"] | {"markersize": 13 * shrink}
        self.axes.plot(x, y, **star, zorder=8)
        self.labels.reserve(x, y, 11 * shrink, 11 * shrink)
        self.top_edges = _projected(shapely.union_all(edges))

    def _scale_bar(self) -> None:
        bounds, (width_m, height_m) = self.result.grid.bounds, self.canvas.size_m
        km_per_m = math.cos(math.radians((bounds.south + bounds.north) / 2)) / 1000
        fifth_km = width_m * km_per_m / 5
        decade_km = 10 ** math.floor(math.log10(fifth_km))
        length_km = max(step * decade_km for step in (1, 2, 5) if step * decade_km <= fifth_km)
        length_m, points_per_m = length_km / km_per_m, self.size_mm[0] / width_m * 72 / MM_PER_INCH
        x = self.canvas.edges[2] - 0.04 * width_m - length_m
        y = self.canvas.edges[1] + min(10 / points_per_m, height_m / 4)
        halo = [withStroke(linewidth=4, foreground="white")]
        self.axes.plot([x, x + length_m], [y, y], INK, lw=2, path_effects=halo, zorder=9,
                       solid_capstyle="butt")  # fmt: skip
        text = f"{self.language.number(length_km)} km"
        self.labels.place(x + length_m / 2, y + 8 / points_per_m, text, 6 if self.is_small else 8)
        self.labels.reserve(x + length_m / 2, y, length_m * points_per_m, 6)

    def _graticule(self) -> None:
        west, south, east, north = self.result.grid.bounds
        locator = MaxNLocator(3 if self.is_small else 6, steps=[1, 2, 5, 10])
        for index, (axis, low, high, sides) in enumerate(
            ((self.axes.xaxis, west, east, "EW"), (self.axes.yaxis, south, north, "NS"))
        ):
            ticks = np.array([tick for tick in locator.tick_values(low, high) if low < tick < high])
            positions = to_mercator(ticks, ticks * index)[index]
            axis.set_ticks(positions, [coordinate(t, sides, self.language, "g") for t in ticks])
        self.axes.tick_params(labelsize=5.5 if self.is_small else 7, length=2, pad=1.5)
        for label in self.axes.get_yticklabels():
            label.set(rotation=90, va="center")
        self.axes.grid(color="#000000", alpha=0.18, linewidth=0.4)

    def _isoseismals(self) -> None:
        bounds, areas = self.result.grid.bounds, self.result.isoseismals
        frame = _projected(shapely.box(*bounds))
        smallest_m2 = SMALLEST_OUTLINED_SHARE * frame.area
        for degree, area in zip(
            areas.mcs_class[::-1], _projected(areas.geometry.to_numpy())[::-1], strict=True
        ):
            parts = sorted(shapely.get_parts(area), key=lambda part: -part.area)
            rings = shapely.get_rings(
                [part for part in parts if part.area > smallest_m2] or parts[:1]
            )
            lines = [r.coords for r in rings if shapely.Polygon(r).area > smallest_m2]
            self.axes.add_collection(LineCollection(lines, color="#00000080", lw=0.45, zorder=2))
            self._numerals(degree, parts[0] & frame, wanted=1 + (parts[0].area > frame.area / 8))

    def _numerals(self, degree: int, area: Any, wanted: int) -> None:
        """At the roomiest spots of the area that are still free."""
        colours = text_colour(degree), MCS_COLOURS[degree]
        width_m = self.canvas.size_m[0]
        area = area.simplify(width_m / 400).buffer(0) - self.top_edges.buffer(width_m / 150)
        for _ in range(10):
            if area.is_empty or not wanted:
                return
            radius = shapely.maximum_inscribed_circle(area, width_m / 400)
            spot = shapely.get_point(radius, 0)
            size = 13 if radius.length > width_m / 60 else 9
            placed = self.labels.place(
                spot.x, spot.y, ROMAN[degree], size, bold=True, colours=colours
            )
            wanted -= placed
            area -= spot.buffer(width_m * (0.4 if placed else 0.015))

    def _towns(self, towns: pd.DataFrame, *, keep_apart: bool) -> None:
        points = np.column_stack(to_mercator(towns.lon.to_numpy(), towns.lat.to_numpy()))
        # Names thin out away from the strongest shaking, so that they spread over the whole map.
        spacing_m = TOWN_SPACING_MM * self.canvas.size_m[0] / self.size_mm[0]
        spacings_m = keep_apart * spacing_m * (1 + towns.mcs.max() - towns.mcs)
        shown = np.zeros(len(towns), bool)
        for index, (town, apart_m) in enumerate(zip(towns.itertuples(), spacings_m, strict=True)):
            x, y = points[index]
            if any(math.hypot(x - other[0], y - other[1]) < apart_m for other in self.named):
                continue
            size = 5.5 if self.is_small else 8 if town.is_city else 6.8
            label, bold = one_line(town.label, 32), town.is_city and not self.is_small
            if self.labels.place(x, y, label, size, marker_points=4, bold=bold):
                shown[index] = True
                self.named.append((x, y))
        has_column = towns.has_column.to_numpy(bool)
        for kind, which in (("town", ~has_column), ("column_town", has_column)):
            self.axes.plot(*points[shown & which].T, ls="", **MARKERS[kind], zorder=7)
