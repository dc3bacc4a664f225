"""Takes geometries from any CRS onto a map, whole.

Most need only more vertices, and go through numpy a batch at a time. Those that meet the cut, the
outline or a pole are turned to the map's axis, cut there, and then drawn.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

import numpy as np
from qgis.core import (
    QgsAbstractGeometry,
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransformContext,
    QgsFeedback,
    QgsGeometry,
)

from ...core.arrays import DEGREE
from ...core.densify import MOST_ADDED, TooManyVertices
from ..errors import Refusal
from ..target import Target
from ..text import tr
from .batch import POINT, POLYGON, Batch, all_valid, extras_of, from_wkb
from .cut_way import CutWay
from .direct_way import DirectWay
from .drawing import draw
from .source import Source

OFF_MAP = "OFF_MAP"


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
        self._mapping, self._metres = target.mapping, tolerance
        # A cut geometry is densified twice. The others get the same share, and so the same border.
        self._tolerance = 0.45 * tolerance * target.metre
        self._direct = DirectWay(self._source, self._mapping, self._tolerance, feedback)
        self._cut = CutWay(self._source, self._mapping, self._tolerance, feedback)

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
            placed, hard = self._direct(batch)
            wkbs = list(placed.wkbs(single))
            results = [from_wkb(wkb) for wkb in wkbs]
            polygons = [n for n in batch.holding(POLYGON) if n not in hard]
            if polygons and not all_valid([wkbs[n] for n in polygons]):
                hard.update(n for n in polygons if not results[n].isGeosValid())
            numbers = sorted(hard)
            shapes = self._cut([batch.shape(n) for n in numbers], extras, counts)
            drawn = draw(self._mapping, shapes, self._tolerance, extras)
        for number, geometry in zip(numbers, drawn):
            counts[OFF_MAP] += geometry.isNull()
            if single:
                geometry.convertToSingleType()
            results[number] = geometry
        return results, counts
