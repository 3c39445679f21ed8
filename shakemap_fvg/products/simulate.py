"""The folder of `simulate`."""

from pathlib import Path

import pandas as pd

from shakemap_fvg.base.language import Language
from shakemap_fvg.base.notes import Note
from shakemap_fvg.base.progress import Progress
from shakemap_fvg.base.text import file_stems
from shakemap_fvg.products.data.accelerograms import write_record
from shakemap_fvg.products.data.tables import write_csv
from shakemap_fvg.products.data.workbook import write_workbook
from shakemap_fvg.products.folder import replacing
from shakemap_fvg.products.manifest import describe_inputs, describe_method
from shakemap_fvg.products.printed.records import draw_town
from shakemap_fvg.workflows.simulate.result import Simulation


def write_simulation(
    simulation: Simulation,
    folder: Path,
    language: Language,
    progress: Progress,
    *,
    with_figures: bool = True,
) -> tuple[pd.DataFrame, list[Note]]:
    """Returns the peaks on each ground, and every note."""
    scenario, notes = simulation.scenario, list(simulation.notes)
    stems = file_stems(simulation.names)
    tables: dict[str, list[pd.DataFrame]] = {
        k: [] for k in ("peaks", "measures", "spectra", "fourier")
    }
    manifest: dict[str, object] = {}
    with replacing(folder, manifest, simulation.input_files) as draft:
        for done, (stem, town) in enumerate(zip(stems, simulation.towns, strict=True), 1):
            for name, parts in tables.items():
                parts.append(getattr(town, name)())
            for one in town.realisations:
                if one.record and one.number < simulation.records_kept:
                    title = f"{scenario.status} {scenario.name}, {stem}, {one.ground}"
                    path = draft.path / "records" / stem / f"{one.ground}-{one.number + 1:03d}"
                    write_record(one.record, path, f"{title}, realisation {one.number + 1}")
            if with_figures:
                (draft.path / "figures").mkdir(exist_ok=True)
                draw_town(town, simulation, draft.path / "figures" / f"{stem}.png", language)
            notes += town.notes()
            progress("Simulating", done, len(stems))

        whole = {name: pd.concat(parts) for name, parts in tables.items()}
        peaks = whole.pop("peaks")
        for name, ground in (("peaks", "rock"), ("surface_peaks", "surface")):
            whole[name] = peaks[peaks.ground == ground].drop(columns="ground")
        whole["realisations"] = whole.pop("measures")
        for name, table in whole.items():
            write_csv(table.assign(map_status=scenario.status), draft.path / f"{name}.csv")
        write_workbook(whole, draft.path, scenario, language)
        manifest |= describe_inputs(scenario, notes, simulation.input_files, language)
        described = describe_method(simulation.rupture, simulation.method)
        manifest |= {key: described[key] for key in ("rupture", "stochastic")}
        manifest["realisations"] = simulation.count
    return peaks, notes
