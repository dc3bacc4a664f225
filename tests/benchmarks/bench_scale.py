"""Ten times the usual size: how time grows, the memory taken, and how soon Cancel is answered."""

import ctypes
import re
import tempfile
import threading
import time
from pathlib import Path

import numpy as np
from bench_algorithms import ALBERS, terrain
from osgeo import gdal
from qgis.core import QgsProcessingFeedback
from timing import Row, best

from conic_workbench import core
from support.qgis_app import run
from support.rasters import write_raster


def megabytes(name):
    return int(re.search(rf"{name}:\s*(\d+)", Path("/proc/self/status").read_text())[1]) / 1024


def measured(job):
    """Seconds, and the most megabytes that it took beyond what the process held before."""
    ctypes.CDLL(None).malloc_trim(0)
    Path("/proc/self/clear_refs").write_text("5")
    before, (seconds,) = megabytes("VmRSS"), best(job, repeats=1)
    return seconds, megabytes("VmHWM") - before


def cancelled(job, after):
    feedback = QgsProcessingFeedback()
    pressed = []
    threading.Timer(after, lambda: (pressed.append(time.perf_counter()), feedback.cancel())).start()
    job(feedback)
    return time.perf_counter() - pressed[0]


def parcels(folder, count):
    lon, lat = np.random.default_rng(0).uniform((-179, -80), (179, 80), (count, 2)).T
    with open(folder / "parcels.csv", "w") as file:
        file.write("n,WKT\n")
        for n, (x, y) in enumerate(zip(lon, lat)):
            file.write(f'{n},"POLYGON(({x} {y},{x + 0.01} {y},{x} {y + 0.01},{x} {y}))"\n')
    path = str(folder / f"parcels{count}.gpkg")
    options = ["-a_srs", "EPSG:4326", "-nlt", "POLYGON", "-select", "n"]
    gdal.VectorTranslate(path, str(folder / "parcels.csv"), options=options)
    return path


def heights(folder, columns):
    path, small = (
        str(folder / f"heights{columns}.tif"),
        write_raster(folder / "small.tif", terrain(4000), nodata=-9999),
    )
    gdal.Translate(path, small, width=columns, height=columns // 2, creationOptions=["TILED=YES"])
    return path


def rows():
    p = core.projection(ALBERS)
    lon, lat = np.random.default_rng(0).uniform(-80, 80, (2, 10**7))
    large, usual = best(lambda: p.forward(lon, lat), lambda: p.forward(lon[: 10**6], lat[: 10**6]))
    yield Row("forward, 10 million points", large, "ten times the usual size's time", 10 * usual)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for algorithm, size, suffix, sizes in (
            (
                "reprojectvector",
                "1 million polygons",
                "gpkg",
                [{"INPUT": parcels(folder, n)} for n in (10**5, 10**6)],
            ),
            ("distortionraster", "16,000 pixels", "tif", [{"SIZE": n} for n in (5060, 16000)]),
            (
                "reprojectraster",
                "16,000 pixels",
                "tif",
                [{"INPUT": heights(folder, n)} for n in (5060, 16000)],
            ),
        ):

            def job(feedback=None, options=sizes[1], algorithm=algorithm, suffix=suffix):
                run(
                    algorithm,
                    feedback,
                    PROJECTION=ALBERS,
                    OUTPUT=str(folder / f"out.{suffix}"),
                    **options,
                )

            seconds, memory = measured(job)
            (usual,) = best(lambda job=job, first=sizes[0]: job(options=first), repeats=1)
            yield Row(
                f"`conic:{algorithm}`, {size}, in {memory:.0f} MB",
                seconds,
                "ten times the usual size's time",
                10 * usual,
            )
            slowest = max(cancelled(job, seconds * share) for share in (0.05, 0.4, 0.7))
            yield Row("… answers Cancel", slowest, most_seconds=1)
