"""A layer's features on a map, a batch at a time, so that memory does not grow with the layer."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor

from qgis.core import QgsFeature, QgsWkbTypes

from ..geometry.reprojector import Reprojector

_MOST_FEATURES = 2000
_MOST_BYTES = 1_000_000


def output_type(wkb_type: QgsWkbTypes.Type) -> QgsWkbTypes.Type:
    """Curves become straight, and whatever the cut can divide becomes multi-part."""
    straight = QgsWkbTypes.linearType(wkb_type)
    if QgsWkbTypes.flatType(wkb_type) == QgsWkbTypes.Type.Point:
        return straight
    return QgsWkbTypes.multiType(straight)


def reprojected(features: Iterable[QgsFeature], onto: Reprojector) -> Iterator[list[QgsFeature]]:
    """Each batch is handed on once the next has been started."""
    with ThreadPoolExecutor(1) as helper:
        waiting = None
        for batch, geometries in _batches(features):
            started = batch, onto.start(geometries, helper)
            if waiting:
                yield _finished(*waiting)
            waiting = started
        if waiting:
            yield _finished(*waiting)


def _finished(batch: list[QgsFeature], finish: Callable[[], list]) -> list[QgsFeature]:
    for feature, geometry in zip(batch, finish()):
        feature.setGeometry(geometry)
    return batch


def _batches(features: Iterable[QgsFeature]) -> Iterator[tuple[list, list]]:
    batch, geometries, size = [], [], 0
    for feature in features:
        geometry = feature.geometry()
        batch.append(feature)
        geometries.append(geometry)
        size += geometry.wkbSize()
        if size > _MOST_BYTES or len(batch) == _MOST_FEATURES:
            yield batch, geometries
            batch, geometries, size = [], [], 0
    if batch:
        yield batch, geometries
