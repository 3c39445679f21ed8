"""What all figures share. They use no pyplot state, so a program's own plots are left alone."""

import textwrap
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from io import BytesIO
from pathlib import Path
from threading import RLock
from typing import IO, Any

import matplotlib.style
import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, NullFormatter
from PIL import Image

from shakemap_fvg.base.language import Language
from shakemap_fvg.base.text import one_line
from shakemap_fvg.scenario.subject import Subject

MM_PER_INCH = 25.4
POINTS_PER_MM = 72 / MM_PER_INCH
INK, FAINT_INK, MARK_COLOUR = "#1a1a1a", "#555555", "#12355b"
ROCK_COLOUR, SURFACE_COLOUR = "#0072b2", "#d55e00"
DRAWING = RLock()  # matplotlib and reportlab have global state, so threads take turns
_SETTINGS = {
    "text.parse_math": False,  # so that $x_1$ in a name stays as typed
    "font.size": 8,
    "text.color": INK,
    "axes.linewidth": 0.6,
    "axes.titlesize": 9,
    "grid.color": "#dddddd",
    "grid.linewidth": 0.5,
    "legend.frameon": False,
}


class Page:
    """Draws on a figure in millimetres from its top left corner."""

    def __init__(self, figure: Figure, *, is_handed_over: bool = False) -> None:
        self.figure, self.is_handed_over = figure, is_handed_over
        self.width_mm, self.height_mm = figure.get_size_inches() * MM_PER_INCH
        self.overlay = figure.add_axes((0, 0, 1, 1), zorder=2)
        self.overlay.set(xlim=(0, self.width_mm), ylim=(self.height_mm, 0))
        self.overlay.set_axis_off()
        self._paper = Image.new("RGBA", figure.canvas.get_width_height(), "white")

    def paste_under(self, axes: Any, pixels: Any) -> None:
        """RGB pixels of the axes' own size; many times faster than matplotlib's images."""
        if self.is_handed_over:  # its user may draw it at any size
            axes.imshow(pixels, extent=(*axes.get_xlim(), *axes.get_ylim()), aspect="auto")
            return
        axes.set_facecolor("none")
        corner = round(axes.bbox.x0), round(self._paper.height - axes.bbox.y1)
        self._paper.paste(Image.fromarray(pixels), corner)

    def save(self, target: Path | IO[bytes], kind: str = "PNG") -> None:
        canvas: Any = self.figure.canvas
        canvas.draw()
        drawing = Image.fromarray(np.asarray(canvas.buffer_rgba()))
        options: dict[str, Any] = {"compress_level": 2, "quality": 90, "subsampling": 0}
        image = Image.alpha_composite(self._paper, drawing).convert("RGB")
        image.save(target, kind, dpi=(self.figure.dpi, self.figure.dpi), **options)

    def axes(self, left_mm: float, top_mm: float, width_mm: float, height_mm: float) -> Any:
        bottom = 1 - (top_mm + height_mm) / self.height_mm
        size = width_mm / self.width_mm, height_mm / self.height_mm
        return self.figure.add_axes((left_mm / self.width_mm, bottom, *size))

    def text(self, left_mm: float, top_mm: float, text: str, size: float, **style: Any) -> Any:
        return self.overlay.text(left_mm, top_mm, text, size=size, **{"va": "top", **style})

    def paragraph(
        self, left_mm: float, top_mm: float, width_mm: float, text: str, size: float, **style: Any
    ) -> float:
        """Returns where it ends."""
        letter_mm = 0.54 * size / POINTS_PER_MM  # a little over DejaVu Sans's average
        lines = textwrap.wrap(text, int(width_mm / letter_mm))
        for line in lines:
            self.text(left_mm, top_mm + size / POINTS_PER_MM, line, size, va="baseline", **style)
            top_mm += 1.3 * size / POINTS_PER_MM
        return top_mm

    def _shrink(self, drawn: Any, widest_mm: float) -> None:
        drawn_mm = drawn.get_window_extent().width / self.figure.dpi * MM_PER_INCH
        drawn.set_size(drawn.get_size() * min(1, widest_mm / max(drawn_mm, 1)))

    def title(self, title: str, subtitle: str, spare_mm: tuple[float, float] = (0, 0)) -> None:
        """Each line leaves so much of the page's width free."""
        room_mm = self.width_mm - 20
        self._shrink(
            self.text(10, 7, one_line(title, 110), 16, weight="bold"), room_mm - spare_mm[0]
        )
        self._shrink(self.text(10, 15.5, subtitle, 9), room_mm - spare_mm[1])

    def heading(self, scenario: Subject, subtitle: str, language: Language) -> None:
        """The title on the left, and on the right the mark that tells what kind of map this is."""
        right_mm = self.width_mm - 10
        self.title(scenario.heading(language.code), subtitle, spare_mm=(58, 96))
        box = {"boxstyle": "square,pad=0.35", "color": MARK_COLOUR}
        mark = language(f"status.{scenario.status}")
        self.text(right_mm - 1.5, 7, mark, 14, ha="right", color="white", weight="bold", bbox=box)
        meaning = language(f"status.{scenario.status}_meaning")
        self.text(right_mm, 16, meaning, 7, ha="right", color=MARK_COLOUR)


class ShownFigure(Figure):
    """Jupyter shows it even if pyplot was never imported."""

    def _repr_png_(self) -> bytes:
        self.savefig(png := BytesIO(), format="png")
        return png.getvalue()


@contextmanager
def new_page(
    width_mm: float, height_mm: float, dpi: int = 200, *, is_handed_over: bool = False
) -> Iterator[Page]:
    with DRAWING, matplotlib.style.context(["default", _SETTINGS]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from font")
        size = width_mm / MM_PER_INCH, height_mm / MM_PER_INCH
        figure = ShownFigure(size, dpi, facecolor="white" if is_handed_over else "none")
        FigureCanvasAgg(figure)
        yield Page(figure, is_handed_over=is_handed_over)


def plain_numbers(axes: Any, language: Language) -> None:
    """Ticks as 0.01 and 100, with the language's decimal mark, also on log axes."""
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter(FuncFormatter(lambda value, _: language.number(value)))
        axis.set_minor_formatter(NullFormatter())
    axes.grid(True)
