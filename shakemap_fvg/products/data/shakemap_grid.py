"""ShakeMap's grid.xml and uncertainty.xml, for ShakeCast and OpenQuake."""

from contextlib import ExitStack
from datetime import UTC, datetime
from pathlib import Path
from xml.sax.saxutils import quoteattr

import numpy as np

from shakemap_fvg.base.language import Language
from shakemap_fvg.base.text import one_line
from shakemap_fvg.base.times import parse_time
from shakemap_fvg.base.version import __version__
from shakemap_fvg.products.common.summary import cautions
from shakemap_fvg.workflows.run.geographic import GeographicGrid
from shakemap_fvg.workflows.run.result import RunResult

_MEASURES = {"PGA": "%g", "PGV": "cm/s", "PSA03": "%g", "PSA10": "%g", "PSA30": "%g"}
_PLACE = {"LON": "dd", "LAT": "dd"}
FILES = {
    "grid.xml": {**_PLACE, "MMI": "intensity", **_MEASURES, "SVEL": "m/s"},
    "uncertainty.xml": {
        **_PLACE,
        "STDMMI": "intensity",
        **{f"STD{name}": f"ln({unit})" for name, unit in _MEASURES.items()},
    },
}


def write(result: RunResult, folder: Path, language: Language, grid: GeographicGrid) -> None:
    with ExitStack() as stack:
        files = {name: stack.enter_context((folder / name).open("wb")) for name in FILES}
        for name, units in FILES.items():
            files[name].write(
                _head(result, grid, units, language).encode("ascii", "xmlcharrefreplace")
            )
        for block in grid.blocks:
            for name, units in FILES.items():
                values = np.column_stack([block[field] for field in units])
                line = "%.6f %.6f" + " %.4g" * (len(units) - 2) + "\n"
                files[name].write((line * len(values) % tuple(values.ravel().tolist())).encode())
        for file in files.values():
            file.write(b"</grid_data>\n</shakemap_grid>\n")


def _tag(tag: str, end: str = "/", /, **attributes: object) -> str:
    texts = {k: f"{v:.10g}" if isinstance(v, float) else str(v) for k, v in attributes.items()}
    pairs = (f"{key}={quoteattr(one_line(text, 300))}" for key, text in texts.items())
    # mapio ends the header at the first line that holds this word, even in a title.
    return f"<{tag} {' '.join(pairs).replace('grid_data', 'grid&#95;data')}{end}>"


def _head(
    result: RunResult, grid: GeographicGrid, units: dict[str, str], language: Language
) -> str:
    scenario, rupture = result.scenario, result.rupture
    time = parse_time(scenario.time or "")
    now = datetime.now(UTC).strftime("%Y-%m-%dT%H:%M:%S")
    return "\n".join(
        [
            '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>',
            _tag(
                "shakemap_grid",
                "",
                xmlns="http://earthquake.usgs.gov/eqcenter/shakemap",
                event_id=scenario.name,
                shakemap_id=scenario.name,
                shakemap_version=1,
                code_version=f"shakemap-fvg {__version__}",
                process_timestamp=now,
                shakemap_originator="shakemap-fvg",
                map_status="AUTOMATIC",
                shakemap_event_type="SCENARIO" if scenario.hypothetical else "ACTUAL",
                intensity_scale="MCS",
            ),
            "<!-- The fields MMI and STDMMI hold MCS intensity, under the names that readers",
            "expect. Ground motion is the larger horizontal component.",
            *cautions(result, language),
            "-->",
            _tag(
                "event",
                event_id=scenario.name,
                magnitude=rupture.mw,
                depth=rupture.depth_km,
                lat=rupture.lat,
                lon=rupture.lon,
                event_timestamp=time.isoformat(timespec="seconds") if time else now,
                event_network="",
                event_description=scenario.heading(language.code),
            ),
            _tag(
                "grid_specification",
                lon_min=grid.lons[0],
                lat_min=grid.lats[-1],
                lon_max=grid.lons[-1],
                lat_max=grid.lats[0],
                nominal_lon_spacing=grid.step_deg,
                nominal_lat_spacing=grid.step_deg,
                nlon=grid.lons.size,
                nlat=grid.lats.size,
            ),
            *(
                _tag("grid_field", index=index, name=name, units=unit)
                for index, (name, unit) in enumerate(units.items(), start=1)
            ),
            "<grid_data>\n",
        ]
    )
