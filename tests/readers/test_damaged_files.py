"""Whatever is done to a file, its reader gives a result or an InputError."""

import random
import re

import pytest
import source_samples as sample
from helpers import SMALL_TOML

from shakemap_fvg import InputError, load_scenario
from shakemap_fvg.base.resources import shipped_profiles
from shakemap_fvg.readers.ground.soil import read_curves, read_profile, read_spectrum
from shakemap_fvg.readers.observations.read import read_observations
from shakemap_fvg.readers.places.towns import read_towns
from shakemap_fvg.readers.ruptures.slip import read_slip
from shakemap_fvg.shaking.source_setup import build_grid, build_rupture
from shakemap_fvg.source.frame import LocalFrame
from shakemap_fvg.workflows.predict import predict_table

CURVES, NEAR = read_curves(), LocalFrame(13.25, 46.29)
ROUNDS = 300
PIECES = [
    "", "0", "-1", "1e999", "1e-320", "nan", "inf", "None", "null", "true", "9" * 400, "[]", "{}", "[[", '"',
    "'", ",", ";", "\t", "\n", "<", ">", "&", "\\", "é", "٣", "²", "\0", "\ufeff", "90", "180", "#", "=", "~x", "..",
]  # fmt: skip


def as_scenario(path):
    scenario = load_scenario(path)
    build_grid(scenario, build_rupture(scenario)[0])


def as_towns(path):
    read_towns(path, CURVES, NEAR)


def as_observations(path):
    read_observations([path], CURVES, NEAR)


ORIGIN = {"lon": sample.LON, "lat": sample.LAT, "depth": 7, "mag": 6.3}
EXTRAS = '[model]\nimts = ["PGA"]\n[site]\nvs30 = [400, "slope"]\n[stochastic]\nslip = "k2"\namplification = "none"\n'
POINT = '{"type":"Feature","properties":{"name":"A","vs30":300},"geometry":{"type":"Point","coordinates":[13.1,46.2]}}'
READERS = {
    "s.toml": (SMALL_TOML + EXTRAS, as_scenario),
    "event.xml": (sample.EVENT, as_scenario),
    "rupture.json": (sample.rupture_json([sample.ring()], **ORIGIN), as_scenario),
    "x_fault.txt": (sample.fault_text(sample.ring()), as_scenario),
    "plane.xml": (
        sample.nrml("singlePlaneRupture", sample.planar_surface(sample.ring())),
        as_scenario,
    ),
    "simple.xml": (sample.SIMPLE_FAULT, as_scenario),
    "quake.xml": (sample.QUAKEML, as_scenario),
    "fdsn.txt": (sample.FDSN, as_scenario),
    "towns.csv": (
        "nome;lon;lat;vs30;ec8;profilo;crs\nA;13,1;46°10'5\";300;B;sacile;4326\nB;13;46;;;;\n",
        as_towns,
    ),
    "x_dat.xml": (sample.STATION_XML, as_observations),
    "stationlist.json": (sample.STATION_JSON, as_observations),
    "felt.csv": (
        "name;lon;lat;mcs;sigma;PGA (%g);sa0.3_g\nA;13;46;VII-VIII;0,3;5;\nB;13,1;46;6;;;0,2\n",
        as_observations,
    ),
    "list.txt": ("Udine\n030043\n", as_towns),
    "towns.geojson": (POINT, as_towns),
    "profile.csv": (
        shipped_profiles()["sacile"].read_text(),
        lambda path: read_profile(path, CURVES),
    ),
    "curves.csv": (
        "lithology,strain,g/gmax,damping\npeat,1e-6,1,0.01\npeat,1e-3,0.5,0.1\n",
        read_curves,
    ),
    "spectrum.csv": ("period_s,rock_sa_g\n0,0.1\n0.1,0.2\n0.5,0.2\n1,0.1\n", read_spectrum),
    "slip.csv": ("1,2,3\n4,5,6\n", read_slip),
    "rows.csv": (
        "model,imt,mw,rake,vs30,rjb_km\nita18,SA(0.3),6,90,800,20\nsp87,PGA,5,,400,3\n",
        predict_table,
    ),
}


def damaged(text, chance):
    tokens = re.findall(r"[\w.]+|.", text, re.DOTALL)
    for _ in range(chance.randint(1, 3)):
        at = chance.choice(
            [i for i, token in enumerate(tokens) if token[:1].isdigit() or chance.random() < 0.4]
            or [0]
        )
        tokens[at] = chance.choice(
            [chance.choice(PIECES), chance.choice(PIECES), chance.choice(tokens)]
        )
    data = "".join(tokens).encode(chance.choice(["utf-8"] * 9 + ["utf-16"]))
    return data[: chance.randrange(len(data) + 1)] if chance.random() < 0.1 else data


@pytest.mark.parametrize("name", READERS)
def test_a_result_or_a_clear_error(tmp_path, name):
    text, read = READERS[name]
    (path := tmp_path / name).write_text(text)
    if name == "x_fault.txt":
        (tmp_path / "event.xml").write_text(sample.EVENT)
    read(path)
    refused = 0
    for seed in range(ROUNDS):
        path.write_bytes(damaged(text, random.Random(seed)))
        try:
            read(path)
        except InputError as error:
            refused += 1
            assert len(error.problem) > 15, seed
    assert 0 < refused < ROUNDS
