"""OpenQuake's NRML ruptures: single-plane, multi-plane and simple-fault."""

from pathlib import Path
from xml.etree.ElementTree import Element

import numpy as np

from shakemap_fvg.base.errors import InputError
from shakemap_fvg.readers.markup import number
from shakemap_fvg.readers.ruptures.imported import Imported, Trace

KINDS = ("singlePlaneRupture", "multiPlanesRupture", "simpleFaultRupture")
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
        raise InputError(f"it holds {found}. Give one {', '.join(KINDS[:2])} or {KINDS[2]}.")
    rupture = root[0]
    imported = Imported(
        [path], {"mw": _value(rupture, "magnitude"), "rake": _value(rupture, "rake")}
    )
    hypocentre = _child(rupture, "hypocenter")
    imported.set_hypocentre(hypocentre.get("lon"), hypocentre.get("lat"), hypocentre.get("depth"))
    if rupture.tag == "simpleFaultRupture":
        values = [
            number(text, "posList") for text in (_child(rupture, "posList").text or "").split()
        ]
        if len(values) % 2 or len(values) < 4:
            raise InputError("give two or more pairs of longitude and latitude.", place="posList")
        shape = (_value(rupture, tag) for tag in ("dip", "upperSeismoDepth", "lowerSeismoDepth"))
        imported.traces = [Trace(np.reshape(values, (-1, 2)), *shape)]
        return imported
    _child(rupture, "planarSurface")
    for surface in rupture.iter("planarSurface"):
        corners = [
            [
                number(_child(surface, tag).get(key), f"{tag} {key}")
                for key in ("lon", "lat", "depth")
            ]
            for tag in _CORNERS
        ]
        imported.rings.append(np.array(corners))
    return imported
