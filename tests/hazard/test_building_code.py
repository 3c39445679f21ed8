import numpy as np
import pytest
from hazard_samples import CODE_GRID
from helpers import REAL, needs_real, write

from shakemap_fvg import run_hazard
from shakemap_fvg.hazard.building_code import elastic_spectra_g
from shakemap_fvg.readers.hazard.code_grid import read_code_grid


def test_the_spectrum_follows_the_codes_four_branches():
    # Type C: S = 1.7 − 0.6 × 2.5 × 0.2 = 1.4, Tc = 1.05 × 0.3^0.67 = 0.4686 s and Td = 2.4 s.
    periods_s = np.array([0, 0.0781, 0.3, 1, 3])
    on_c, on_a = elastic_spectra_g(np.array([[0.2, 2.5, 0.3]] * 2), np.array([2, 0]), periods_s)
    assert on_c == pytest.approx([0.28, 0.49, 0.7, 0.7 * 0.4686, 0.7 * 0.4686 * 2.4 / 9], rel=1e-3)
    assert on_a[[0, 2, 3]] == pytest.approx([0.2, 0.5, 0.15])


def test_the_grid_is_read_between_nodes_and_return_periods(tmp_path):
    grid, _ = read_code_grid(write(tmp_path / "g.csv", CODE_GRID))
    lon, lat = np.array([13.07, 13.035, 13.5]), np.array([46.25, 46.225, 46.2])
    assert grid.at(lon, lat, 475)[:, 0] == pytest.approx(
        [0.21, 0.205, np.nan], rel=1e-4, nan_ok=True
    )
    halfway = grid.at(lon, lat, (475 * 975) ** 0.5)[0]
    assert halfway == pytest.approx(np.sqrt([0.21 * 0.3, 2.4 * 2.5, 0.33 * 0.35]), rel=1e-4)
    assert np.isnan(grid.at(lon, lat, 2475)).all()


def test_a_grid_in_g_is_known_by_its_values(tmp_path):
    grid, notes = read_code_grid(
        write(tmp_path / "g.csv", "lon,lat,ag475,F0475,Tc475\n13,46,0.25,2.4,0.3")
    )
    assert grid.parameters[0, 0, 0] == 0.25 and notes[0].code == "code_in_g"


@needs_real
def test_ita10_on_point_ruptures_is_near_the_code_but_low_at_trieste_and_cortina(tmp_path):
    towns = write(tmp_path / "t.csv", "Trieste\nCortina d'Ampezzo\nUdine\nVenzone\nPordenone\n")
    options = {"model": "ita10", "ruptures": "point", "towns": towns, "spacing_km": 50}
    ratios = run_hazard(code_grid=REAL / "ntc/spettri2008.csv", **options).building_code.ratio
    assert ratios[0] < 0.85 and ratios[1] == pytest.approx(0.66, abs=0.02)
    assert ratios[2:].between(0.85, 1.15).all()
