"""The countries of the reference table, as layers."""

from qgis.core import QgsGeometry, QgsRectangle

from . import table
from .qgis_app import geometries, layer_of, world

REFERENCE = {row["region"]: row for row in table("regions.csv")}


def reference_region(name):
    """A layer with one feature for each part of the country that the table counts."""
    row = REFERENCE[name]
    box = row["parts_with_centroid_in_west_south_east_north"] or "-180 -90 180 90"
    box = QgsGeometry.fromRect(QgsRectangle(*map(float, box.split())))
    (country,) = geometries(world(where=f"NAME = '{row['name_in_countries_layer']}'"))
    parts = [part for part in country.asGeometryCollection() if box.contains(part.centroid())]
    return layer_of(parts, kind="Polygon")
