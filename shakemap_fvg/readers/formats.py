"""Formats that people may hand us in the wrong place, or that we do not read: known by name."""

import re
import zipfile
from contextlib import suppress
from pathlib import Path

from shakemap_fvg.base.errors import InputError

_RUPTURE = "Give the event as QuakeML or event.xml, or its plane under [rupture]."
_PEAKS = "`measure` turns records into a table of peaks, which --observations takes."
_EXPORT = "Export it as GeoPackage, GeoJSON or CSV."
_SOURCES = "Give one rupture, or use `hazard --sources`."
_TOWNS = "Name it with --towns, --observations or --vs30, after a scenario."
# A pattern in the first bytes, or a suffix; what it is; the remedy.
_FORMATS: tuple[tuple[bytes | str, str, str], ...] = (
    (rb"\A%PDF", "a PDF", "Save its table as XLSX or CSV."),
    (rb"\A\x89HDF", "an HDF5 or netCDF file", "Give the input files that it was made from."),
    (rb"\A(II\*\0|MM\0\*)", "a GeoTIFF", "If it holds Vs30, name it with --vs30."),
    (rb"\A(\x89PNG|\xff\xd8\xff)", "a picture", "Give the data that it shows."),
    (rb"\A(Rar!|7z\xbc\xaf|\x1f\x8b|\xfd7zXZ)", "a RAR, 7z, gzip or xz archive", "Unpack it."),
    (rb"\AAC10\d\d|\A\s*0\s+SECTION\s", "a CAD drawing (DWG or DXF)", _EXPORT),
    (rb"\A(\d{6}[DRQM][ \0]|MS\x03)", "a miniSEED waveform", _PEAKS),
    (rb"\A(fgb\x03|PAR1)", "a FlatGeobuf or Parquet file", _EXPORT),
    (rb"<FDSNStationXML", "StationXML, which has no peaks", _PEAKS),
    (rb"<shakemap_grid", "a ShakeMap grid.xml, which is a result", "Give its event folder."),
    (rb"<seiscomp", "SeisComP XML (SC3ML)", _RUPTURE),
    (rb"<(\w+:)?FeatureCollection", "a GML layer", _EXPORT),
    (rb"<qgis[ >]", "a QGIS project or style", "Give the layer's own file."),
    (rb"(?i)<(!doctype )?html", "a web page", "Download the data file itself."),
    (rb"<(\w+:)?stationlist", "a ShakeMap station list", "Name it with --observations."),
    (rb"<(\w+:)?(sourceModel|logicTree)", "an OpenQuake source model", _SOURCES),
    (rb'"generator": "shakemap-fvg"', "the manifest of a run", "Give its scenario file."),
    (rb"(?m)^\s*calculation_mode\s*=", "an OpenQuake job.ini", "Give its rupture's XML file."),
    (rb"(?m)^\[(modeling|gmpe_sets|interp)\]", "a ShakeMap model.conf", "Give its event folder."),
    (rb"(?m)^event name:", "a CMTSOLUTION moment tensor", _RUPTURE),
    (rb"(?m)^CENTROID:", "a Global CMT NDK file", _RUPTURE),
    (rb"(?i)fault_segments\s*=", "a USGS finite-fault .param file", "Give its .fsp or GeoJSON."),
    (rb"\A\s*[12]\.0\s+(#.*\s+)*(PLANE|POINTS)\s", "a Standard Rupture Format file", _RUPTURE),
    (rb"#reg1=", "a Coulomb input file", "Give its .fsp or GeoJSON."),
    (rb"DATA_TYPE\s+(BULLETIN|EVENT)", "an ISF bulletin", _RUPTURE),
    (rb"(?m)^seed,mag,rake", "an OpenQuake rupture CSV", "Give the rupture as NRML."),
    (rb"NPTS\s*=.*DT\s*=|\AEVENT_NAME:", "an accelerogram (AT2 or ESM text)", _PEAKS),
    (".sac", "a SAC waveform", _PEAKS),
    (".mat", "a MATLAB file", "For a SRCMOD model, give its .fsp."),
    (".slp", "a SRCMOD .slp file", "Give the model's .fsp."),
    (".doc .docx .odt .rtf", "a text document", "Save its table as XLSX or CSV."),
    (".dbf .shx .prj .cpg", "a part of a Shapefile", "Give the .shp beside it."),
    (".qgz .qgs .mxd .lyr", "a GIS project", "Give the layer's own file."),
    (".mdb .accdb .sqlite .tab .mif", "a database or MapInfo file", _EXPORT),
    (".yaml .yml", "YAML", "A scenario is TOML: `shakemap-fvg new NAME` writes one."),
)
_TABLES = (".csv .tsv .xlsx .xls .ods", "a table", _TOWNS)


def refuse_known_format(
    path: Path, start: bytes | None = None, *, tables: bool = False, unless: bytes = b""
) -> None:
    """With `tables`, those are out of place too. A file that holds `unless` is let through."""
    if start is None:
        with path.open("rb") as file:
            start = file.read(4000)
    if unless and unless in start:
        return
    for sign, name, remedy in (*_FORMATS, *([_TABLES] if tables else [])):
        if isinstance(sign, bytes) and not re.search(sign, start[:4000]):
            continue
        if isinstance(sign, bytes) or path.suffix.lower() in sign.split():
            raise InputError(f"this is {name}, and is not read here. {remedy}", path)
    with suppress(zipfile.BadZipFile, OSError), zipfile.ZipFile(path) as archive:
        if any(name.lower().endswith("event.xml") for name in archive.namelist()):
            raise InputError(
                "this is a zipped ShakeMap event. Unzip it, and give the folder.", path
            )
