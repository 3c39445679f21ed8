"""A study's tables, rasters and scenario files."""

from pathlib import Path

import pandas as pd

from shakemap_fvg.base.language import Language
from shakemap_fvg.products.data.rasters import write_rasters
from shakemap_fvg.products.data.scenario_text import plain_toml
from shakemap_fvg.products.data.tables import write_csv, write_geojson
from shakemap_fvg.products.hazard import words
from shakemap_fvg.workflows.hazard.result import StudyResult

TABLES = (
    "towns", "return_periods", "controlling", "mcs", "building_code", "spectra", "curves",
    "disaggregation",
)  # fmt: skip
MARK = "STUDY: no substitute for the official map"


def tables_of(result: StudyResult) -> dict[str, pd.DataFrame]:
    return {name: table for name in TABLES if len((table := getattr(result, name)).columns)}


def write(result: StudyResult, folder: Path, language: Language) -> None:
    for name, table in tables_of(result).items():
        write_csv(table.assign(map_status=MARK), folder / f"{name}.csv")
    title, notice = result.study.heading(language.code), language("status.STUDY_meaning")
    for name in ("towns", "sources"):
        path = folder / f"{name}.geojson"
        write_geojson(getattr(result, name), path, title=title, status="STUDY", notice=notice)
    tags = {
        "TITLE": title,
        "STATUS": result.study.status,
        "MODEL": words.scope_sentence(result, language),
        "LIMITS": " ".join(words.cautions(result, language)),
    }
    styles = words.layer_styles(result, language)
    write_rasters(result.layers, result.grid, styles, tags, folder, language)
    for name, document in result.scenarios.items():
        (home := folder / "scenarios").mkdir(exist_ok=True)
        (home / f"{name}.toml").write_bytes(plain_toml(document, home).encode())
