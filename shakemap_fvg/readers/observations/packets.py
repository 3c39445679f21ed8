"""Ground-motion packets, the GeoJSON in which gmprocess hands peaks to ShakeMap."""

from collections.abc import Iterator
from typing import Any

from shakemap_fvg.readers.markup import member, members
from shakemap_fvg.readers.numbers import number_or_zero

DAMPINGS = (5, 0.05)


def is_packet(document: Any) -> bool:
    return any(
        members(feature, "properties", "streams") for feature in members(document, "features")
    )


def as_station_list(document: Any) -> dict[str, Any]:
    """The same stations, laid out as in stationlist.json."""
    return {"features": [_station(feature) for feature in members(document, "features")]}


def _station(feature: Any) -> dict[str, Any]:
    streams = members(feature, "properties", "streams")
    # A borehole array's deep sensors say nothing of the surface.
    shallowest = min(map(_depth_m, streams), default=0)
    channels = [
        {
            "name": member(trace, "properties", "channel_code"),
            "orientation": "V"
            if abs(number_or_zero(member(trace, "properties", "dip"))) == 90
            else "",
            "amplitudes": [
                {**peak, "is_deep": _depth_m(stream) > shallowest}
                for metric in members(trace, "metrics")
                for peak in _peaks(metric)
            ],
        }
        for stream in streams
        for trace in members(stream, "traces")
    ]
    codes = {
        key: member(feature, "properties", f"{name}_code")
        for key, name in (("network", "network"), ("code", "station"))
    }
    return {"geometry": member(feature, "geometry"), "properties": {**codes, "channels": channels}}


def _depth_m(stream: Any) -> float:
    return abs(number_or_zero(member(stream, "properties", "stream_housing", "stream_depth")))


def _peaks(metric: Any) -> Iterator[dict[str, Any]]:
    name, units = (member(metric, "properties", key) for key in ("name", "units"))
    names = [str(axis).lower() for axis in members(metric, "dimensions", "names")]
    axes = dict(zip(names, members(metric, "dimensions", "axis_values"), strict=False))
    if str(name).upper() not in ("SA", "PSA") or not isinstance(axes.get("period"), list):
        yield {"name": name, "units": units, "value": member(metric, "values")}
        return
    for indices, value in _cells(member(metric, "values"), len(axes)):
        at = {
            axis: ticks[index]
            for (axis, ticks), index in zip(axes.items(), indices, strict=True)
            if isinstance(ticks, list) and index < len(ticks)
        }
        is_usual = all(
            number_or_zero(tick) in DAMPINGS for axis, tick in at.items() if "damping" in axis
        )
        measure = f"SA({at.get('period')})" if is_usual else "SA, not 5 % damped"
        yield {"name": measure, "units": units, "value": value}


def _cells(values: Any, dimensions: int) -> Iterator[tuple[tuple[int, ...], Any]]:
    if not dimensions:
        yield (), values
        return
    for index, inner in enumerate(values if isinstance(values, list) else ()):
        for indices, value in _cells(inner, dimensions - 1):
            yield (index, *indices), value
