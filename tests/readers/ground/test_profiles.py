"""Soil profiles as borehole logs give them."""

import pytest
from helpers import write

from shakemap_fvg import InputError
from shakemap_fvg.readers.ground.profiles import read_profile
from shakemap_fvg.readers.ground.soil import read_curves


def profile_of(path, header, *depths, weights=(1.8, 2, 2.3), last="calcare"):
    rows = zip(
        depths, ("argilla limosa", "sandy gravel", last), weights, (180, 450, 900), strict=True
    )
    text = "\n".join([f"{header};Vs", *(";".join(map(str, row)) for row in rows)])
    return read_profile(write(path / "p.csv", text), read_curves())


@pytest.mark.parametrize(
    ("header", "depths"),
    [
        ("depth", (0, 3, 13)),
        ("profondità", (3, 13, "")),
        ("profondità", (-3, -13, -30)),
        ("da (m);a (m)", ("0;3", "3;13", "13;")),
        ("tetto", (0, 3, 13)),
    ],
)
def test_depths_for_thickness(tmp_path, header, depths):
    profile = profile_of(tmp_path, f"{header};litologia;densità", *depths)
    assert [(x.thickness_m, x.lithology) for x in profile.layers] == [(3, "clay"), (10, "gravel")]


@pytest.mark.parametrize(
    ("header", "factor"),
    [
        ("γ (kN/m³)", 9.80665),
        ("unit weight", 9.80665),
        ("densità [kN/m3]", 9.80665),
        ("peso di volume (t/m3)", 1),
        ("density (kg/m3)", 1000),
    ],
)
def test_weights(tmp_path, header, factor):
    profile = profile_of(
        tmp_path, f"h;litologia;{header}", 3, 10, "", weights=[factor * w for w in (1.8, 2, 2.3)]
    )
    assert [x.density_g_cm3 for x in (*profile.layers, profile.half_space)] == pytest.approx(
        [1.8, 2, 2.3]
    )


@pytest.mark.parametrize(
    ("header", "depths", "last", "words"),
    [
        ("da;a", ("0;3", "4;13", "13;"), "roccia", "no gap"),
        ("depth", (3, 2, ""), "roccia", "no gap"),
        ("depth", (3, 13, 30), "sabbia", "is no rock"),
    ],
)
def test_depths_that_make_no_column(tmp_path, header, depths, last, words):
    with pytest.raises(InputError, match=f"row .*{words}"):
        profile_of(tmp_path, f"{header};litologia;densità", *depths, last=last)
