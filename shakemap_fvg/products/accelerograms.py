"""The products of `simulate`."""

import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from shakemap_fvg.arrays import G_CM_S2
from shakemap_fvg.language import Language
from shakemap_fvg.notes import Note
from shakemap_fvg.products.folder import replacing
from shakemap_fvg.products.manifest import describe_forecast, describe_inputs
from shakemap_fvg.products.printed.records import draw_town
from shakemap_fvg.products.tables import write_csv
from shakemap_fvg.progress import Progress

if TYPE_CHECKING:
    from shakemap_fvg.analysis.simulation import Simulation
    from shakemap_fvg.motion.records import Record


def write_simulation(
    simulation: "Simulation",
    folder: Path,
    language: Language,
    workers: int | None,
    progress: Progress,
) -> tuple[pd.DataFrame, list[Note]]:
    """Returns the peaks on each ground, and every note."""
    scenario, notes = simulation.scenario, list(simulation.notes)
    stems = file_stems([simulation.towns.names[row] for row in simulation.rows])
    tables: dict[str, list[pd.DataFrame]] = {
        k: [] for k in ("peaks", "measures", "spectra", "fourier")
    }
    manifest: dict[str, object] = {}
    with replacing(folder, manifest, simulation.input_files) as draft:
        (draft.path / "figures").mkdir()
        for done, (stem, town) in enumerate(zip(stems, simulation.run(workers), strict=True), 1):
            for name, parts in tables.items():
                parts.append(getattr(town, name)())
            for one in town.realisations:
                if one.record and one.number < simulation.records_kept:
                    title = f"{scenario.status} {scenario.name}, {stem}, {one.ground}"
                    path = draft.path / "records" / stem / f"{one.ground}-{one.number + 1:03d}"
                    _write_record(one.record, path, f"{title}, realisation {one.number + 1}")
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
        manifest |= describe_inputs(scenario, notes, simulation.input_files, language)
        described = describe_forecast(simulation.forecast)
        manifest |= {key: described[key] for key in ("rupture", "stochastic")}
        manifest["realisations"] = simulation.count
    return peaks, notes


def _ascii(text: str) -> str:
    return re.sub(r"[^ -~]", "", unicodedata.normalize("NFKD", text))


def file_stems(names: Sequence[str]) -> list[str]:
    """Names that are safe on any file system, and all different.

    >>> file_stems(["Sant'Andrea", "../x", "X", "Con"])
    ['sant-andrea', 'x', 'x_2', 'con_1']
    """
    seen: Counter[str] = Counter()
    stems = []
    for name in names:
        stem = re.sub("[^a-z0-9]+", "-", _ascii(name).lower()).strip("-")[:60] or "place"
        seen[stem] += 1
        is_device = re.fullmatch(r"con|prn|aux|nul|com\d|lpt\d", stem)  # reserved on Windows
        stems.append(f"{stem}_{seen[stem]}" if seen[stem] > 1 or is_device else stem)
    return stems


def _write_record(record: "Record", path: Path, title: str) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    axis, acceleration_g = record.axis, record.acceleration_cms2 / G_CM_S2
    cells = np.column_stack([axis.times_s, acceleration_g, record.velocity_cms]).ravel().tolist()
    rows = ("%.6g,%.6e,%.6e\n" * axis.count) % tuple(cells)
    path.with_suffix(".csv").write_text(f"time_s,acceleration_g,velocity_cms\n{rows}", newline="")

    whole_lines, left_over = divmod(axis.count, 5)
    layout = ("%15.6E" * 5 + "\n") * whole_lines + "%15.6E" * left_over + "\n" * bool(left_over)
    path.with_suffix(".at2").write_text(
        "SYNTHETIC RECORD IN PEER FORMAT, FROM SHAKEMAP-FVG\n"
        f"{_ascii(title)}\n"
        "ACCELERATION TIME SERIES IN UNITS OF G\n"
        f"NPTS={axis.count:7d}, DT={axis.step_s:9.6f} SEC\n"
        + layout
        % tuple(acceleration_g.tolist()),
        newline="",
    )
