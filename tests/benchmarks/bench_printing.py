"""A card and a sheet of the whole world, from the definition to the PDF."""

import tempfile
from functools import partial

from timing import Row, best

from support.qgis_app import run

CONE = "albers lat_1=20 lat_2=60 lat_0=40 lon_0=10"


def rows():
    with tempfile.TemporaryDirectory() as folder:
        for name, options in (("idcard", {}), ("layout", {"PAGE": "A3"})):
            job = partial(run, name, PROJECTION=CONE, OUTPUT=f"{folder}/{name}.pdf", **options)
            yield Row(f"conic:{name}, the world as PDF", *best(job, repeats=2), most_seconds=15)
