import numpy as np
import pytest
import shapely

from shakemap_fvg.region import geography


def test_the_data_are_small():
    assert sum(path.stat().st_size for path in geography.FOLDER.iterdir()) < 8e6


def test_friuli_has_its_official_count_of_municipalities_and_residents():
    friuli = geography.municipalities().query("region == 'Friuli Venezia Giulia'")
    assert (len(friuli), friuli.population.sum()) == (215, 1_192_191)


def test_shapes_are_valid_and_names_whole():
    municipalities = geography.municipalities()
    assert municipalities.is_valid.all() and not municipalities.is_empty.any()
    assert all(name.isprintable() and "?" not in name for name in municipalities["name"])
    slovene = {"Savogna d'Isonzo-Sovodnje ob Soči", "Duino Aurisina-Devin Nabrežina"}
    assert slovene | {"San Floriano del Collio-Števerjan"} <= set(municipalities["name"])


def test_every_municipality_has_its_centre_on_land_in_its_territory():
    both = geography.municipalities().merge(geography.towns(), on="istat_code")
    assert len(both) == len(geography.municipalities())
    assert shapely.distance(both.geometry.values, shapely.points(both.lon, both.lat)).max() < 0.002
    assert not geography.is_sea(both.lon.to_numpy(), both.lat.to_numpy()).any()


def test_sea_mountain_and_unknown_ground():
    # The open Gulf of Venice, Monte Canin, the Po delta below sea level, California.
    lon, lat = np.array([13.0, 13.44, 12.05, -118.5]), np.array([45.3, 46.36, 44.88, 34.2])
    assert geography.is_sea(lon, lat).tolist() == [True, False, False, False]
    assert geography.elevation_m(lon, lat)[1] > 1800
    vs30 = geography.slope_vs30(lon, lat)
    assert vs30[1] > 600 and vs30[2] == pytest.approx(180, rel=0.1) and np.isnan(vs30[3])


def test_vs30_at_a_point_does_not_depend_on_the_other_points():
    lon, lat = np.random.default_rng(0).uniform([12, 45.7], [14, 46.8], (30, 2)).T
    alone = [geography.slope_vs30(lon[[i]], lat[[i]])[0] for i in range(30)]
    np.testing.assert_allclose(geography.slope_vs30(lon, lat), alone, rtol=1e-9)
