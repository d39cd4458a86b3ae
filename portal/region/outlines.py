"""The outlines of United States counties. data/NOTICE gives their source."""

import gzip
import json
from collections import defaultdict
from functools import lru_cache
from importlib.resources import files
from itertools import accumulate, chain
from typing import Any, NamedTuple

# As in GeoJSON, a point is its longitude and then its latitude.
Ring = list[tuple[float, float]]


class Box(NamedTuple):
    west: float
    south: float
    east: float
    north: float

    def holds(self, point: tuple[float, float]) -> bool:
        return self.west <= point[0] <= self.east and self.south <= point[1] <= self.north


def _topology() -> dict[str, Any]:
    packed = files("portal.region").joinpath("data/counties.json.gz").read_bytes()
    return dict(json.loads(gzip.decompress(packed)))


def county_names() -> dict[str, str]:
    """Each county's name, by its FIPS code."""
    return {county["id"]: county["properties"]["name"] for county in _topology()["objects"]["counties"]["geometries"]}


def _arcs(topology: dict[str, Any]) -> list[Ring]:
    """TopoJSON stores each shared border once, as steps on a grid."""
    x_scale, y_scale = topology["transform"]["scale"]
    west, south = topology["transform"]["translate"]
    arcs = []
    for steps in topology["arcs"]:
        xs = accumulate(x for x, _ in steps)
        ys = accumulate(y for _, y in steps)
        arcs.append(
            [(round(west + x * x_scale, 3), round(south + y * y_scale, 3)) for x, y in zip(xs, ys, strict=True)]
        )
    return arcs


def _ring(indexes: list[int], arcs: list[Ring]) -> Ring:
    # A negative index is the one's complement of an arc that runs backwards.
    return [point for index in indexes for point in (arcs[index] if index >= 0 else arcs[~index][::-1])]


def _feature(kind: str, coordinates: object, **properties: str) -> dict[str, object]:
    return {"type": "Feature", "properties": properties, "geometry": {"type": kind, "coordinates": coordinates}}


@lru_cache(maxsize=2)
def geojson(box: Box) -> bytes:
    """The counties that reach into the box, and then, with no name, the lines between their states."""
    topology = _topology()
    arcs = _arcs(topology)
    features = []
    states_along = defaultdict(set)
    for county in topology["objects"]["counties"]["geometries"]:
        shapes = [county["arcs"]] if county["type"] == "Polygon" else county["arcs"]
        polygons = [[_ring(indexes, arcs) for indexes in shape] for shape in shapes]
        if any(box.holds(point) for polygon in polygons for point in polygon[0]):
            features.append(_feature("MultiPolygon", polygons, name=county["properties"]["name"]))
            for index in chain.from_iterable(shape[0] for shape in shapes):
                # A county's FIPS code starts with its state's.
                states_along[max(index, ~index)].add(county["id"][:2])
    features.append(
        _feature("MultiLineString", [arcs[index] for index, states in states_along.items() if len(states) > 1])
    )
    return json.dumps({"type": "FeatureCollection", "features": features}, separators=(",", ":")).encode()
