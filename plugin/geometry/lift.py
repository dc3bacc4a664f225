"""From a layer's CRS to longitude and latitude on the map's datum, many points at a time."""

from __future__ import annotations

import math
import struct

import numpy as np
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsCoordinateTransformContext,
    QgsCsException,
    QgsUnitTypes,
)

from ...core.arrays import Array
from ..errors import Refusal
from ..text import tr
from .batch import from_wkb

METRES_PER_DEGREE = 111_320.0

NOWHERE = complex(math.nan, math.nan)


class Transform:
    """QGIS's own transform, on arrays of x + iy. A point that it fails on becomes NaN."""

    def __init__(
        self,
        source: QgsCoordinateReferenceSystem,
        destination: QgsCoordinateReferenceSystem,
        transforms: QgsCoordinateTransformContext,
    ) -> None:
        self._transform = QgsCoordinateTransform(source, destination, transforms)
        self.identity = source == destination
        if not self.identity and not self._transform.isValid():
            raise Refusal(
                tr(
                    "QGIS has no transformation from {source} to {destination}. Check the layer's "
                    "CRS, and that the projection's figure is of the same body."
                ).format(source=_name(source), destination=_name(destination))
            )

    def __call__(self, points: Array) -> Array:
        if self.identity:
            return points
        result = np.full(points.shape, NOWHERE)
        known = np.isfinite(points)
        result[known] = self._apply(points[known])
        result[~np.isfinite(result)] = NOWHERE
        return result

    def _apply(self, points: Array) -> Array:
        if not len(points):
            return points
        line = from_wkb(struct.pack("<BII", 1, 2, len(points)) + points.tobytes())
        try:
            line.transform(self._transform)
        except QgsCsException:
            half = len(points) // 2
            if not half:
                return np.array([NOWHERE])
            return np.concatenate([self._apply(points[:half]), self._apply(points[half:])])
        return np.frombuffer(line.asWkb().data(), complex, offset=9)


def degrees_per_unit(crs: QgsCoordinateReferenceSystem) -> float:
    """Roughly how far on the ground one unit of a CRS goes."""
    if crs.isGeographic():
        return 1.0
    metres = QgsUnitTypes.fromUnitToUnitFactor(crs.mapUnits(), _METRES)
    return metres / METRES_PER_DEGREE


_METRES = QgsUnitTypes.decodeDistanceUnit("meters")[0]


def _name(crs: QgsCoordinateReferenceSystem) -> str:
    return crs.authid() or crs.description() or crs.toProj()
