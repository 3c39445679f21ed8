"""Which municipalities get a sheet."""

import re
from collections.abc import Sequence

import geopandas as gpd

from shakemap_fvg.base.errors import InputError, located, suggest
from shakemap_fvg.base.text import fold
from shakemap_fvg.region import gazetteer, geography

_PROVINCE = re.compile(r"(?i)\s*(prov(\.|incia\b|ince\b).*|[a-z]{2}\s*)")


def choose_municipalities(names: Sequence[str], provinces: Sequence[str]) -> gpd.GeoDataFrame:
    """With the lon and lat of their centres. A name may also be a province, a region or `all`."""
    if not (names or provinces):
        raise InputError("name a municipality, as in --municipality Sacile; or a province, or all.")
    known = geography.municipalities()
    with located("options", "--province"):
        codes = {code for name in provinces for code in _of_province(name)}
    with located("options", "--municipality"):
        codes |= {code for name in names for code in _codes(name)}
    centres = geography.towns()[["istat_code", "lon", "lat"]]
    return known[known.istat_code.isin(codes)].merge(centres).sort_values("name", ignore_index=True)


def _of_province(name: str) -> list[str]:
    known = geography.municipalities()
    if not (code := gazetteer.province_code(name)):
        raise InputError(f"'{name}' is no built-in province. {suggest(name, set(known.province))}")
    return list(known.istat_code[known.province_code == code])


def _codes(name: str) -> list[str]:
    known = geography.municipalities()
    region = geography.HOME_REGION if fold(name) in ("all", "tutti", "fvg") else name
    if (within := known.region.map(lambda one: fold(one.split("/")[0])) == fold(region)).any():
        return list(known.istat_code[within])
    if _PROVINCE.fullmatch(name) and (gazetteer.province_code(name) or len(name.strip()) > 2):
        return _of_province(name)
    town = geography.towns().iloc[gazetteer.find_typed(name, "name its province")]
    if not town.istat_code:
        regions = ", ".join(known.region.unique())
        raise InputError(f"'{name}' is no municipality of {regions}. Map it with `run`.")
    return [town.istat_code]
