"""Reading recorded peaks and observed intensities."""

import re
from pathlib import Path

import pytest
from helpers import codes, manifest, write
from source_samples import EVENT, PACKET, STATION_JSON, STATION_XML

from shakemap_fvg import InputError
from shakemap_fvg.motion.imt import PGA, PGV, sa
from shakemap_fvg.readers.ground.soil import read_curves
from shakemap_fvg.readers.observations.read import read_observations
from shakemap_fvg.source.frame import LocalFrame


def read(*paths):
    return read_observations(paths, read_curves(), LocalFrame(13.25, 46.29))


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a_dat.xml", STATION_XML),
        ("stationlist.json", STATION_JSON),
        (
            "t.csv",
            "nome;lon;lat;PGA (%g);pgv_cms;Intensità\nXX.AAA;13,2;46,1;4;3;\nFelt;13,1;46,2;;;VII-VIII",
        ),
        (
            "t.csv",
            "name,lon,lat,pga (cm/s2),PGV [m/s],mcs\nXX.AAA,13.2,46.1,39.2266,0.03,\nFelt,13.1,46.2,,,7-8",
        ),
    ],
    ids=["xml", "json", "per cent g", "cm/s2"],
)
def test_every_format_gives_the_same_values(tmp_path, name, text):
    station, felt, *_ = read(write(tmp_path / name, text)).reports
    assert (station.name, station.lon, station.lat) == ("XX.AAA", 13.2, 46.1)
    assert station.values == pytest.approx({PGA: 0.04, PGV: 3})
    assert (felt.values, felt.mcs_sigma) == ({"MCS": 7.5}, 0.5)


def test_what_is_left_out_is_counted_and_a_later_agency_wins(tmp_path):
    later = STATION_XML.replace('acc value="8"', 'acc value="18"').replace('<vel value="3"/>', "")
    found = read(write(tmp_path / "a.xml", STATION_XML), write(tmp_path / "b.xml", later))
    counts = {note.code: dict(note.values).get("count") for note in found.notes}
    expected = {"vertical": 2, "flagged": 2, "not_a_value": 4, "code": 2, "repeated": 2}
    assert {reason: counts[f"left_out_{reason}"] for reason in expected} == expected
    (station,) = (report for report in found.reports if PGA in report.values)
    assert station.values == pytest.approx({PGA: 0.06, PGV: 3})


def test_intensities_as_people_write_them(tmp_path):
    rows = (
        "comune;intensità\nUdine;7\nOsoppo;7,5\nBuja;vii-viii\nMajano;7-8\nNimis;HD\nTarcento;3,9\n"
    )
    values = [report.values.get("MCS") for report in read(write(tmp_path / "t.csv", rows)).reports]
    assert values == [7, 7.5, 7.5, 7.5, None, None]
    decimals = read(write(tmp_path / "t.csv", "comune,mcs\nUdine,6.4\nBuja,6.3\n")).reports
    assert decimals[0].values == {"MCS": 6.4}


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("comune,mcs\nUdine,07/08/2026\n", "row 2.*made a date"),
        ("comune,mcs\nUdine,13\n", "row 2.*no intensity"),
        ("comune,pga\nUdine,0.2\n", "'pga' does not name a known unit"),
        ("comune,pga_g\nUdine,189\n", "row 2.*out of range"),
        ("comune,note\nUdine,x\n", "no observations"),
    ],
)
def test_a_bad_table(tmp_path, rows, message):
    with pytest.raises(InputError, match=f"t.csv: .*{message}"):
        read(write(tmp_path / "t.csv", rows))


def test_an_event_folders_files_are_picked_up(cli):
    Path("quake").mkdir()
    write("quake/event.xml", EVENT)
    write("quake/x_dat.xml", STATION_XML)
    arguments = ("run", "quake", "--spacing", 5, "--products", "data")
    assert (
        cli(*arguments).code == 0
        and manifest("outputs/quake")["conditioning"]["values"]["used"] == 3
    )
    assert (
        cli(*arguments, "--no-observations").code == 0
        and not manifest("outputs/quake")["conditioning"]
    )


@pytest.mark.parametrize("numbers", [r"\1", r'"\1"'], ids=["plain", "as text"])
def test_a_packet_gives_the_surface_horizontals_at_five_per_cent(tmp_path, numbers):
    text = re.sub(r"(?<=[ \[])(\d[\d.]*)(?=[,\]}])", numbers, PACKET)
    (station,) = read(write(tmp_path / "x_packet.json", text)).reports
    assert station.name == "XX.AAA"
    assert station.values == pytest.approx({PGA: 0.04, sa(0.3): 0.2, sa(1.0): 0.02})


def test_channel_3_is_the_vertical_where_there_is_no_z(tmp_path):
    text = STATION_XML.replace("HNE", "HN1").replace("HNN", "HN2").replace("HNZ", "HN3")
    assert read(write(tmp_path / "a.xml", text)).reports[0].values[PGA] == pytest.approx(0.04)


def test_openquakes_rows_give_only_what_was_observed(tmp_path):
    rows = "STATION_ID,LONGITUDE,LATITUDE,STATION_TYPE,PGA_VALUE,PGA_LN_SIGMA,MMI_VALUE,MMI_STDDEV\nA,13,46,seismic,0.2,0,7,0.7\nB,13.1,46,macroseismic,0.1,0.5,6,0.3\n"
    found = read(write(tmp_path / "t.csv", rows))
    assert [r.values for r in found.reports] == [{PGA: 0.2}, {"MCS": 6}]
    assert found.reports[1].mcs_sigma == 0.3 and "mmi_as_mcs" in codes(found)


def test_places_that_share_a_name_or_a_row_number_stay_apart(tmp_path):
    namesakes = write(
        tmp_path / "a.csv",
        "name,lon,lat,mcs,nresp,mcs_old\nX,13,46,7,5,\nX,13.005,46,6,,\nY,13,46.1,8,2,\n",
    )
    unnamed = [write(tmp_path / f"{n}.csv", f"lon,lat,mcs\n13.2,46.00{n},{n}\n") for n in (4, 5)]
    found = read(namesakes, *unnamed)
    assert [r.values.get("MCS") for r in found.reports] == [7, 6, None, 4, 5]
    assert "observation_column_unread" in codes(found)
