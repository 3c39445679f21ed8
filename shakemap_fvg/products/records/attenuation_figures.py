"""Figures like those of Malagnini et al. (2002): 7, 8, 9, 11 and 12; and the trade-offs."""

from itertools import cycle
from pathlib import Path
from typing import Any

import matplotlib
import numpy as np

from shakemap_fvg.base.arrays import LN10, Floats
from shakemap_fvg.base.language import Language
from shakemap_fvg.base.text import one_line
from shakemap_fvg.products.common.palette import SERIES_COLOURS
from shakemap_fvg.products.printed.style import FAINT_INK, INK, new_page, plain_numbers
from shakemap_fvg.records import path_fit, source_fit
from shakemap_fvg.workflows.records.attenuation import AttenuationModel

MOST_EVENTS, MOST_DOTS, MOST_DURATION_PANELS = 12, 3000, 6
HZ_TICKS = (0.1, 0.25, 0.5, 1, 2, 4, 8, 14, 30, 60)
KM_TICKS = (1, 2, 5, 10, 20, 40, 60, 100, 200, 400, 1000)
MISFIT_LEVELS = (1, 1.03, 1.1, 1.3, 1.6, 2, 3)


def _log_x(axes: Any, ticks: tuple[float, ...], label: str, language: Language) -> None:
    axes.set(xscale="log", xlabel=label)
    low, high = axes.get_xlim()
    axes.set_xticks([tick for tick in ticks if low <= tick <= high])
    axes.minorticks_off()
    plain_numbers(axes, language)


def draw_path(model: AttenuationModel, path: Path, language: Language) -> None:
    table, reference_km, fit = (
        model.separation.path,
        model.separation.reference_km,
        model.calibration.path,
    )
    frequencies_hz = np.unique(table.frequency_hz)
    colours = matplotlib.colormaps["turbo"](np.linspace(0.05, 0.95, frequencies_hz.size))
    with new_page(297, 170, dpi=130) as page:
        page.title(
            language("attenuation.path_title"), language("attenuation.path_help", km=reference_km)
        )
        width_mm = 245 / table.measure.nunique()
        for index, (measure, rows) in enumerate(table.groupby("measure")):
            axes = page.axes(24 + index * width_mm, 30, width_mm - 16, 122)
            for hz, colour in zip(frequencies_hz, colours, strict=True):
                own = rows[rows.frequency_hz == hz]
                reduced = own.d_log10 + np.log10(own.rhypo_km / reference_km)
                axes.plot(
                    own.rhypo_km,
                    reduced,
                    ".-",
                    color=colour,
                    lw=1.2,
                    label=f"{language.number(hz)} Hz",
                )
                if fit and measure == "fourier" and len(own):
                    km = np.r_[
                        reference_km, np.geomspace(own.rhypo_km.min(), own.rhypo_km.max(), 100)
                    ]
                    fitted = fit.attenuation.ln_factor(km, np.array([hz]))[:, 0] / LN10 + np.log10(
                        km
                    )
                    axes.plot(km[1:], fitted[1:] - fitted[0], color=INK, lw=0.4, zorder=1)
            axes.axhline(0, color=INK, ls="--", lw=0.7)
            axes.set(
                title=language(f"attenuation.{measure}"),
                ylabel=language("attenuation.reduced", km=reference_km),
            )
            _log_x(axes, KM_TICKS, language("column.rhypo_km"), language)
        axes.legend(loc="upper left", bbox_to_anchor=(1.02, 1), fontsize=7)
        page.save(path)


def draw_terms(model: AttenuationModel, path: Path, language: Language) -> None:
    separation, hertz = model.separation, language("simulate.frequency")
    measure = separation.sites.measure.min()
    sites = separation.sites[separation.sites.measure == measure]
    stations = dict(zip(sites.station.unique(), cycle(SERIES_COLOURS)))
    with new_page(297, 200, dpi=130) as page:
        page.title(
            language("attenuation.terms_title"),
            language("attenuation.terms_help", of=language(f"attenuation.{measure}")),
        )
        axes = page.axes(24, 28, 110, 70)
        for (station, component), own in sites.groupby(["station", "component"]):
            style = "--" if component == "Z" and sites.component.nunique() > 1 else "-"
            label = (
                one_line(station, 14)
                if style == "-" and len(stations) <= len(SERIES_COLOURS)
                else None
            )
            axes.plot(
                own.frequency_hz,
                own.site_log10,
                style,
                color=stations[station],
                lw=0.9,
                label=label,
            )
        if axes.get_legend_handles_labels()[0]:
            axes.legend(fontsize=6, ncols=3)
        axes.set(ylabel=language("attenuation.site"))
        _log_x(axes, HZ_TICKS, hertz, language)

        axes, by_component = (
            page.axes(165, 28, 122, 70),
            sites.pivot_table("site_log10", ["station", "frequency_hz"], "component"),
        )
        if sites.component.nunique() > 1:
            for station, own in (
                (10 ** (by_component.H - by_component.Z)).dropna().groupby("station")
            ):
                axes.plot(own.index.get_level_values(1), own, color=stations[station], lw=0.9)
            axes.set(ylabel="H/V", ylim=(0, None))
            _log_x(axes, HZ_TICKS, hertz, language)
        else:
            residuals = separation.residuals[separation.residuals.measure == measure]
            residuals = residuals[:: 1 + len(residuals) // MOST_DOTS]
            axes.plot(
                residuals.rhypo_km, residuals.residual_log10.clip(-1, 1), ".", ms=2, alpha=0.4
            )
            axes.set(ylabel=language("attenuation.residual"))
            _log_x(axes, KM_TICKS, language("column.rhypo_km"), language)

        _excitation(page.axes(24, 115, 110, 70), model, measure, language)
        axes = page.axes(165, 115, 122, 70)
        for (name, own), colour in zip(
            separation.residuals.groupby("measure"), SERIES_COLOURS, strict=False
        ):
            counts, edges = np.histogram(own.residual_log10.clip(-1, 1), 81, (-1, 1))
            axes.stairs(counts, edges, color=colour, label=language(f"attenuation.{name}"))
        axes.set(xlabel=language("attenuation.residual"), ylabel=language("column.n"))
        axes.legend()
        plain_numbers(axes, language)
        page.save(path)


def _excitation(axes: Any, model: AttenuationModel, measure: str, language: Language) -> None:
    calibration, reference_km = model.calibration, model.separation.reference_km
    table = model.separation.excitation
    table = table[table.measure == measure].assign(log_cm=table.excitation_log10)
    table = calibration.excitation if calibration.source else table
    ranked = table.groupby("event").log_cm.mean().sort_values().index
    for event in ranked[np.unique(np.linspace(0, len(ranked) - 1, MOST_EVENTS).astype(int))]:
        own = table[table.event == event]
        if calibration.path and (source := calibration.source):
            best = source.stress_bar, source.kappa0_s, calibration.path.attenuation, reference_km
            fitted = source_fit.log_excitation_cm(
                own.mw.to_numpy(), own.frequency_hz.to_numpy(), *best
            )
            axes.plot(own.frequency_hz, fitted, color="#bbbbbb", lw=2.5, zorder=1)
        axes.plot(own.frequency_hz, own.log_cm, "d-", color=INK, lw=0.5, ms=2)
    unit = "cm/s" if measure == "peak" and not calibration.source else "cm"
    axes.set(ylabel=language("attenuation.excitation", km=reference_km, unit=unit))
    _log_x(axes, HZ_TICKS, language("simulate.frequency"), language)


def draw_durations(model: AttenuationModel, path: Path, language: Language) -> None:
    every_hz = np.unique(model.durations.frequency_hz)
    every_hz = every_hz[every_hz >= 1] if (every_hz >= 1).any() else every_hz
    shown_hz = every_hz[
        np.unique(np.linspace(0, every_hz.size - 1, MOST_DURATION_PANELS).astype(int))
    ]
    with new_page(297, 30 + 78 * -(-shown_hz.size // 3), dpi=130) as page:
        page.title(language("attenuation.duration_title"), language("attenuation.duration_help"))
        for index, hz in enumerate(shown_hz):
            axes = page.axes(22 + 92 * (index % 3), 30 + 78 * (index // 3), 78, 60)
            dots, curve = (
                table[table.frequency_hz == hz] for table in (model.bands, model.durations)
            )
            dots = dots[:: 1 + len(dots) // MOST_DOTS]
            axes.plot(dots.rhypo_km, dots.duration_s, ".", color=FAINT_INK, ms=2, alpha=0.5)
            axes.plot(curve.rhypo_km, curve.duration_s, "d-", color=SERIES_COLOURS[1], ms=4)
            axes.set(
                title=f"{language.number(hz)} Hz",
                xlim=(0, None),
                ylim=(0, 2.5 * curve.duration_s.max()),
            )
            axes.set(xlabel=language("column.rhypo_km"), ylabel=language("column.duration_s"))
            plain_numbers(axes, language)
        page.save(path)


def _misfit_map(axes: Any, x: Floats, y: Floats, misfits: Floats, language: Language) -> Any:
    """Shaped (x, y). It shows the part that is within the last level."""
    ratios = np.hypot(misfits, 0.002) / np.hypot(misfits.min(), 0.002)
    filled = axes.contourf(
        x,
        y,
        ratios.T,
        MISFIT_LEVELS,
        colors=matplotlib.colormaps["Blues_r"](np.linspace(0.1, 0.9, 6)),
    )
    best = np.unravel_index(misfits.argmin(), misfits.shape)
    axes.plot(x[best[0]], y[best[1]], "+", color="white", ms=9)
    for values, is_near, limit in (
        (x, (ratios < 1.6).any(1), axes.set_xlim),
        (y, (ratios < 1.6).any(0), axes.set_ylim),
    ):
        rows = np.flatnonzero(is_near)
        limit(values[max(rows[0] - 3, 0)], values[min(rows[-1] + 3, values.size - 1)])
    plain_numbers(axes, language)
    return filled


def draw_trade_offs(model: AttenuationModel, path: Path, language: Language) -> None:
    fit, source = model.calibration.path, model.calibration.source
    assert fit
    with new_page(297, 118, dpi=130) as page:
        page.title(language("attenuation.trade_title"), language("attenuation.trade_help"))
        axes = page.axes(22, 28, 68, 72)
        filled = _misfit_map(axes, fit.q0s, path_fit.EXPONENTS, fit.by_exponent, language)
        axes.set(xlabel="Q0", ylabel=language("attenuation.exponent"))
        near, along = page.axes(111, 28, 68, 72), fit.by_exponent.argmin(axis=1)
        rows = np.arange(fit.q0s.size)
        is_good = fit.by_exponent[rows, along] <= fit.as_good
        near.plot(fit.q0s, fit.near_exponents[rows, along], color=SERIES_COLOURS[5], lw=1)
        near.plot(
            fit.q0s[is_good],
            fit.near_exponents[rows, along][is_good],
            ".-",
            color=SERIES_COLOURS[0],
            lw=3,
        )
        near.set(xlabel="Q0", ylabel=language("attenuation.near"), xlim=axes.get_xlim())
        plain_numbers(near, language)
        if source:
            axes = page.axes(200, 28, 68, 72)
            axes.set(xscale="log", xlabel=language("column.stress_bar"), ylabel="κ0 (s)")
            _misfit_map(
                axes, source_fit.STRESSES_BAR, source_fit.KAPPAS_S, source.misfits, language
            )
            _log_x(
                axes,
                (1, 3, 10, 20, 30, 60, 100, 200, 300, 600, 1000, 2000),
                axes.get_xlabel(),
                language,
            )
        bar = page.figure.colorbar(filled, page.axes(273, 28, 4, 72))
        bar.set_ticks(
            MISFIT_LEVELS, labels=[f"× {language.number(level)}" for level in MISFIT_LEVELS]
        )
        page.save(path)
