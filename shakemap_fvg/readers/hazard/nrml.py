"""OpenQuake's source models, in NRML 0.4 and 0.5."""

from collections.abc import Iterator
from pathlib import Path
from xml.etree.ElementTree import Element

import shapely

from shakemap_fvg.base.errors import InputError, located
from shakemap_fvg.base.notes import Note, name_some, warning
from shakemap_fvg.hazard.recurrence import Recurrence
from shakemap_fvg.hazard.sources import Depth, NodalPlane, RuptureKind, Source
from shakemap_fvg.readers.formats import refuse_known_format
from shakemap_fvg.readers.hazard import checks
from shakemap_fvg.readers.markup import number, read_xml

SCALINGS: dict[str, RuptureKind] = {"WC1994": "finite", "PointMSR": "point"}
USUAL_REGIONS = ("", "active shallow crust", "shallow default")
_PARTS = ("Geometry", "MFD", "magScaleRel", "ruptAspectRatio", "nodalPlaneDist", "hypoDepthDist")
_INDEPENDENT = {"src_interdep": "indep", "rup_interdep": "indep", "cluster": "false"}


def read_nrml_sources(path: Path, kind: RuptureKind | None) -> tuple[list[Source], list[Note]]:
    root, sources, regions = read_xml(path), [], {}
    if not (models := list(root.iter("sourceModel"))):
        if root.find(".//logicTree") is not None:
            problem = "an OpenQuake logic tree is not read. List its files under [[sources]]."
            raise InputError(problem, path)
        refuse_known_format(path)
        raise InputError("it holds no sourceModel. Give area or point sources in NRML.", path)
    with located(path):
        nodes = [found for model in models for found in _source_nodes(model, "")]
    for position, (node, region) in enumerate(nodes, start=1):
        names = dict.fromkeys(filter(None, (node.get("id"), node.get("name"))))
        name = " ".join(names) or str(position)
        try:
            sources.append(_source(node, name, kind))
        except InputError as error:
            place = ", ".join(filter(None, (f"source '{name:.60}'", error.place)))
            raise InputError(error.problem, path, place) from None
        if region.strip().lower() not in USUAL_REGIONS:
            regions[region] = True
    if regions:
        return sources, [warning("hazard_regions", file=path.name, regions=name_some([*regions]))]
    return sources, []


def _source_nodes(parent: Element, region: str) -> Iterator[tuple[Element, str]]:
    for node in parent:
        own_region = node.get("tectonicRegion", region)
        if node.tag != "sourceGroup":
            yield node, own_region
            continue
        for key, usual in (*_INDEPENDENT.items(), ("grp_probability", "1")):
            if (value := node.get(key, usual)).lower().removesuffix(".0") != usual:
                raise InputError(
                    f"its sources depend on each other ({key} = {value:.20}), which is not "
                    "modelled. Remove the group.",
                    place=f"sourceGroup '{node.get('name', own_region):.60}'",
                )
        yield from _source_nodes(node, own_region)


def _source(node: Element, name: str, kind: RuptureKind | None) -> Source:
    if node.tag not in ("areaSource", "pointSource"):
        raise InputError(
            f"it is a {node.tag:.40}, and only areaSource and pointSource are read. Remove it, "
            "knowing that its hazard is then missing, or give it as an area."
        )
    if unknown := [part.tag for part in node if not part.tag.endswith(_PARTS)]:
        raise InputError(f"its {unknown[0]:.40} is not modelled. Remove that element.")
    scaling = node.findtext("magScaleRel", "").strip()
    if not kind and scaling not in SCALINGS:
        raise InputError(
            f"its magScaleRel is '{scaling:.40}', and only {' and '.join(SCALINGS)} are read. "
            "Change it, or choose for all sources with --ruptures finite or point."
        )
    planes = [
        NodalPlane(*_attributes(plane, "probability", "strike", "dip", "rake"))
        for plane in node.iterfind("nodalPlaneDist/nodalPlane")
    ]
    depths = [
        Depth(*_attributes(depth, "probability", "depth"))
        for depth in node.iterfind("hypoDepthDist/hypoDepth")
    ]
    top_km, bottom_km, aspect_ratio = (
        number(node.findtext(f".//{tag}"), tag)
        for tag in ("upperSeismoDepth", "lowerSeismoDepth", "ruptAspectRatio")
    )
    kind = kind or SCALINGS[scaling]
    faulting = checks.faulting(kind, planes, depths, (top_km, bottom_km), aspect_ratio)
    if node.tag == "areaSource":
        rings = [*node.iterfind(".//exterior//posList"), *node.iterfind(".//interior//posList")]
        shape = checks.polygon([_numbers(ring, ".") for ring in rings])
    elif len(position := _numbers(node, ".//pos")) == 2:
        shape = shapely.Point(position)
    else:
        raise InputError("give its longitude and latitude.", place="pos")
    return Source(name, checks.shape(shape), _recurrence(node), faulting)


def _recurrence(source: Element) -> Recurrence:
    nodes = [node for node in source if node.tag.endswith("MFD")]
    match [node.tag for node in nodes]:
        case ["truncGutenbergRichterMFD"]:
            a, b, mw_min, mw_max = _attributes(nodes[0], "aValue", "bValue", "minMag", "maxMag")
            return checks.gutenberg_richter(a, b, mw_min, mw_max)
        case ["incrementalMFD"]:
            first_mw, width = _attributes(nodes[0], "minMag", "binWidth")
            return checks.even_bins(first_mw, width, _numbers(nodes[0], "occurRates"))
        case ["arbitraryMFD"]:
            return checks.binned_rates(
                *(_numbers(nodes[0], t) for t in ("magnitudes", "occurRates"))
            )
        case tags:
            raise InputError(
                f"its rates are {' and '.join(tags)[:80] or 'missing'}. Give one "
                "truncGutenbergRichterMFD, incrementalMFD or arbitraryMFD."
            )


def _attributes(node: Element, *keys: str) -> list[float]:
    return [number(node.get(key), f"{node.tag} {key}") for key in keys]


def _numbers(node: Element, path: str) -> list[float]:
    place = path.strip("./") or node.tag
    return [number(word.strip(","), place) for word in node.findtext(path, "").split()]
