"""The few parts of QGIS's interface that the plugin uses, for tests without the desktop."""

import time

from qgis.core import QgsProject
from qgis.gui import QgsLayerTreeMapCanvasBridge, QgsMapCanvas, QgsMessageBar
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QMainWindow


class Interface:
    def __init__(self):
        self.active = None
        self._window, self._canvas, self._bar = QMainWindow(), QgsMapCanvas(), QgsMessageBar()
        self._canvas.setRenderFlag(False)
        self._canvas.resize(800, 600)
        self._bridge = QgsLayerTreeMapCanvasBridge(
            QgsProject.instance().layerTreeRoot(), self._canvas
        )

    def mainWindow(self):
        return self._window

    def mapCanvas(self):
        return self._canvas

    def messageBar(self):
        return self._bar

    def layerTreeCanvasBridge(self):
        return self._bridge

    def activeLayer(self):
        return self.active


def wait(condition, seconds=120):
    end = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < end, "the wait timed out"
        QTest.qWait(10)
