"""QGIS without a window, with the provider loaded, and short ways to make and read layers."""

import atexit
import functools
import os
import shutil
import sys
import tempfile

from qgis.core import (
    QgsApplication,
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransformContext,
    QgsFeature,
    QgsGeometry,
    QgsVectorLayer,
)

_kept = []


@functools.cache
def start():
    """Start QGIS once, in a profile of its own."""
    profile = tempfile.mkdtemp(prefix="conic-profile-")
    atexit.register(shutil.rmtree, profile, ignore_errors=True)
    os.environ["QGIS_CUSTOM_CONFIG_PATH"] = os.environ["XDG_CONFIG_HOME"] = profile
    app = QgsApplication([], True)
    app.initQgis()
    sys.path.append(os.path.join(app.pkgDataPath(), "python", "plugins"))
    from qgis.analysis import QgsNativeAlgorithms

    from conic_workbench.plugin.provider import Provider

    for provider in (QgsNativeAlgorithms(), Provider()):
        _kept.append(provider)
        app.processingRegistry().addProvider(provider)
    return app


def run(name, feedback=None, context=None, **parameters):
    """Run ``conic:name`` as a script would. OUTPUT is temporary unless it is given."""
    import processing

    parameters.setdefault("OUTPUT", "TEMPORARY_OUTPUT")
    name = name if ":" in name else f"conic:{name}"
    return processing.run(name, parameters, feedback=feedback, context=context)


def output(name, **parameters):
    """The layer that an algorithm makes."""
    result = run(name, **parameters)["OUTPUT"]
    return QgsVectorLayer(result, name) if isinstance(result, str) else result


@functools.cache
def _world_file():
    """A copy, since QGIS opens a GeoPackage for writing."""
    shipped = QgsApplication.pkgDataPath() + "/resources/data/world_map.gpkg"
    return shutil.copy(shipped, os.environ["QGIS_CUSTOM_CONFIG_PATH"])


def world(name="countries", where=""):
    """A layer of the world map that ships with QGIS, such as where="NAME = 'Chile'"."""
    layer = QgsVectorLayer(f"{_world_file()}|layername={name}", name)
    layer.setSubsetString(where)
    return layer


def layer_of(shapes, crs="EPSG:4326", kind="MultiPolygon"):
    """A memory layer of WKT texts or geometries. The field ``n`` numbers them."""
    layer = QgsVectorLayer(f"{kind}?field=n:integer", "shapes", "memory")
    layer.setCrs(QgsCoordinateReferenceSystem(crs))
    features = []
    for n, shape in enumerate(shapes):
        feature = QgsFeature(layer.fields())
        feature.setAttributes([n])
        feature.setGeometry(QgsGeometry.fromWkt(shape) if isinstance(shape, str) else shape)
        features.append(feature)
    assert layer.dataProvider().addFeatures(features)[0]
    return layer


def box(west, south, east, north):
    corners = [(west, south), (east, south), (east, north), (west, north), (west, south)]
    return "Polygon((" + ",".join(f"{x} {y}" for x, y in corners) + "))"


def geometries(layer):
    return [feature.geometry() for feature in layer.getFeatures()]


def shifting_ed50_east():
    """A project's choice of datum shift that no register has: one degree to the east."""
    transforms = QgsCoordinateTransformContext()
    ed50, wgs84 = (QgsCoordinateReferenceSystem(code) for code in ("EPSG:4230", "EPSG:4326"))
    transforms.addCoordinateOperation(ed50, wgs84, "+proj=affine +xoff=1")
    return transforms
