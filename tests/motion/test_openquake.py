"""OpenQuake's models, where it is installed."""

import sys

import numpy as np
import pytest
from helpers import PLANE, RUPTURE, needs_openquake, run_small

from shakemap_fvg import InputError


def test_without_openquake_the_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "openquake.hazardlib", None)
    with pytest.raises(InputError, match=r"\[openquake\]"):
        run_small(model={"name": "oq:Anything"})


@needs_openquake
def test_openquakes_ita18_draws_our_map():
    theirs, ours = (run_small(model={"name": n}) for n in ("oq:LanzanoEtAl2019_RJB_OMO", "ita18"))
    for layer in ours.layers:
        np.testing.assert_allclose(theirs.layers[layer], ours.layers[layer], rtol=1e-5)


@needs_openquake
def test_a_model_that_needs_the_hanging_wall_side():
    result = run_small(model={"name": "oq:AbrahamsonSilva1997"})
    assert 7 < result.towns.mcs.max() < 10


@needs_openquake
@pytest.mark.parametrize(
    ("name", "rupture", "message"),
    [
        ("CampbellBozorgnia2014", RUPTURE | PLANE, "needs z2pt5"),
        ("BooreEtAl2014", RUPTURE, r"needs rake.*rupture\.rake"),
        ("BooreEtAl214", RUPTURE, "Did you mean 'BooreEtAl2014'"),
    ],
)
def test_a_missing_input_is_named(name, rupture, message):
    with pytest.raises(InputError, match=message):
        run_small(model={"name": f"oq:{name}"}, rupture=rupture)
