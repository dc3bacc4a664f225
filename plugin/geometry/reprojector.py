"""Takes geometries from any CRS onto a map, whole.

Most need only more vertices, and go through numpy a batch at a time. Those that meet the cut, the
outline or a pole are turned to the map's axis, cut there, and then drawn.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from functools import partial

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
from .batch import COLLECTION, POINT, POLYGON, Batch, all_valid, extras_of, from_wkb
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
        return self.start(geometries)()

    def start(
        self, geometries: Sequence[QgsGeometry], helper: Executor | None = None
    ) -> Callable[[], list[QgsGeometry]]:
        """Like a call, in two steps. Between them a helper checks the polygons, which is slow."""
        results, unchecked = list(geometries), dict[int, bytes]()
        groups: dict[tuple[int, bool], list[int]] = {}
        for number, geometry in enumerate(geometries):
            code = int(geometry.wkbType())
            kind = (code & 0xFFFF) % 1000
            if kind >= COLLECTION:
                results[number] = self._straightened(geometry)
            if not geometry.isEmpty():
                groups.setdefault((extras_of(code), kind == POINT), []).append(number)
            elif kind != POINT and not geometry.isNull():
                results[number] = QgsGeometry(results[number])
                results[number].convertToMultiType()
        straight = list(results)

        def reproject(numbers: list[int], extras: int, single: bool, cut: bool = False) -> None:
            try:
                done, polygons = self._batch([straight[n] for n in numbers], extras, single, cut)
            except TooManyVertices:
                half = len(numbers) // 2
                if not half:
                    raise self._too_fine() from None
                reproject(numbers[:half], extras, single, cut)
                reproject(numbers[half:], extras, single, cut)
                return
            for number, geometry in zip(numbers, done):
                results[number] = geometry
            unchecked.update((numbers[n], wkb) for n, wkb in polygons.items())

        for (extras, single), numbers in groups.items():
            reproject(numbers, extras, single)
        check = partial(all_valid, list(unchecked.values()))
        valid = helper.submit(check).result if helper else check

        def finish() -> list[QgsGeometry]:
            for (extras, single), numbers in () if valid() else groups.items():
                invalid = [n for n in numbers if n in unchecked and not results[n].isGeosValid()]
                reproject(invalid, extras, single, cut=True)
            return results

        return finish

    def _straightened(self, curved: QgsGeometry) -> QgsGeometry:
        if curved.isNull():
            return curved
        gap = 0.05 * self._metres / (self._mapping.figure.a * DEGREE * self._source.degrees)
        by_gap = QgsAbstractGeometry.SegmentationToleranceType.MaximumDifference
        size = curved.boundingBox().width() + curved.boundingBox().height()
        gap = min(gap, size * 1e-5) or gap  # a small arc keeps its shape under a coarse tolerance
        return QgsGeometry(curved.constGet().segmentize(gap, by_gap))

    def _batch(
        self, group: list[QgsGeometry], extras: int, single: bool, cut: bool
    ) -> tuple[list[QgsGeometry], dict[int, bytes]]:
        """The geometries on the map, and the WKB of the polygons that may still be invalid."""
        batch, counts = Batch.read(group, extras), Counter[str]()
        with np.errstate(all="ignore"):
            placed, hard = (batch, set(range(len(group)))) if cut else self._direct(batch)
            numbers = sorted(hard)
            shapes = [batch.shape(number) for number in numbers]
            shapes = self._cut(shapes, extras, counts) if shapes else []
            drawn = draw(self._mapping, shapes, self._tolerance, extras) if shapes else []
        wkbs = list(placed.wkbs(single))
        results = [from_wkb(wkb) for wkb in wkbs]
        for number, geometry in zip(numbers, drawn):
            counts[OFF_MAP] += geometry.isNull()
            if single:
                geometry.convertToSingleType()
            results[number] = geometry
        self.counts += counts
        return results, {n: wkbs[n] for n in batch.holding(POLYGON) if n not in hard}

    def _too_fine(self) -> Refusal:
        message = tr(
            "TOLERANCE={tolerance:g} would add over {most:,} vertices to one feature. "
            "Use a larger tolerance."
        )
        return Refusal(message.format(tolerance=self._metres, most=MOST_ADDED))
