from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from qgis.core import (
    QgsProcessingOutputNumber,
    QgsProcessingParameterFeatureSink,
    QgsProcessingParameterFeatureSource,
)

from ..text import tr
from .base import ANY_GEOMETRY, Algorithm, number, projection

if TYPE_CHECKING:
    from ..job import Job


class ReprojectVector(Algorithm):
    def displayName(self) -> str:
        return tr("Reproject vector layer, cut and densified")

    def shortHelpString(self) -> str:
        return tr(
            "Reprojects a layer so that it comes out whole. Features are cut at the map's back "
            "meridian, clipped to its outline and repaired if they are invalid. Edges get new "
            "vertices until they are within the tolerance of their true curve.\n"
            "Attributes, order, Z and M, style and labels are kept. A feature that is wholly off "
            "the map keeps its row, with no geometry.\n"
            "The default tolerance is 1/100,000 of the layer's size, from 1 cm to 100 m."
        )

    def declare(self) -> list[Any]:
        return [
            QgsProcessingParameterFeatureSource("INPUT", tr("Input layer"), [ANY_GEOMETRY]),
            projection(),
            number("TOLERANCE", tr("Tolerance, in metres on the map")),
            QgsProcessingParameterFeatureSink("OUTPUT", tr("Reprojected")),
            QgsProcessingOutputNumber("CUT", tr("Features cut at the back meridian")),
            QgsProcessingOutputNumber("CLIPPED", tr("Features partly off the map")),
            QgsProcessingOutputNumber("REPAIRED", tr("Features repaired")),
            QgsProcessingOutputNumber("OFF_MAP", tr("Features wholly off the map")),
        ]

    def gather(self, job: Job) -> None:
        from ..styles import copied

        self._source = job.source("INPUT")
        self._style = copied(job.layer("INPUT"))

    def work(self, job: Job) -> dict[str, Any]:
        from ..area import tolerance_for
        from ..geometry.reprojector import CLIPPED, CUT, OFF_MAP, REPAIRED, Reprojector
        from ..layers.vectors import output_type, reprojected
        from ..outputs import write_features

        source, target = self._source, job.target()
        crs, total = source.sourceCrs(), max(source.featureCount(), 1)
        tolerance = job.number("TOLERANCE", 1e-3, 1e6) or tolerance_for(source.sourceExtent(), crs)
        onto = Reprojector(crs, target, job.transforms, tolerance, job.feedback)

        def batches() -> Iterator[list[Any]]:
            done = 0
            for batch in reprojected(job.features(source), onto):
                yield batch
                done += len(batch)
                job.advance(done / total)

        kind = output_type(source.wkbType())
        try:
            output = write_features(
                job, source.fields(), kind, target.crs, batches(), target, self._style
            )
        finally:
            del self._source
        counts = {name: onto.counts[name] for name in (CUT, CLIPPED, REPAIRED, OFF_MAP)}
        report = job.feedback.pushWarning if counts[OFF_MAP] else job.feedback.pushInfo
        report(
            tr(
                "Features cut: {CUT}, clipped: {CLIPPED}, repaired: {REPAIRED}, "
                "off the map and kept without geometry: {OFF_MAP}."
            ).format(**counts)
        )
        return {"OUTPUT": output, **counts}
