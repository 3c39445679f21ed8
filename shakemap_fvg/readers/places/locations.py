"""Where the rows of a table lie: degrees, projected coordinates, GIS geometry or a municipality."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, partial
from pathlib import Path

import numpy as np
import shapely

from shakemap_fvg.base.arrays import Floats, Integers
from shakemap_fvg.base.errors import InputError
from shakemap_fvg.base.grid import LONLAT, parse_crs, transformer
from shakemap_fvg.base.notes import Note, assumption
from shakemap_fvg.readers.numbers import is_missing, parse_angle
from shakemap_fvg.readers.tables.layers import is_layer, read_layer
from shakemap_fvg.readers.tables.table import Column, Table, match_columns, read_table
from shakemap_fvg.region import geography
from shakemap_fvg.region.gazetteer import find_town, names_another_municipality
from shakemap_fvg.source.frame import LocalFrame

_DEGREES = ("deg", "degrees", "gradi", "wgs84", "gradi decimali", "dd", "dms", "gms")
NAME = Column(
    "name", ("nome", "denominazione", "town", "localita", "site", "sito", "station", "stazione")
)
MUNICIPALITY = Column("municipality", ("comune", "nome comune", "denominazione comune", "comuni"))
ISTAT_CODE = Column(
    "istat_code", ("codice istat", "cod istat", "istat", "pro_com_t", "pro_com", "codice comune")
)
LON = Column(
    "lon",
    ("longitude", "longitudine", "long", "lng"),
    _DEGREES,
    limits=(-180, 180),
    meaning="degrees east (projected coordinates go in columns x and y)",
)
LAT = Column(
    "lat",
    ("latitude", "latitudine"),
    _DEGREES,
    limits=(-90, 90),
    meaning="degrees north (projected coordinates go in columns x and y)",
)
X = Column("x", ("easting", "est", "east", "coord x", "coordinata x", "e"), ("m", *_DEGREES))
Y = Column("y", ("northing", "nord", "north", "coord y", "coordinata y", "n"), ("m", *_DEGREES))
CRS = Column("crs", ("epsg", "srid", "sistema di riferimento"))
PROVINCE = Column("province", ("provincia", "prov", "sigla provincia", "sigla", "pr"))
LOCATION_COLUMNS = (NAME, MUNICIPALITY, ISTAT_CODE, LON, LAT, X, Y, CRS)

FARTHEST_KM = 3000
MOST_FAULTS_NAMED = 20


@dataclass(frozen=True, eq=False)
class Locations:
    table: Table
    names: list[str]
    lon: Floats
    lat: Floats
    used: tuple[Column, ...]
    town_rows: Integers | None = None  # into geography.towns(), where the file only names places
    notes: tuple[Note, ...] = ()


def read_locations(
    path: Path, columns: Sequence[Column], near: LocalFrame, crs: str | None = None
) -> Locations:
    """Read a table or layer of places about the epicentre `near`, with more `columns`."""
    columns = (*LOCATION_COLUMNS, *columns)
    notes: tuple[Note, ...] = ()
    if is_layer(path):
        table, geometries = read_layer(path, columns, ("Point", "Polygon"), crs)
        lon, lat = shapely.get_coordinates(shapely.point_on_surface(geometries)).T
        if shapely.get_num_coordinates(geometries).max() > 1:
            notes = (assumption("areas_as_points", file=path.name),)
        used: tuple[Column, ...] = (LON, LAT)
    else:
        table = read_table(path, columns, bare=MUNICIPALITY)
        if not (LON in table or LAT in table or (X in table and Y in table)):
            return _of_municipalities(table)
        lon, lat, used = _coordinates(table, crs)
    _check_near(table, lon, lat, near)
    label = next((column for column in (NAME, MUNICIPALITY, ISTAT_CODE) if column in table), NAME)
    names = [
        name or f"{table.row_word} {number}"
        for name, number in zip(table.texts(label), table.row_numbers, strict=True)
    ]
    return Locations(table, names, lon, lat, (*used, label), notes=notes)


def _coordinates(table: Table, crs: str | None) -> tuple[Floats, Floats, tuple[Column, ...]]:
    has_degrees = LON in table or LAT in table
    east, north = (LON, LAT) if has_degrees else (X, Y)
    systems = np.array([crs or text for text in table.texts(CRS)])
    if has_degrees and systems.any():  # a stated CRS may make them metres after all
        east, north = Column(LON.name), Column(LAT.name)
    x = table.numbers(east, required=True, parse=partial(parse_angle, hemispheres="EWO"))
    y = table.numbers(north, required=True, parse=partial(parse_angle, hemispheres="NS"))
    in_degrees = (np.abs(x) <= 180) & (np.abs(y) <= 90)
    for system in np.unique(systems):
        rows = systems == system
        name = f"EPSG:{system}" if system.isdigit() else str(system) or LONLAT
        try:
            is_geographic = parse_crs(name).is_geographic
        except InputError as error:
            raise table.error(int(rows.argmax()), CRS, error.problem) from None
        if is_geographic and (wrong := rows & ~in_degrees).any():
            raise table.error(
                int(wrong.argmax()),
                east,
                "these coordinates are not degrees. State their system in a column 'crs', or with "
                "towns_crs or --towns-crs, as in EPSG:6708.",
            )
        if has_degrees and not is_geographic:  # degrees beside the projected pair that it describes
            rows &= ~in_degrees
        x[rows], y[rows] = transformer(name, LONLAT).transform(x[rows], y[rows])
    return x, y, (LON, LAT) if has_degrees else ()


def _check_near(table: Table, lon: Floats, lat: Floats, near: LocalFrame) -> None:
    with np.errstate(invalid="ignore"):
        away_km = np.hypot(*near.to_km(lon, lat))
        swapped_km = np.hypot(*near.to_km(lat, lon))
    swapped = (away_km > 500) & (swapped_km < away_km / 3)
    if (wrong := swapped | ~(away_km < FARTHEST_KM)).any():
        index = int(wrong.argmax())
        place = f"lon {lon[index]:g}, lat {lat[index]:g}"
        problem = (
            "latitude and longitude look swapped. Exchange them."
            if swapped[index]
            else "check the coordinates, their order and their coordinate system."
        )
        raise table.error(index, None, f"{place} is far from the earthquake: {problem}")


def _town_rows(table: Table, keys: list[Column]) -> list[int]:
    """The first of `keys` that a row fills in decides, and the rest must not contradict it."""
    # Matched only now, since a title such as "Provincia;Udine" must not pass for the header.
    at = match_columns(table.headers, [PROVINCE]).get(PROVINCE.name)
    provinces = table.cells[at[0]] if at else [""] * len(table)
    find, rows = cache(find_town), []
    faults: dict[str, InputError] = {}
    for index, (province, *texts) in enumerate(
        zip(provinces, *map(table.texts, keys), strict=True)
    ):
        given = {c: text for c, text in zip(keys, texts, strict=True) if not is_missing(text)}
        column, text = next(iter(given.items()), (keys[0], ""))
        if text in faults:
            continue
        try:
            rows.append(find(text, "" if is_missing(province) else province))
            if names_another_municipality(given.get(MUNICIPALITY, ""), rows[-1]):
                raise InputError(f"{text} is not the code of {given[MUNICIPALITY]}. Correct one.")
        except InputError as error:
            faults[text] = table.error(index, column, error.problem)
            if len(faults) == MOST_FAULTS_NAMED:
                break
    if faults:
        (_, first), *rest = faults.items()
        if rest:
            first.problem += f" Check also: {', '.join(f'{text:.40}' for text, _ in rest)}."
        raise first
    return rows


def _of_municipalities(table: Table) -> Locations:
    keys = [column for column in (ISTAT_CODE, MUNICIPALITY, NAME) if column in table]
    if not keys:
        table.require(LON, LAT)
    rows = _town_rows(table, keys)
    chosen = geography.towns().iloc[rows]
    names = chosen["name"].tolist()
    if NAME in table and len(keys) > 1:  # facilities, placed by their municipality
        names = [own or name for own, name in zip(table.texts(NAME), names, strict=True)]
    used = (ISTAT_CODE, NAME if NAME in table else MUNICIPALITY)
    note = assumption("placed_at_town_centres", file=table.path.name)
    lon, lat = chosen.lon.to_numpy(), chosen.lat.to_numpy()
    return Locations(table, names, lon, lat, used, np.array(rows), (note,))
