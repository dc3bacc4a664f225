"""conic:choose with oblique cones, from the layer to the ranked table."""

from functools import partial

from timing import Row, best

from support.qgis_app import run, world
from support.regions import REFERENCE, reference_region


def rows():
    regions = {name: reference_region(name) for name in REFERENCE}
    regions["Canada"] = world(where="NAME = 'Canada'")  # the country with the most vertices
    jobs = [(name, "conformal") for name in regions] + [("Italy", "any"), ("Canada", "any")]
    for name, wanted in jobs:
        job = partial(run, "choose", REGION=regions[name], PROPERTY=wanted, OBLIQUE=True)
        yield Row(f"choose: {name}, {wanted}", *best(job, repeats=1), most_seconds=5)
