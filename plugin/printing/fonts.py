"""The typefaces of the layouts: the first on each list that the machine has."""

from __future__ import annotations

from functools import cache

from qgis.core import QgsFontUtils
from qgis.PyQt.QtGui import QFont


def sans() -> str:
    return _first("Segoe UI", "Helvetica Neue", "Noto Sans", "Liberation Sans", "DejaVu Sans")


def serif() -> str:
    return _first("Cambria", "Times New Roman", "Liberation Serif", "Noto Serif", "DejaVu Serif")


@cache
def _first(*families: str) -> str:
    return next(filter(QgsFontUtils.fontFamilyOnSystem, families), QFont().family())
