"""GDAL's failures as refusals, whether or not it has been told to raise exceptions."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from osgeo import gdal

from .errors import Refusal
from .text import tr


@contextmanager
def quietly() -> Iterator[None]:
    """GDAL prints nothing, and what it raises becomes a refusal."""
    gdal.PushErrorHandler("CPLQuietErrorHandler")
    gdal.ErrorReset()
    try:
        yield
    except RuntimeError as error:
        raise _failure(error) from None
    finally:
        gdal.PopErrorHandler()


def check() -> None:
    if gdal.GetLastErrorType() >= gdal.CE_Failure:
        raise _failure(gdal.GetLastErrorMsg())


def _failure(cause: Any) -> Refusal:
    message = tr("GDAL failed: {cause}. Check that the input is whole and the disk has room.")
    return Refusal(message.format(cause=str(cause).rstrip(".")))
