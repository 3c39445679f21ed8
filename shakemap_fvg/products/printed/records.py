"""One town's simulated motion on a sheet."""

from pathlib import Path

from shakemap_fvg.base.arrays import G_CM_S2
from shakemap_fvg.base.language import Language
from shakemap_fvg.base.text import one_line
from shakemap_fvg.products.printed import style
from shakemap_fvg.products.printed.figures import draw_spectra
from shakemap_fvg.workflows.simulate.result import Simulation, TownMotion

_GROUNDS = (("surface", style.SURFACE_COLOUR, "-"), ("rock", style.ROCK_COLOUR, "--"))


def draw_town(town: TownMotion, simulation: Simulation, path: Path, language: Language) -> None:
    with style.new_page(297, 210, dpi=130) as page:
        where = {"town": one_line(town.name), "km": town.place["rrup_km"]}
        page.heading(simulation.scenario, language("simulate.subtitle", **where), language)
        acceleration, velocity = page.axes(24, 26, 263, 40), page.axes(24, 72, 263, 34)
        fourier, amplitudes = page.axes(24, 122, 120, 64), town.fourier()
        for ground, colour, dashes in _GROUNDS:
            if not town.on(ground) or not (record := town.on(ground)[0].record):
                continue
            line = {"color": colour, "linewidth": 0.6, "label": language(f"web.{ground}")}
            acceleration.plot(record.axis.times_s, record.acceleration_cms2 / G_CM_S2, **line)
            velocity.plot(record.axis.times_s, record.velocity_cms, **line)
            mean, low, high = (amplitudes[f"{ground}_{part}_cms"] for part in ("fas", "p16", "p84"))
            fourier.fill_between(amplitudes.frequency_hz, low, high, color=colour, alpha=0.15, lw=0)
            fourier.plot(amplitudes.frequency_hz, mean, dashes, color=colour)
        acceleration.set(ylabel=language("simulate.acceleration"))
        acceleration.legend(loc="upper right")
        velocity.set(xlabel=language("simulate.time"), ylabel=language("simulate.velocity"))
        fourier.set(xscale="log", yscale="log", xlabel=language("simulate.frequency"))
        fourier.set(ylabel=language("simulate.fourier"))
        for axes in (acceleration, velocity, fourier):
            axes.margins(x=0)
            style.plain_numbers(axes, language)
        draw_spectra(page.axes(167, 122, 120, 64), town.spectra(), language)
        vs30 = simulation.reference_vs30
        explanation = language("simulate.help", count=simulation.count, vs30=vs30)
        page.text(10, 201, explanation, 8, color=style.FAINT_INK)
        page.save(path)
