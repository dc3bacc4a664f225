"""A layer's features on a map, a batch at a time, so that memory does not grow with the layer."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor

from qgis.core import QgsFeature, QgsWkbTypes

from ..geometry.reprojector import Reprojector

_MOST_FEATURES = 2000
_MOST_BYTES = 1_000_000
_THREADS = 2


def output_type(wkb_type: QgsWkbTypes.Type) -> QgsWkbTypes.Type:
    """Curves become straight, and whatever the cut can divide becomes multi-part."""
    straight = QgsWkbTypes.linearType(wkb_type)
    if QgsWkbTypes.flatType(wkb_type) == QgsWkbTypes.Type.Point:
        return straight
    return QgsWkbTypes.multiType(straight)


def reprojected(features: Iterable[QgsFeature], onto: Reprojector) -> Iterator[list[QgsFeature]]:
    """Other threads reproject the next batches while this one reads and writes."""
    waiting: deque[tuple[list[QgsFeature], Future]] = deque()
    with ThreadPoolExecutor(_THREADS) as pool:
        for batch, geometries in _batches(features):
            waiting.append((batch, pool.submit(onto, geometries)))
            if len(waiting) > _THREADS:
                yield _finished(*waiting.popleft())
        while waiting:
            yield _finished(*waiting.popleft())


def _finished(batch: list[QgsFeature], geometries: Future) -> list[QgsFeature]:
    for feature, geometry in zip(batch, geometries.result()):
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
