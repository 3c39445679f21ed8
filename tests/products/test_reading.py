"""What a reader takes from the products: headlines, names, spectra, and the views in a notebook."""

import folium
import numpy as np
import pytest
from helpers import AWKWARD_NAMES, RUPTURE, pdf_pages, run_small, write
from matplotlib.figure import Figure
from playwright.sync_api import expect

from shakemap_fvg import InputError, load_scenario, run
from shakemap_fvg.products.common.canvas import to_mercator

SCHOOLS = """Denominazione;Latitudine;Longitudine;Categoria sottosuolo
Scuola primaria Piovega;46,2690;13,1260;C
ISIS D'Aronco;46,2745;13,1215;B
Asilo Ospedaletto;46,2985;13,1190;
Ponte di Braulins;46,2905;13,0951;C
Ospedale San Michele;46,2702;13,1290;B
"""
NAMES = [line.split(";")[0] for line in SCHOOLS.splitlines()[1:]]


@pytest.fixture(scope="module")
def gemona(tmp_path_factory):
    towns = write(tmp_path_factory.mktemp("gemona") / "t.csv", SCHOOLS)
    grid = {"bounds": [13.07, 46.23, 13.22, 46.33], "spacing_km": 0.5}
    return run_small(site={"towns": towns}, grid=grid)


def names_on(figure):
    """Each with its box, which must lie within the frame and clear of the others."""
    axes = figure.axes[1]
    boxes = [(text.get_text(), text.get_window_extent()) for text in axes.texts]
    for index, (name, box) in enumerate(boxes):
        assert axes.bbox.contains(*box.min) and axes.bbox.contains(*box.max), name
        assert not box.count_overlaps([other for _, other in boxes[:index]]), name
    return {name for name, _ in boxes}


def test_the_headline_is_the_regions_and_the_own_places_follow(tmp_path):
    towns = write(tmp_path / "t.csv", "nome;lat;lon\nScuola Dante Trieste;45,655;13,778")
    result = run_small(site={"towns": towns})
    result.write(tmp_path / "o", "report")
    text, worst = " ".join(pdf_pages(tmp_path / "o/report.pdf")), result.municipalities.iloc[0]
    assert worst["name"] in text.partition("strongest shaking")[2][:130]
    assert "Among your places, the strongest is degree VI (strong), at Scuola Dante" in text


def test_the_hardest_hit_are_named_on_paper_and_on_the_web(friuli, friuli_folder, visit):
    worst = {*friuli.towns.nlargest(5, "mcs")["name"], "Gemona del Friuli"}
    assert worst <= names_on(friuli.plot())
    page = visit(friuli_folder / "map.html")
    assert worst <= set(page.locator(".place span").all_inner_texts())
    frame = page.locator("img.shaking").bounding_box()
    for box in (label.bounding_box() for label in page.locator(".place span").all()):
        assert frame["x"] - 1 <= box["x"] <= frame["x"] + frame["width"] - box["width"] + 1


def test_the_town_under_the_epicentre_is_named():
    rupture = RUPTURE | {"mw": 5.8, "lon": 13.02, "lat": 46.4}
    assert "Tolmezzo" in names_on(run(load_scenario({"rupture": rupture}, spacing_km=3)).plot())


def test_every_facility_has_a_marker_of_its_own_kind(gemona, visit, tmp_path):
    figure = gemona.plot()
    assert {*NAMES, "Gemona del Friuli"} <= names_on(figure)
    crosses = np.hstack(
        [one.get_xdata() for one in figure.axes[1].lines if one.get_marker() == "P"]
    )
    assert set(crosses) == set(
        to_mercator(gemona.towns.lon.to_numpy(), gemona.towns.lat.to_numpy())[0]
    )
    gemona.write(tmp_path, "web")
    page = visit(tmp_path / "map.html")
    assert sorted(page.locator(".place.own").all_inner_texts()) == sorted(NAMES)
    expect(page.locator("nav a")).to_have_count(0)


def test_own_places_have_spectra_that_agree_with_their_rows(gemona):
    at_300_ms = gemona.spectra.query("period_s == 0.3")
    assert list(at_300_ms["name"]) == NAMES
    np.testing.assert_allclose(at_300_ms.surface_sa_g, gemona.towns["sa0.3_g"], rtol=1e-6)
    # ITA18's site term at 0.3 s is linear in log Vs30, so the ratios lie on one line through 800.
    slopes = np.log(at_300_ms.amplification) / np.log(gemona.towns.vs30 / 800)
    assert slopes.std() < 1e-6 and slopes.mean() < -0.2


def test_compare_rounds_as_run_does(cli):
    towns = write(
        "t.csv",
        "name,lon,lat,vs30\n" + "".join(f"T{v},13.1,46.27,{v}\n" for v in range(440, 590, 15)),
    )
    ran = cli("run", "friuli-1976", "--towns", towns, "--spacing", 9, "--products", "data").out
    compared = cli("compare", "friuli-1976", "--towns", towns, "--models", "ita18").out

    def shown(text, at):
        rows = (line.split() for line in text.splitlines() if line[:2] in ("T4", "T5"))
        return {row[0]: row[at] for row in rows}

    assert shown(ran, 2) == shown(compared, 1) and len(shown(ran, 2)) == 10


def test_a_notebook_gets_a_summary_a_figure_and_an_offline_map(tmp_path, browser):
    rows = "".join(
        f'"{name.replace(chr(34), "")}",13.1,46.2{n}\n' for n, name in enumerate(AWKWARD_NAMES)
    )
    towns = write(tmp_path / "t.csv", "name,lon,lat\n" + rows)
    result = run_small(title=AWKWARD_NAMES[4], site={"towns": towns})
    assert "SCENARIO" in result._repr_html_() and "<script" not in result._repr_html_()
    assert isinstance(figure := result.plot("pgv", "it"), Figure)
    assert figure._repr_png_().startswith(b"\x89PNG")
    shown = result.explore("pga")
    assert isinstance(shown, folium.Map)
    shown.save(tmp_path / "m.html")
    page = browser.new_context(offline=True).new_page()
    page.goto((tmp_path / "m.html").as_uri())
    expect(page.locator("body")).to_contain_text(AWKWARD_NAMES[4])
    page.locator("path.leaflet-interactive").first.hover(force=True)
    expect(page.locator(".leaflet-tooltip")).to_contain_text(": VIII")
    assert page.evaluate("window.hacked") is None
    with pytest.raises(InputError, match="Did you mean 'pga'"):
        result.plot("PGA")
