"""Areas on the ellipsoid, by a formula that shares nothing with the core."""

import json

import numpy as np

A, F = 6378137.0, 1 / 298.257223563
E = (F * (2 - F)) ** 0.5


def _zone(lat):
    s = np.sin(np.radians(lat))
    return A * A * (1 - E * E) / 2 * (s / (1 - (E * s) ** 2) + np.arctanh(E * s) / E)


GLOBE = 4 * np.pi * _zone(90)


def polygons_of(geometry):
    data = json.loads(geometry.asJson(17))
    return [data["coordinates"]] if data["type"] == "Polygon" else data["coordinates"]


def ground_area(geometry):
    """Square metres on WGS 84 of a polygon whose edges are straight in longitude and latitude."""
    nodes, weights = np.polynomial.legendre.leggauss(12)
    total = 0
    for polygon in polygons_of(geometry):
        for number, ring in enumerate(polygon):
            lon, lat = np.array(ring)[:, :2].T
            mean = _zone(lat[:-1, None] + np.diff(lat)[:, None] * (nodes + 1) / 2) @ weights / 2
            total += abs(np.radians(np.diff(lon)) @ mean) * (-1 if number else 1)
    return total


def vertices(geometry):
    return np.array([(v.x(), v.y(), v.z(), v.m()) for v in geometry.vertices()])
