"""Takes geometries from any CRS onto a map, whole.

Most need only more vertices, and go through numpy a batch at a time. Those that meet the cut, the
outline or a pole are turned to the map's axis, cut there, and then drawn.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from functools import cached_property, partial

import numpy as np
from qgis.core import (
    QgsAbstractGeometry,
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransformContext,
    QgsFeedback,
    QgsGeometry,
)

from ...core.arrays import DEGREE, Array, blockwise, wrap
from ...core.densify import MOST_ADDED, TooManyVertices, pieces_for
from ..errors import Refusal, advance
from ..target import Target
from ..text import tr
from . import cutting, overlay
from .batch import LINE, POINT, POLYGON, Batch, Shape, all_valid, extras_of, from_wkb, geometry_of
from .drawing import draw, place
from .source import Source

CUT, CLIPPED, REPAIRED, OFF_MAP = "CUT", "CLIPPED", "REPAIRED", "OFF_MAP"

_LARGE = 100
"""Degrees. A smaller geometry cannot enclose both poles, or run round the globe in one edge."""

_AT_POLE = 90 - 1e-6
_COARSEST = 0.02
"""Degrees by which a path may stray anywhere, on the map or off it, while it is being cut."""


class Reprojector:
    def __init__(
        self,
        crs: QgsCoordinateReferenceSystem,
        target: Target,
        transforms: QgsCoordinateTransformContext,
        tolerance: float,
        feedback: QgsFeedback | None = None,
    ) -> None:
        """``tolerance`` is how far an edge may lie from its true curve, in metres on the map."""
        self.counts: Counter[str] = Counter()
        """How many geometries were CUT, CLIPPED, REPAIRED and OFF_MAP."""
        self._source = Source(crs, target.geographic, transforms)
        self._mapping, self._domain = target.mapping, target.mapping.domain
        self._metres, self._feedback = tolerance, feedback
        # A cut geometry is densified twice. The others get the same share, and so the same border.
        self._tolerance = 0.45 * tolerance * target.metre

    def __call__(self, geometries: Sequence[QgsGeometry]) -> list[QgsGeometry]:
        """Lines and polygons come out multi-part. What is wholly off the map comes out null."""
        results = list(geometries)
        groups: dict[tuple[int, bool], list[int]] = {}
        for number, geometry in enumerate(geometries):
            code = int(geometry.wkbType())
            kind = (code & 0xFFFF) % 1000
            if kind >= 7:
                results[number] = self._straightened(geometry)
            if not geometry.isEmpty():
                groups.setdefault((extras_of(code), kind == POINT), []).append(number)
            elif kind != POINT and not geometry.isNull():
                results[number] = QgsGeometry(results[number])
                results[number].convertToMultiType()
        for (extras, single), numbers in groups.items():
            done = self._in_halves([results[number] for number in numbers], extras, single)
            for number, geometry in zip(numbers, done):
                results[number] = geometry
        return results

    def _straightened(self, curved: QgsGeometry) -> QgsGeometry:
        if curved.isNull():
            return curved
        gap = 0.05 * self._metres / (self._mapping.figure.a * DEGREE * self._source.degrees)
        by_gap = QgsAbstractGeometry.SegmentationToleranceType.MaximumDifference
        size = curved.boundingBox().width() + curved.boundingBox().height()
        gap = min(gap, size * 1e-5) or gap  # a small arc keeps its shape under a coarse tolerance
        return QgsGeometry(curved.constGet().segmentize(gap, by_gap))

    def _in_halves(self, group: list[QgsGeometry], extras: int, single: bool) -> list[QgsGeometry]:
        try:
            results, counts = self._reproject(group, extras, single)
        except TooManyVertices:
            half = len(group) // 2
            if not half:
                message = tr(
                    "TOLERANCE={tolerance:g} would add over {most:,} vertices to one feature. "
                    "Use a larger tolerance."
                )
                raise Refusal(message.format(tolerance=self._metres, most=MOST_ADDED)) from None
            halves = (self._in_halves(g, extras, single) for g in (group[:half], group[half:]))
            return [geometry for results in halves for geometry in results]
        self.counts += counts
        return results

    def _reproject(
        self, group: list[QgsGeometry], extras: int, single: bool
    ) -> tuple[list[QgsGeometry], Counter[str]]:
        batch, counts = Batch.read(group, extras), Counter[str]()
        with np.errstate(all="ignore"):
            placed, hard = self._directly(batch)
            wkbs = list(placed.wkbs(single))
            results = [from_wkb(wkb) for wkb in wkbs]
            polygons = [n for n in batch.holding(POLYGON) if n not in hard]
            if polygons and not all_valid([wkbs[n] for n in polygons]):
                hard.update(n for n in polygons if not results[n].isGeosValid())
            numbers = sorted(hard)
            shapes = self._by_cutting([batch.shape(n) for n in numbers], extras, counts)
            drawn = draw(self._mapping, shapes, self._tolerance, extras)
        for number, geometry in zip(numbers, drawn):
            counts[OFF_MAP] += geometry.isNull()
            if single:
                geometry.convertToSingleType()
            results[number] = geometry
        return results, counts

    def _axial(self, points: Array) -> Array:
        advance(self._feedback)
        lifted = self._source.lift(points)
        axial = np.empty(points.shape, dtype=complex)
        axial.real, axial.imag = blockwise(
            self._domain.aspect.to_axial, lifted.real, lifted.imag, 2
        )
        return axial

    # The direct way

    def _directly(self, batch: Batch) -> tuple[Batch, set[int]]:
        """The batch on the map, and the geometries for which that is not the answer."""
        axial = self._axial(batch.points)
        placed = self._placed(axial)
        # An edge bends by about as many radians as it spans, so most are too short to ask about.
        span = _taxicab(np.diff(batch.points)) * self._source.degrees
        bend = np.maximum(span, _taxicab(np.diff(axial))) * DEGREE
        doubtful = _taxicab(np.diff(placed)) * bend > self._tolerance
        dense, after, points = batch.densified(self._judge_on_map, batch.joined & doubtful)
        if len(after):
            added = self._axial(points)
            axial, placed = (
                np.insert(axial, after, added),
                np.insert(placed, after, self._placed(added)),
            )
        trouble = np.isnan(placed) | (np.abs(axial.imag) > _AT_POLE)
        collapsed = (placed[:-1] == placed[1:]) & (dense.points[:-1] != dense.points[1:])
        trouble[:-1] |= dense.joined & (collapsed | self._across_cut(axial[:-1], axial[1:]))
        hard = {*dense.owners(np.flatnonzero(trouble)).tolist(), *self._large(batch)}
        return dense.moved(placed), hard

    def _placed(self, axial: Array) -> Array:
        placed = place(self._mapping, axial)
        placed[~self._domain.contains(axial.real, axial.imag)] = np.nan
        return placed

    def _across_cut(self, start: Array, end: Array) -> Array:
        across = np.abs(end.real - start.real) > 180
        if self._domain.seamless:  # no cut, but a ring that crosses there may hold the far pole
            across &= start.imag * self._centre < _LARGE * 2**0.5 - 90
        return across

    @cached_property
    def _centre(self) -> int:
        """Which pole of the axis a seamless map has in its middle."""
        domain = self._domain
        rims = place(self._mapping, np.add.outer([1j * domain.north, 1j * domain.south], [0, 90]))
        north, south = np.abs(rims[:, 0] - rims[:, 1])
        return -1 if south < north else 1

    def _judge_on_map(self, samples: Array) -> Array:
        axial = self._axial(samples)
        pieces = pieces_for(self._placed(axial), self._tolerance)
        # Trouble inside an edge must show at a vertex. Trouble at its ends already does.
        pieces[np.isnan(pieces)] = 3
        ends = axial[[0, 3]]
        hopeless = ~self._domain.contains(ends.real, ends.imag) | (np.abs(ends.imag) > _AT_POLE)
        return np.where(hopeless.any(axis=0) | self._across_cut(*ends), 1, pieces)

    def _large(self, batch: Batch) -> list[int]:
        starts = batch.bounds[batch.first_paths[:-1]]
        filled = np.flatnonzero(np.diff(batch.first_paths))
        if not len(filled):
            return []
        sizes = [
            np.maximum.reduceat(column, starts[filled])
            - np.minimum.reduceat(column, starts[filled])
            for column in batch.vertices.T[:2]
        ]
        return filled[np.maximum(*sizes) * self._source.degrees > _LARGE].tolist()

    # The way through the cut

    def _by_cutting(self, shapes: list[Shape], extras: int, counts: Counter[str]) -> list[Shape]:
        sound = [self._sound(shape, extras) for shape in shapes]
        counts[REPAIRED] += sum(after is not before for before, after in zip(shapes, sound))
        batch = Batch.of([self._source.tidied(shape) for shape in sound], extras)
        dense = batch.densified(self._judge_in_frame)[0]
        turned = dense.moved(self._axial(dense.points))
        results = []
        for number in range(len(shapes)):
            advance(self._feedback)
            shape, cut, clipped = self._cut(turned.shape(number), batch.shape(number))
            counts[CUT] += cut and bool(shape)
            counts[CLIPPED] += clipped and bool(shape)
            results.append(shape)
        return results

    def _sound(self, shape: Shape, extras: int) -> Shape:
        """The same shape if it is valid, and otherwise a repaired one."""
        if not all(np.isfinite(path[:, :2]).all() for _, paths in shape for path in paths):
            shape = [(kind, [*map(_finite, paths)]) for kind, paths in shape]
            shape = [(kind, [*filter(len, paths)]) for kind, paths in shape if len(paths[0])]
        polygons = [part for part in shape if part[0] == POLYGON]
        valid = not polygons or geometry_of(polygons, extras).isGeosValid()
        return shape if valid else overlay.repaired(shape)

    def _cut(self, turned: Shape, original: Shape) -> tuple[Shape, bool, bool]:
        """What is drawn of a shape, whether it crossed the cut, and whether some of it was lost."""
        pieces, polygons, crossed, lost = [], [], False, False
        for (kind, paths), (_, sources) in zip(turned, original):
            known = [_finite(path) for path in paths]
            lost |= sum(map(len, known)) < sum(map(len, paths))
            if not len(known[0]):
                continue
            rings = [
                (cutting.unwrapped(_closed(path) if kind == POLYGON else path), source)
                for path, source in zip(known, sources)
                if len(path)
            ]
            turns = np.rint(rings[0][0][:, 0][np.abs(rings[0][0][:, 0] % 360 - 180) > 0] / 360)
            crossed |= len(np.unique(turns)) > 1 and not self._domain.seamless
            if kind == POLYGON:
                polygons.append([(ring, partial(self._source.side, s)) for ring, s in rings])
            else:
                cutter = cutting.cut_line if kind == LINE else cutting.cut_point
                pieces.append(cutter(rings[0][0], self._domain))
        if polygons:
            pieces.insert(0, cutting.cut_polygons(polygons, self._domain))
        shape = [part for parts, _ in pieces for part in parts]
        return shape, crossed, lost or any(clipped for _, clipped in pieces)

    def _judge_in_frame(self, samples: Array) -> Array:
        """Edges must be straight in axial coordinates, to what the tolerance is worth there."""
        axial = self._axial(samples)
        steps = wrap(np.diff(axial.real, axis=0))
        lon = np.concatenate([0 * steps[:1], np.cumsum(steps, axis=0)])
        latitudes, per_lon, per_lat = self._stretches
        east, north = (np.interp(axial.imag, latitudes, s).max(axis=0) for s in (per_lon, per_lat))
        pieces = pieces_for(lon * east + 1j * axial.imag * north, self._tolerance)
        return np.fmax(pieces, np.ceil(np.abs(steps).sum(axis=0) / 45))

    @cached_property
    def _stretches(self) -> tuple[Array, Array, Array]:
        """By latitude, the most map units that a degree of longitude and of latitude take."""
        domain, floor = self._domain, self._tolerance / _COARSEST
        lat = np.linspace(domain.south, domain.north, 181)
        lon = np.linspace(-domain.half_width, domain.half_width, 25)
        grid = place(self._mapping, np.add.outer(1j * lat, lon))
        per_lon = np.fmax.reduce(np.abs(np.diff(grid, axis=1)), axis=1) / (lon[1] - lon[0])
        per_lat = np.fmax.reduce(np.abs(np.diff(grid, axis=0)), axis=1) / (lat[1] - lat[0])
        per_lat = np.fmax(np.append(per_lat, 0), np.append(0, per_lat))
        # A degree beyond the outline nothing is drawn, and only the coarsest limit holds.
        latitudes = np.concatenate([[domain.south - 1], lat, [domain.north + 1]])
        return latitudes, np.fmax(np.pad(per_lon, 1), floor), np.fmax(np.pad(per_lat, 1), floor)


def _taxicab(steps: Array) -> Array:
    return np.abs(steps.real) + np.abs(steps.imag)


def _finite(path: Array) -> Array:
    return path[np.isfinite(path[:, :2]).all(axis=1)]


def _closed(ring: Array) -> Array:
    return ring if (ring[0, :2] == ring[-1, :2]).all() else np.concatenate([ring, ring[:1]])
