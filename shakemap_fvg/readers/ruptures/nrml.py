"""OpenQuake's NRML ruptures: planar, simple-fault, complex-fault and gridded."""

from itertools import pairwise
from pathlib import Path
from xml.etree.ElementTree import Element

import numpy as np

from shakemap_fvg.base.arrays import Floats
from shakemap_fvg.base.errors import InputError
from shakemap_fvg.base.notes import assumption
from shakemap_fvg.readers.markup import number
from shakemap_fvg.readers.ruptures.imported import Imported, Trace
from shakemap_fvg.readers.ruptures.surfaces import ring_between, ring_round

KINDS = (
    "singlePlaneRupture",
    "multiPlanesRupture",
    "simpleFaultRupture",
    "complexFaultRupture",
    "griddedRupture",
)
MAX_POINTS = 200_000
_CORNERS = ("topLeft", "topRight", "bottomRight", "bottomLeft")


def _child(parent: Element, tag: str) -> Element:
    if (child := next(parent.iter(tag), None)) is None:
        raise InputError(f"it is missing from <{parent.tag}>. Add it.", place=tag)
    return child


def _value(parent: Element, tag: str) -> float:
    return number(_child(parent, tag).text, tag)


def read_rupture(root: Element, path: Path) -> Imported:
    if len(root) != 1 or root[0].tag not in KINDS:
        found = ", ".join(f"<{child.tag}>" for child in root[:3]) or "nothing"
        raise InputError(f"it holds {found}. Give one {', '.join(KINDS[:-1])} or {KINDS[-1]}.")
    rupture = root[0]
    imported = Imported(
        [path], {"mw": _value(rupture, "magnitude"), "rake": _value(rupture, "rake")}
    )
    hypocentre = _child(rupture, "hypocenter")
    imported.set_hypocentre(hypocentre.get("lon"), hypocentre.get("lat"), hypocentre.get("depth"))
    if rupture.tag == "simpleFaultRupture":
        dip, top_km, bottom_km = (
            _value(rupture, tag) for tag in ("dip", "upperSeismoDepth", "lowerSeismoDepth")
        )
        imported.traces = [Trace(_points(rupture, 2), dip, top_km, bottom_km)]
    elif rupture.tag == "complexFaultRupture":
        edges = [
            _child(rupture, "faultTopEdge"),
            *rupture.iter("intermediateEdge"),
            _child(rupture, "faultBottomEdge"),
        ]
        imported.rings = [ring_between(*pair) for pair in pairwise(_points(e, 3) for e in edges)]
    elif rupture.tag == "griddedRupture":
        imported.rings = [ring := ring_round(_points(rupture, 3))]
        imported.notes.append(
            assumption("points_as_planes", file=path.name, count=len(ring) // 2 - 1)
        )
    else:
        imported.rings = _planar_rings(rupture)
    return imported


def _points(parent: Element, width: int) -> Floats:
    texts = (_child(parent, "posList").text or "").split()
    if len(texts) > width * MAX_POINTS:
        raise InputError(
            f"it is past the limit of {MAX_POINTS:,} points. Thin them.", place="posList"
        )
    if len(texts) % width or len(texts) < 2 * width:
        point = (
            "pairs of longitude and latitude"
            if width == 2
            else "sets of longitude, latitude and depth"
        )
        raise InputError(f"give two or more {point}.", place="posList")
    return np.reshape([number(text, "posList") for text in texts], (-1, width))


def _planar_rings(rupture: Element) -> list[Floats]:
    if rupture.find(".//kiteSurface") is not None:
        raise InputError(
            "a kiteSurface is not read. Give the rupture as a complex fault or as planes."
        )
    _child(rupture, "planarSurface")
    return [
        np.array(
            [
                [
                    number(_child(surface, tag).get(key), f"{tag} {key}")
                    for key in ("lon", "lat", "depth")
                ]
                for tag in _CORNERS
            ]
        )
        for surface in rupture.iter("planarSurface")
    ]
