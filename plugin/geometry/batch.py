"""Many geometries as one array of vertices, so that one numpy call serves them all."""

from __future__ import annotations

import struct
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from qgis.core import QgsGeometry

from ...core.arrays import Array
from ...core.densify import Judge, subdivide

POINT, LINE, POLYGON, COLLECTION = 1, 2, 3, 7
_TRIANGLE = 17
_MULTI = 3
"""Added to a WKB type, it makes the type that holds several."""

Part = tuple[int, list[Array]]
"""POINT, LINE or POLYGON, and its paths: arrays with a row of x, y and any z and m per vertex."""

Shape = list[Part]

_HEAD, _COUNT, _HEAD_COUNT = struct.Struct("<BI"), struct.Struct("<I"), struct.Struct("<BII")


def extras_of(wkb_type: int) -> int:
    """The thousands of an ISO WKB type: 0, or 1000 with Z, 2000 with M, 3000 with both."""
    return 1000 if wkb_type & 0x80000000 else wkb_type // 1000 * 1000


@dataclass(frozen=True, eq=False)
class Batch:
    vertices: Array
    bounds: Array
    """Where each path begins among the vertices, and where the last one ends."""
    layouts: list[list[tuple[int, int]]]
    """For each geometry, the type of each part and its number of paths."""
    extras: int = 0

    @classmethod
    def read(cls, geometries: Iterable[QgsGeometry], extras: int = 0) -> Batch:
        """From geometries without curves, which all have the same Z and M."""
        reader = _Reader(extras)
        layouts = [reader.layout(geometry.asWkb().data()) for geometry in geometries]
        vertices = np.frombuffer(b"".join(reader.chunks), "<f8").reshape(-1, reader.size // 8)
        return cls(
            vertices, np.cumsum([0, *map(len, reader.chunks)]) // reader.size, layouts, extras
        )

    @classmethod
    def of(cls, shapes: Sequence[Shape], extras: int = 0) -> Batch:
        paths = [path for shape in shapes for _, paths in shape for path in paths]
        vertices = np.concatenate([np.empty((0, _width(extras))), *paths])
        layouts = [[(kind, len(paths)) for kind, paths in shape] for shape in shapes]
        return cls(vertices, np.cumsum([0, *map(len, paths)]), layouts, extras)

    @cached_property
    def points(self) -> Array:
        """The vertices as x + iy."""
        return np.ascontiguousarray(self.vertices[:, :2]).view(complex).ravel()

    @cached_property
    def first_paths(self) -> Array:
        """The number of each geometry's first path, and then the number of paths."""
        paths = np.cumsum([0, *[count for layout in self.layouts for _, count in layout]])
        return paths[np.cumsum([0, *map(len, self.layouts)])]

    @cached_property
    def joined(self) -> Array:
        """For all vertices but the last, whether an edge leads to the next."""
        joined = np.ones(max(len(self.vertices) - 1, 0), dtype=bool)
        ends = self.bounds[1:-1]
        joined[ends[(ends > 0) & (ends <= len(joined))] - 1] = False
        return joined

    def holding(self, kind: int) -> list[int]:
        """The numbers of the geometries that have a part of this type."""
        return list({n: 0 for n, layout in enumerate(self.layouts) for k, _ in layout if k == kind})

    def owners(self, vertices: Array) -> Array:
        """The numbers of the geometries that these vertices belong to."""
        return np.searchsorted(self.bounds[self.first_paths], vertices, side="right") - 1

    def moved(self, points: Array) -> Batch:
        """The same paths through other points. Z and M stay."""
        plane = np.ascontiguousarray(points).view(float).reshape(-1, 2)
        vertices = np.column_stack([plane, self.vertices[:, 2:]]) if self.extras else plane
        return replace(self, vertices=vertices)

    def keeping(self, keep: Array) -> Batch:
        """With only these vertices. A path may be left empty."""
        if keep.all():
            return self
        bounds = np.append(0, np.cumsum(keep))[self.bounds]
        return replace(self, vertices=self.vertices[keep], bounds=bounds)

    def densified(self, judge: Judge, edges: Array | None = None) -> tuple[Batch, Array, Array]:
        """With new vertices on these edges or on all. Also where they went, as `numpy.insert`
        counts, and their points."""
        edges = np.flatnonzero(self.joined if edges is None else edges)
        which, share, points = subdivide(self.points[edges], self.points[edges + 1], judge)
        after = edges[which] + 1
        if not len(after):
            return self, after, points
        start, end = self.vertices[after - 1], self.vertices[after]
        rows = start + (end - start) * share[:, None]
        rows[:, 0], rows[:, 1] = points.real, points.imag
        vertices = np.insert(self.vertices, after, rows, axis=0)
        bounds = self.bounds + np.searchsorted(after, self.bounds)
        return replace(self, vertices=vertices, bounds=bounds), after, points

    def shape(self, number: int) -> Shape:
        first, last = self.first_paths[number : number + 2]
        bounds = self.bounds[first : last + 1].tolist()
        paths = (self.vertices[a:b] for a, b in zip(bounds, bounds[1:]))
        return [(kind, [next(paths) for _ in range(n)]) for kind, n in self.layouts[number]]

    def shapes(self) -> list[Shape]:
        return [self.shape(number) for number in range(len(self.layouts))]

    def geometries(self, single_points: bool = False) -> Iterator[QgsGeometry]:
        """Multi-part geometries. One without parts is null."""
        return map(from_wkb, self.wkbs(single_points))

    def wkbs(self, single_points: bool = False) -> Iterator[bytes]:
        data, size = self.vertices.astype("<f8", copy=False).tobytes(), 8 * _width(self.extras)
        offsets = iter((self.bounds * size).tolist())
        start, extras = next(offsets), self.extras
        for layout in self.layouts:
            chunks = [b""]
            holder = layout[0][0] + _MULTI if layout else 0
            for kind, paths in layout:
                holder = holder if holder == kind + _MULTI else COLLECTION
                chunks.append(_HEAD.pack(1, kind + extras))
                if kind == POLYGON:
                    chunks.append(_COUNT.pack(paths))
                for _ in range(paths):
                    end = next(offsets)
                    if kind != POINT:
                        chunks.append(_COUNT.pack((end - start) // size))
                    chunks.append(data[start:end])
                    start = end
            if layout and not (single_points and layout == [(POINT, 1)]):
                chunks[0] = _HEAD_COUNT.pack(1, holder + extras, len(layout))
            yield b"".join(chunks)


def from_wkb(wkb: bytes) -> QgsGeometry:
    geometry = QgsGeometry()
    if wkb:
        geometry.fromWkb(wkb)
    return geometry


def all_valid(wkbs: list[bytes]) -> bool:
    """One call to GEOS for many geometries. Python's other threads can run all the while."""
    head = _HEAD_COUNT.pack(1, COLLECTION, len(wkbs))
    return not wkbs or from_wkb(b"".join([head, *wkbs])).isGeosValid()


def geometry_of(shape: Shape, extras: int = 0) -> QgsGeometry:
    return next(Batch.of([shape], extras).geometries())


def shape_of(geometry: QgsGeometry) -> Shape:
    """The parts of a geometry without curves."""
    if geometry.isNull():
        return []
    return Batch.read([geometry], extras_of(int(geometry.wkbType()))).shape(0)


def plane_of(path: Array) -> Array:
    return path[:, 0] + 1j * path[:, 1]


def _width(extras: int) -> int:
    return 2 + (extras + 1000) // 2000


class _Reader:
    """Collects the coordinates of WKB as QGIS writes it. Empty paths are left out."""

    def __init__(self, extras: int) -> None:
        self.size = 8 * _width(extras)
        self.chunks: list[bytes] = []

    def layout(self, wkb: bytes) -> list[tuple[int, int]]:
        """A collection is a head and then its members, so the parts simply follow one another."""
        layout, chunks, size = [], self.chunks, self.size
        at, length = 0, len(wkb)
        while at < length:
            _, code, count = _HEAD_COUNT.unpack_from(wkb, at)
            kind = (code & 0xFFFF) % 1000
            if kind in (POLYGON, _TRIANGLE):
                at, before = at + 9, len(chunks)
                for _ in range(count):
                    start, at = at + 4, at + 4 + size * _COUNT.unpack_from(wkb, at)[0]
                    if at > start:
                        chunks.append(wkb[start:at])
                if len(chunks) > before:
                    layout.append((POLYGON, len(chunks) - before))
            elif kind == POINT or (kind == LINE and count):
                start = at + (5 if kind == POINT else 9)
                at = start + (size if kind == POINT else size * count)
                chunks.append(wkb[start:at])
                layout.append((kind, 1))
            else:
                at += 9
        return layout
