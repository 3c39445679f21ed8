"""A made-up earthquake in all formats: a plane 20 km long, dipping 45° north, 2 to 12 km deep."""

import json

from pyproj import Geod

GEOD = Geod(ellps="WGS84")


def corner(along_km, depth_km):
    lon, lat, _ = GEOD.fwd(13.25, 46.2, 270, 1000 * along_km)
    lon, lat, _ = GEOD.fwd(lon, lat, 0, 1000 * depth_km)
    return [round(lon, 6), round(lat, 6), depth_km]


def ring(start_km=0, end_km=20):
    corners = [corner(start_km, 2), corner(end_km, 2), corner(end_km, 12), corner(start_km, 12)]
    return [*corners, corners[0]]


LON, LAT, DEPTH_KM = corner(10, 7)
TRACE = [corner(0, 0)[:2], corner(20, 0)[:2]]
EVENT = f"""<?xml version="1.0" encoding="US-ASCII"?>
<!DOCTYPE earthquake [<!ELEMENT earthquake EMPTY><!ATTLIST earthquake mag CDATA #REQUIRED>]>
<earthquake id="x1" lat="{LAT}" lon="{LON}" depth="7" mag="6.3" mech="RS" locstring="Test"
  time="2020-01-02T03:04:05Z"/>
"""


def rupture_json(*polygons, kind="MultiPolygon", **metadata):
    geometry = {"type": kind, "coordinates": list(polygons)}
    features = [{"type": "Feature", "properties": {}, "geometry": geometry}]
    return json.dumps({"type": "FeatureCollection", "metadata": metadata, "features": features})


def fault_text(*rings):
    return "# reference\n" + ">\n".join("".join(f"{a} {b} {c}\n" for a, b, c in r) for r in rings)


def nrml(kind, body):
    return f"""<nrml xmlns:gml="http://www.opengis.net/gml" xmlns="http://openquake.org/xmlns/nrml/0.5">
<{kind}><magnitude>6.3</magnitude><rake>90</rake>
<hypocenter lon="{LON}" lat="{LAT}" depth="7"/>{body}</{kind}></nrml>"""


def planar_surface(corners):
    tags = ("topLeft", "topRight", "bottomRight", "bottomLeft")
    lines = (
        f'<{t} lon="{a}" lat="{b}" depth="{c}"/>\n'
        for t, (a, b, c) in zip(tags, corners, strict=False)
    )
    return f'<planarSurface strike="270" dip="45">{"".join(lines)}</planarSurface>'


SIMPLE_FAULT = nrml(
    "simpleFaultRupture",
    "<simpleFaultGeometry><gml:LineString><gml:posList>{} {}\n{} {}</gml:posList></gml:LineString>"
    "<dip>45</dip><upperSeismoDepth>2</upperSeismoDepth><lowerSeismoDepth>12</lowerSeismoDepth>"
    "</simpleFaultGeometry>".format(*TRACE[0], *TRACE[1]),
)
QUAKEML = f"""<q:quakeml xmlns="http://quakeml.org/xmlns/bed/1.2" xmlns:q="http://quakeml.org/xmlns/quakeml/1.2">
<eventParameters><event publicID="e"><description><text>Test</text></description>
<preferredOriginID>o2</preferredOriginID><preferredMagnitudeID>m1</preferredMagnitudeID>
<origin publicID="o1"><latitude><value>45</value></latitude></origin>
<origin publicID="o2"><time><value>2020-01-02T03:04:05</value></time>
<latitude><value>{LAT}</value></latitude><longitude><value>{LON}</value></longitude>
<depth><value>7000</value></depth></origin>
<magnitude publicID="m1"><mag><value>6.0</value></mag><type>ML</type></magnitude>
<magnitude publicID="m2"><mag><value>6.3</value></mag><type>Mw</type></magnitude>
</event></eventParameters></q:quakeml>"""
FDSN = (
    "#EventID|Time|Latitude|Longitude|Depth/Km|Author|Catalog|Contributor|ContributorID|MagType|"
    "Magnitude|MagAuthor|EventLocationName\n"
    f"1|2020-01-02T03:04:05|{LAT}|{LON}|7.0|A||||Mw|6.3|--|Test\n"
)

STATION_XML = """<!DOCTYPE stationlist [<!ELEMENT stationlist (station+)>]>
<stationlist xmlns="ch.ethz.sed.shakemap.usgs.xml" reference="DBMI15">
<station code="AAA" netid="XX" lat="46.1" lon="13.2" intensity="4.4">
<comp name="--.HNE"><acc value="2" flag="0"/><vel value="3"/><psa03 value="-100" flag="0"/></comp>
<comp name="--.HNN"><acc value="8" flag="0"/><vel value="99" flag="G"/><psa03 value="nan"/></comp>
<comp name="--.HNZ"><acc value="50" flag="0"/></comp>
</station>
<station code="1" netid="INTENSITY" name="Felt" lat="46.2" lon="13.1" intensity="7.5"/>
<station code="2" netid="INTENSITY" name="Code" lat="46.3" lon="13.1" intensity="6.4"/>
</stationlist>"""


def _feature(lon, lat, **properties):
    return {"geometry": {"type": "Point", "coordinates": [lon, lat]}, "properties": properties}


def _channel(name, **peaks):
    amplitudes = [{"name": key, "value": value, "flag": "0"} for key, value in peaks.items()]
    return {"name": name, "amplitudes": amplitudes}


_CHANNELS = [
    _channel("HN1", pga=2, pgv=3),
    _channel("HN2", pga=8, pgv="null"),
    _channel("00.hnz.", pga=50),
]
STATION_JSON = json.dumps(
    {
        "type": "FeatureCollection",
        "features": [
            _feature(13.2, 46.1, network="XX", code="AAA", intensity=4.4, channels=_CHANNELS),
            _feature(13.1, 46.2, name="Felt", station_type="macroseismic", intensity=7.5),
        ],
    }
)


def pos_list(points):
    return (
        f"<gml:posList>{' '.join(str(value) for point in points for value in point)}</gml:posList>"
    )


def complex_fault(*depths_km, counts=(2, 3, 5)):
    tags = ["faultTopEdge", *["intermediateEdge"] * (len(depths_km) - 2), "faultBottomEdge"]
    edges = (
        f"<{tag}>{pos_list(corner(20 * n / (count - 1), depth) for n in range(count))}</{tag}>"
        for tag, depth, count in zip(tags, depths_km, counts, strict=False)
    )
    return nrml("complexFaultRupture", "".join(edges))


GRIDDED = nrml(
    "griddedRupture",
    pos_list(corner(along, depth) for along in (10, 20, 0, 5, 15) for depth in (7, 2, 12)),
)
SLIPS = ((1, 2, 3, 4), (5, 6, 7, 8))
_CELLS = [
    (5 * column, 2 + 5 * row, slip)
    for row, slips in enumerate(SLIPS)
    for column, slip in enumerate(slips)
]


def fsp(*, centres=False, segments=1):
    """Subfaults 5 km long and 5 km deep, with SLIPS."""
    lines = [
        "% ---- FINITE-SOURCE RUPTURE MODEL ----",
        "% Event : Test \t\t01/02/2020\t\t[Nobody (2020)]",
        f"% Loc  : LAT = {LAT}   LON = {LON}   DEP = 7.0",
        "% Size : LEN = 20 km  WID = 14.14 km  Mw = 6.3  Mo = 3.2e+18 Nm",
        "% Mech : STRK = 270  DIP = 45  RAKE = 90  Htop = 2 km",
        "% Invs : Nx = 4  Nz = 2  Fmin = 0 Hz",
        "% Invs : Dx = 5 km  Dz = 7.071 km",
        "% Invs : LEN = 2.0 s  SHF = 1 s",
        f"% Coordinates are given for {'center' if centres else 'top-center'} of each subfault",
    ]
    for segment in range(segments):
        cells = [cell for cell in _CELLS if cell[0] * segments // 20 == segment]
        if segments > 1:
            lines += [
                f"% SEGMENT #  {segment + 1}:  STRIKE = 270 deg  DIP = 45 deg",
                f"%  Nsbfs = {len(cells)} subfaults",
            ]
        lines.append("%  LAT  LON  X==EW  Y==NS  Z  SLIP  RAKE")
        for along, depth, slip in cells:
            lon, lat, z = corner(along + 2.5, depth + 2.5 * centres)
            lines.append(f"  {lat} {lon} 0 0 {z} {slip} 90")
    return "\n".join(lines) + "\n"


def _subfault(along, depth, slip):
    corners = [corner(along + a, depth + d) for a, d in ((0, 0), (5, 0), (5, 5), (0, 5), (0, 0))]
    ring = [[lon, lat, 1000 * km] for lon, lat, km in corners]
    return {
        "properties": {"slip": slip, "rake": 90, "sf_moment": 10 ** (1.5 * 6.3 + 9.05) / 8},
        "geometry": {"type": "Polygon", "coordinates": [ring]},
    }


SUBFAULTS = json.dumps(
    {
        "metadata": {"epicenter": {"lon": LON, "lat": LAT, "depth": 7}},
        "features": [_subfault(*cell) for cell in _CELLS],
    }
)
KML = """<kml xmlns="http://www.opengis.net/kml/2.2"><Document><Folder>
<Placemark><name>A</name><ExtendedData><Data name="vs30"><value>300</value></Data></ExtendedData>
<Point><coordinates> 13.1,46.2,150 </coordinates></Point></Placemark></Folder><Folder>
<Placemark><name>Road</name><LineString><coordinates>13,46 13.1,46.1</coordinates></LineString></Placemark>
<Placemark><name>Città</name><Polygon><outerBoundaryIs><LinearRing>
<coordinates>13,46 13.2,46 13.2,46.2 13,46.2 13,46</coordinates></LinearRing></outerBoundaryIs></Polygon></Placemark>
</Folder></Document></kml>"""


def _trace(code, pga, spectrum):
    axes = {"names": ["critical damping", "period"], "axis_values": [[10.0, 5.0], [0.3, 1.0]]}
    metrics = [
        {"properties": {"name": "PGA", "units": "%g"}, "values": pga},
        {
            "properties": {"name": "SA", "units": "g"},
            "dimensions": axes,
            "values": [[9, 9], spectrum],
        },
    ]
    return {"properties": {"channel_code": code}, "metrics": metrics}


_STREAMS = [
    {
        "traces": [
            _trace("HNE", 2, [0.1, 0.01]),
            _trace("HNN", 8, [0.4, 0.04]),
            _trace("HNZ", 1, [1, 1]),
            _trace("GREATER_OF_TWO", 8, [1, 1]),
        ]
    },
    {
        "properties": {"stream_housing": {"stream_depth": 40}},
        "traces": [_trace("HNE", 0.1, [1, 1])],
    },
]
PACKET = json.dumps(
    {"features": [_feature(13.2, 46.1, network_code="XX", station_code="AAA", streams=_STREAMS)]}
)
