"""Draws the pictures of the README and docs/dialog.md, in the real desktop."""

import sys
import tempfile
from pathlib import Path

from PIL import Image

DOCS = Path(__file__).resolve().parents[1]
sys.path.insert(0, str(DOCS.parent / "tests"))

from support.desktop import run_in_desktop  # noqa: E402

SCRIPT = """
from qgis.PyQt.QtGui import QPainter
from qgis.PyQt.QtWidgets import QDockWidget
window, canvas = iface.mainWindow(), iface.mapCanvas()
window.findChild(QDockWidget, "Browser").hide()
plugin.open()
dialog = plugin.dialog

def add():
    click(dialog.add)
    wait(lambda: not dialog.session.runner.running)
    wait()
    wait(lambda: not canvas.isDrawing())
    dialog.bar.clearWidgets()
    wait()

window.resize(1580, 990)
add()
view = canvas.extent()
view.scale(1.2)
canvas.setExtent(view)
canvas.setCenter(QgsPointXY(view.center().x(), view.center().y() - view.height() * 0.15))
canvas.refresh()
dialog.resize(1000, 500)
wait()
wait(lambda: not canvas.isDrawing())
picture = window.grab()
painter = QPainter(picture)
painter.fillRect(559, 454, 1002, 502, Qt.GlobalColor.darkGray)
painter.drawPixmap(560, 455, dialog.grab())
painter.end()
picture.save(folder + "/desktop.png")

dialog.resize(1120, 640)
window.resize(1100, 800)
for number, text in enumerate((
    "albers lat_1=20 lat_2=60 lon_0=10",
    "lambert_conformal lat_1=10 lat_2=50 lon_0=10 scale_limit=4",
    "braun lon_0=10",
    "delisle lat_1=-18 lat_2=-36 lon_0=135",
)):
    dialog.session.set_projection(text)
    add()
    canvas.grab().save(f"{folder}/world{number}.png")

dialog.session.set_projection("albers lat_1=29.5 lat_2=45.5 lat_0=23 lon_0=-96 base=EPSG:4269")
dialog.session.update(region="box", box=[-125.0, 24.0, -66.0, 50.0])
wait()
dialog.grab().save(folder + "/dialog.png")
"""


def save(image, name):
    image.convert("RGB").quantize(256, Image.Quantize.MAXCOVERAGE, kmeans=3).save(
        DOCS / "images" / name
    )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        run_in_desktop(Path(folder), SCRIPT)
        for name in ("desktop.png", "dialog.png"):
            save(Image.open(Path(folder, name)), name)
        worlds = [Image.open(Path(folder, f"world{number}.png")) for number in range(4)]
        width, height = worlds[0].size
        sheet = Image.new("RGB", (2 * width, 2 * height))
        for number, world in enumerate(worlds):
            sheet.paste(world, (number % 2 * width, number // 2 * height))
        save(sheet, "worlds.png")
