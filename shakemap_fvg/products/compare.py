"""The folder of `compare`."""

from pathlib import Path

from shakemap_fvg.base.language import Language
from shakemap_fvg.products.data.tables import write_csv
from shakemap_fvg.products.data.workbook import write_workbook
from shakemap_fvg.products.folder import replacing
from shakemap_fvg.products.manifest import describe_inputs
from shakemap_fvg.products.printed.comparison import draw_panels
from shakemap_fvg.workflows.compare import Comparison


def write_comparison(comparison: Comparison, folder: Path, language: Language) -> list[Path]:
    scenario = comparison.scenario
    manifest = describe_inputs(scenario, comparison.notes, comparison.input_files, language)
    manifest["models"] = [{"name": n, "citation": c} for n, c in comparison.citations.items()]
    curves = [
        (imt, f"{imt} ({rows.unit.iloc[0]})", rows)
        for imt, rows in comparison.attenuation.groupby("imt")
    ]
    spectra = [
        (language("compare.at_km", km=km), "SA (g)", rows)
        for km, rows in comparison.spectra.groupby("repi_km")
    ]
    with replacing(folder, manifest, comparison.input_files) as draft:
        tables = {name: getattr(comparison, name) for name in ("towns", "attenuation", "spectra")}
        for name, table in tables.items():
            write_csv(table.assign(map_status=scenario.status), draft.path / f"{name}.csv")
        write_workbook(tables, draft.path, scenario, language)
        distance_axis = "repi_km", f"{language('layer.repi')} (km)"
        draw_panels(comparison, curves, distance_axis, draft.path / "attenuation.png", language)
        if spectra:
            period_axis = "period_s", language("web.period")
            draw_panels(comparison, spectra, period_axis, draft.path / "spectra.png", language)
    return draft.delivered
