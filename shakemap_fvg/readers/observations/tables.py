"""Observations in a table or a GIS layer."""

import math
import re
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from shakemap_fvg.base.errors import InputError
from shakemap_fvg.base.notes import Note
from shakemap_fvg.base.text import fold
from shakemap_fvg.intensity.scale import MCS
from shakemap_fvg.motion.imt import Imt
from shakemap_fvg.readers.numbers import is_missing
from shakemap_fvg.readers.observations.measures import (
    LARGEST_LN_SIGMA,
    largest,
    measure_named,
    unit_factor,
    units_of,
)
from shakemap_fvg.readers.observations.report import Report, drop_dbmi_codes, parse_intensity
from shakemap_fvg.readers.places.locations import read_locations
from shakemap_fvg.readers.places.towns import SITE_COLUMNS, towns_at
from shakemap_fvg.readers.tables.table import Column, Table
from shakemap_fvg.site.profile import SoilCurves
from shakemap_fvg.source.frame import LocalFrame

INTENSITY = Column("mcs", ("intensity", "intensita", "intensita mcs", "imcs", "is", "int", "grado"))
SIGMA = Column(
    "mcs_sigma",
    ("intensity_sigma", "intensity_stddev", "sigma", "incertezza"),
    limits=(0, 3),
    meaning="the standard deviation in degrees",
)
LN_SIGMA = Column("ln_sigma", ("sigma_ln",), (), (0, LARGEST_LN_SIGMA), "σ in ln units")
_PEAK_HEADER = re.compile(
    r"(pga|pgv|p?sa[ _]?\(?[0-9][0-9.,p]* ?s?\)?|p?sa[ _]?\(?[.,][0-9]+ ?s?\)?)"
    r"(?:[ _(\[]+([%a-z/ _^*2²]+?)[)\]]?)?"
)
_SIGMA_SUFFIXES = ("sigma", "lnsigma", "sigmaln", "stddev")


def read_observation_table(
    path: Path, curves: Mapping[str, SoilCurves], near: LocalFrame
) -> tuple[list[Report], list[Note]]:
    places = read_locations(path, (*SITE_COLUMNS, INTENSITY, SIGMA, LN_SIGMA), near)
    table, towns = places.table, towns_at(places, curves)
    reports = [
        Report(
            name,
            towns.lon[row],
            towns.lat[row],
            path.name,
            vs30=towns.vs30[row],
            is_class_e=towns.is_class_e[row],
            kappa0_s=math.nan if towns.kappa0_s is None else towns.kappa0_s[row],
            profile=towns.profiles.get(row),
        )
        for row, name in enumerate(towns.names)
    ]
    peak_columns, sigma_columns = _peak_columns(table)
    if not peak_columns and INTENSITY not in table:
        problem = "no observations. Add a column mcs, pga_g, pgv_cms or sa0.3_g."
        raise InputError(problem, path, "header")
    _take_intensities(table, reports)
    for imt, (position, factor) in peak_columns.items():
        limits = -9999, largest(imt) / factor
        values = _numbers_at(table, position, limits, "the peak in the header's unit")
        at = sigma_columns.get(imt, table.positions.get(LN_SIGMA.name))
        ln_sigmas = _numbers_at(table, at, LN_SIGMA.limits, LN_SIGMA.meaning)
        for report, value, ln_sigma in zip(reports, values, ln_sigmas, strict=True):
            if value > 0:
                report.values[imt] = factor * value
                report.ln_sigmas[imt] = 0 if math.isnan(ln_sigma) else ln_sigma
            elif value <= 0:
                report.left_out.append((str(imt), "not_a_value"))
    for report in reports:
        if not (report.values or report.left_out):
            report.left_out.append(("", "empty"))
    return reports, list(towns.notes)


def _take_intensities(table: Table, reports: list[Report]) -> None:
    sigmas = table.numbers(SIGMA, required=False)
    for row, (report, text) in enumerate(zip(reports, table.texts(INTENSITY), strict=True)):
        if is_missing(text):
            continue
        try:
            mcs = parse_intensity(text)
        except ValueError:
            remedy = "Write 7, 7.5, 7-8 or VII-VIII; a spreadsheet may have made a date of 7-8."
            raise table.error(row, INTENSITY, f"'{text:.40}' is no intensity. {remedy}") from None
        if mcs is None:
            report.left_out.append((MCS, "code"))
        else:
            report.values[MCS] = mcs
            report.mcs_sigma = report.mcs_sigma if math.isnan(sigmas[row]) else sigmas[row]
    drop_dbmi_codes(reports)


def _numbers_at(
    table: Table, position: int | None, limits: tuple[float, float], meaning: str
) -> list[float]:
    column, positions = (
        Column("it", (), (), limits, meaning),
        {} if position is None else {"it": position},
    )
    return list(replace(table, positions=positions).numbers(column, required=False).tolist())


def _peak_columns(table: Table) -> tuple[dict[Imt, tuple[int, float]], dict[Imt, int]]:
    """Each measure's position and the factor into g or cm/s; and the position of its σ."""
    columns: dict[Imt, tuple[int, float]] = {}
    sigmas: dict[Imt, int] = {}
    for position, header in enumerate(table.headers):
        if not (match := _PEAK_HEADER.fullmatch(header.lower())):
            continue
        if (imt := measure_named(match[1])) is None:
            raise InputError(f"cannot read the period in '{header}'. Write sa0.3_g.", table.path)
        if (suffix := fold(match[2] or "")) in _SIGMA_SUFFIXES:
            sigmas[imt] = position
            continue
        # OpenQuake's station files have PGA_VALUE, in its own units.
        factor = 1.0 if suffix == "value" else unit_factor(match[2] or "", imt)
        if factor is None or imt in columns:
            problem = "comes twice" if imt in columns else "does not name a known unit"
            remedy = f"Write it once, with one of: {', '.join(units_of(imt))}; as in {imt.column}."
            raise InputError(f"'{header}' {problem}. {remedy}", table.path, "header")
        columns[imt] = position, factor
    return columns, sigmas
