"""What earlier releases wrote and offered keeps working."""

import inspect
from pathlib import Path

import pytest

import shakemap_fvg
from shakemap_fvg import load_scenario, run

RELEASED = Path(__file__).parent / "released"


def test_a_format_1_scenario_and_its_table_open_whole():
    result = run(load_scenario(RELEASED / "format-1.toml"))
    assert result.towns.site_method.tolist() == ["vs30", "vs30", "column"]
    assert result.towns.vs30.tolist() == pytest.approx([400, 230, 415], abs=0.5)
    assert "sa0.5" in result.layers and result.observations.observed.dropna().tolist() == [7, 6.5]


def test_the_python_interface():
    assert set(shakemap_fvg.__all__) >= {"InputError", "Result", "Scenario", "load_scenario", "run"}
    keywords = {"model", "towns", "towns_crs", "vs30", "spacing_km", "observations"}
    assert keywords <= set(inspect.signature(load_scenario).parameters)
    assert list(inspect.signature(shakemap_fvg.Result.write).parameters)[1:4] == [
        "folder",
        "products",
        "lang",
    ]
