"""Cards and sheets, as layouts in a project and as the files that the algorithms write."""

import itertools
import shutil
import subprocess
import sys
import zipfile

import numpy as np
import pytest
from osgeo import gdal
from qgis.core import (
    QgsCategorizedSymbolRenderer,
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsFillSymbol,
    QgsLayoutItem,
    QgsLayoutItemLabel,
    QgsLayoutItemMap,
    QgsLayoutItemPage,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProject,
    QgsRasterLayer,
    QgsRectangle,
    QgsRendererCategory,
    QgsVectorLayer,
)
from qgis.PyQt.QtGui import QImage

from conic_workbench.plugin import basemap, chart
from conic_workbench.plugin.area import Area
from conic_workbench.plugin.crs import resolve
from conic_workbench.plugin.errors import Refusal
from conic_workbench.plugin.printing import notes
from conic_workbench.plugin.printing.card import Card
from conic_workbench.plugin.printing.comparison import Comparison
from conic_workbench.plugin.printing.export import export
from conic_workbench.plugin.printing.page import Rect
from conic_workbench.plugin.printing.sheet import Sheet
from conic_workbench.plugin.printing.view import View
from support.qgis_app import box, layer_of, run

WGS84 = QgsCoordinateReferenceSystem("EPSG:4326")
TITLE = "<b>50% [% 1+1 %] & Ærø</b> $CURRENT_DATE"
ALPS = "lambert_conformal lat_1=45 lat_2=48 lat_0=46 lon_0=10"
CHILE = "lambert_conformal lat_1=38.3 lat_2=41.3 lat_0=-37 lon_0=-69 pole_lat=-25.8 pole_lon=-14.2"


@pytest.fixture(autouse=True)
def few_countries(monkeypatch):
    """The whole world map would only make these tests slow."""
    some = [entry for entry in basemap.countries() if entry[0] in ("Austria", "Fiji", "Uruguay")]
    monkeypatch.setattr(basemap, "countries", lambda: some)


def area(*bounds):
    return Area.of_box(QgsRectangle(*bounds), WGS84, QgsProject.instance().transformContext())


def sheet(definition, bounds, layers=(), **options):
    project = QgsProject.instance()
    region = bounds and area(*bounds)
    draft = Sheet(resolve(definition), region, layers, project.transformContext(), **options)
    return draft.prepare().add_to(project)


def items(layout, kind):
    return [item for item in layout.items() if isinstance(item, kind)]


def words(layout):
    texts = (label.currentText() for label in items(layout, QgsLayoutItemLabel))
    return "\n".join(texts).replace("\u00a0", " ")


def poppler(tool, *arguments):
    if not shutil.which(tool):
        pytest.skip("needs poppler-utils")
    return subprocess.run([tool, *map(str, arguments)], capture_output=True, text=True).stdout


def assert_tidy(layout):
    """All is on the page, and nothing overlaps. A whole map's labels stand round its outline."""
    page = layout.pageCollection().page(0).sceneBoundingRect().adjusted(5, 5, -5, -5)
    shown = [
        item for item in items(layout, QgsLayoutItem) if not isinstance(item, QgsLayoutItemPage)
    ]
    boxes = [(item, item.sceneBoundingRect().adjusted(0.55, 0.3, -0.55, -0.3)) for item in shown]
    assert [item.displayName() for item, rect in boxes if not page.contains(rect)] == []
    holders = [i for i in shown if i.id() == "Chart" or (i.id() == "Map" and not i.frameEnabled())]
    clashes = [
        (one.displayName(), other.displayName())
        for (one, a), (other, b) in itertools.combinations(boxes, 2)
        if a.intersects(b) and one not in holders and other not in holders
    ]
    assert clashes == []


@pytest.mark.parametrize(
    "definition",
    [
        "tissot lat_s=20 lat_n=60 lat_0=36 lon_0=138 pole_lat=55 pole_lon=100 k_0=0.99 x_0=5 y_0=1",
        "perspective_equatorial lat_1=-20 lat_2=-50 distance=2 lat_0=-30 R=1737400",
        "mercator",
        "eggert lat_0=50",
        "EPSG:2222",
        "ESRI:54030",
    ],
)
def test_cards_are_tidy(project, definition):
    assert_tidy(Card(resolve(definition)).prepare().add_to(project))


@pytest.mark.parametrize(
    ("definition", "bounds", "page", "upright"),
    [
        ("albers lat_1=20 lat_2=60", None, "A4", False),
        ("albers lat_1=55 lat_2=65 lon_0=-154", (172, 55, 230, 68), "Letter", False),
        (CHILE, (-76, -56, -66, -17), "A4", True),
        ("EPSG:25832", (9.13, 48.7, 9.2, 48.8), "A3", True),
    ],
)
def test_sheets_are_tidy_turned_to_suit_and_at_a_round_scale(definition, bounds, page, upright):
    layout = sheet(definition, bounds, page=page, title="A long title, " * 12, overlays=["colours"])
    assert_tidy(layout)
    size, frame = layout.pageCollection().page(0).pageSize(), layout.referenceMap()
    assert (size.height() > size.width()) == upright
    scale = frame.extent().width() * 1000 / frame.rect().width()
    assert scale == pytest.approx(float(f"{scale:.3g}"), rel=1e-9)
    assert f"1 : {scale:,.0f}".replace(",", " ") in words(layout)
    if bounds:
        onto = QgsCoordinateTransform(WGS84, frame.crs(), QgsProject.instance())
        for corner in itertools.product(bounds[::2], bounds[1::2]):
            assert frame.extent().contains(onto.transform(*corner))
    assert bool(layout.itemById("Inset")) == bool(bounds)


def test_edge_labels_stand_where_their_lines_leave_the_frame():
    layout = sheet("lambert_conformal lat_1=-14 lat_2=-20 lon_0=178", (176, -20, 182, -15))
    frame = layout.referenceMap()
    back = QgsCoordinateTransform(frame.crs(), WGS84, QgsProject.instance())
    rect, extent = frame.mapRectToScene(frame.rect()), frame.extent()
    labels = [i for i in items(layout, QgsLayoutItemLabel) if i.id().startswith("Graticule")]
    assert {"180°", "179°W", "17°S"} <= {label.text() for label in labels}
    for label in labels:
        middle = label.sceneBoundingRect().center()
        across = np.clip((middle.x() - rect.left()) / rect.width(), 0, 1)
        down = np.clip((middle.y() - rect.top()) / rect.height(), 0, 1)
        x, y = (
            extent.xMinimum() + across * extent.width(),
            extent.yMaximum() - down * extent.height(),
        )
        point, (degrees, side) = back.transform(x, y), label.text().split("°")
        found = abs(point.y() if side == "S" else point.x())
        assert found == pytest.approx(float(degrees), abs=0.01)


def test_the_note_gives_the_errors_of_the_sheet_and_says_where_the_bar_is_true():
    layout = sheet("mercator lat_1=45 R=6371000", (5, 40, 15, 50), overlays=[])
    extent, cos = layout.referenceMap().extent(), np.cos(np.radians(45))
    y = np.array([extent.yMinimum(), extent.yMaximum()])
    least, most = 100 * (cos * np.cosh(y / 6371000 / cos) - 1)
    assert f"on this sheet: scale −{-least:.3g}% to +{most:.3g}%" in words(layout)
    assert "True along 45°N." in words(layout) and "sphere of radius 6 371 000 m" in words(layout)


def test_a_scale_factor_moves_the_true_parallels():
    layout = sheet("mercator k_0=0.5 R=6371000", (0, 55, 10, 65), overlays=[])
    assert "True along 60°N." in words(layout)


def test_the_scale_bar_is_in_metres_on_a_grid_in_feet():
    layout = sheet("EPSG:2222", (-110.3, 32, -110, 32.3), overlays=[])
    bar, frame = layout.itemById("Scale bar"), layout.referenceMap()
    label = bar.unitsPerSegment() / bar.mapUnitsPerScaleBarUnit()
    assert bar.unitLabel() == "km" and bar.unitsPerSegment() * 0.3048 == pytest.approx(label * 1000)
    scale = frame.extent().width() * 304.8 / frame.rect().width()
    assert f"1 : {scale:,.0f}".replace(",", " ") in words(layout)


def test_the_arrow_points_to_true_north_and_only_where_north_is_one_way():
    target, rect = resolve("ptolemy lat_1=30"), Rect(0, 0, 100, 100)
    centre = complex(*target.mapping.forward(40, 30))
    assert notes.north(View(target, rect, centre, 1e5)) == pytest.approx(-20)  # −nλ
    assert sheet(ALPS, (9, 46, 10, 47), overlays=[]).itemById("True north")
    assert not sheet(ALPS, (-20, 30, 50, 70), overlays=[]).itemById("True north")


def test_a_grid_with_southward_and_westward_axes_is_not_printed_in_a_mirror():
    frame = sheet("EPSG:5513", (12, 48.5, 19, 51), overlays=[]).referenceMap()
    onto = QgsCoordinateTransform(WGS84, frame.crs(), QgsProject.instance())
    prague, ostrava, linz = (onto.transform(*p) for p in ((14.4, 50), (18.3, 49.8), (14.3, 48.3)))
    assert ostrava.x() - prague.x() > 2e5 and prague.y() - linz.y() > 1.5e5


def test_a_legend_too_long_for_its_room_gives_way_and_says_so(project):
    layer = layer_of([box(9, 46, 10, 47)])
    classes = [QgsRendererCategory(n, QgsFillSymbol(), "Class " * 30) for n in range(200)]
    layer.setRenderer(QgsCategorizedSymbolRenderer("n", classes))
    feedback = QgsProcessingFeedback()
    draft = Sheet(resolve(ALPS), area(9, 46, 10, 47), [layer], project.transformContext())
    assert_tidy(draft.prepare(feedback).add_to(project))
    assert "no room for all of shapes" in feedback.textLog()


def test_a_comparison_has_one_scale_and_one_set_of_colours(project):
    texts = [ALPS, "EPSG:3035", "stereographic lat_0=46 lon_0=10", "mercator lat_1=46"]
    texts.append("+proj=tmerc +lon_0=10 +datum=WGS84 +units=ft")
    targets = [resolve(text) for text in texts]
    layout = Comparison(targets, area(6, 44, 16, 48)).prepare().add_to(project)
    assert_tidy(layout)
    frames = sorted(items(layout, QgsLayoutItemMap), key=lambda frame: frame.id())
    metres = [f.extent().width() / t.metre for f, t in zip(frames, targets)]
    assert len(frames) == 5 and metres == pytest.approx([metres[0]] * 5)
    ramps = [f.layers()[-1].renderer().shader().rasterShaderFunction() for f in frames]
    legends = {tuple((i.value, i.color.name()) for i in r.colorRampItemList()) for r in ramps}
    assert len(legends) == 1 and len(legends.pop()) > 3
    with pytest.raises(Refusal, match="cannot show 10 projections"):
        Comparison(targets * 2, area(6, 44, 16, 48))


def test_titles_and_layer_names_print_as_typed_and_lines_stay_vectors(project, tmp_path):
    layer, path = layer_of([box(9, 46, 10, 47)]), tmp_path / "Ærø sheet.pdf"
    layer.setName("[% 2+2 %] <i>")
    run(
        "layout",
        PROJECTION=ALPS,
        REGION=layer,
        LAYERS=[layer],
        TITLE=TITLE,
        OVERLAYS=["isolines"],
        OUTPUT=str(path),
    )
    assert list(tmp_path.iterdir()) == [path]
    assert not project.mapLayers() and not project.layoutManager().layouts()
    text = poppler("pdftotext", "-layout", path, "-")
    assert TITLE in text and "[% 2+2 %] <i>" in text and "46.5°N" in text
    assert len(poppler("pdfimages", "-list", path).splitlines()) == 2  # only its heading


def test_a_card_is_text_and_vectors(tmp_path):
    path = tmp_path / "card.pdf"
    run("idcard", PROJECTION="braun", POINT="1113194.9079327357,0 [EPSG:3857]", OUTPUT=str(path))
    text = poppler("pdftotext", "-layout", path, "-").replace("\u00a0", " ")
    for expected in ("Carl Braun, 1867", "Cone constant", "Deformation at 0° 10°E", "r, 1000 km"):
        assert expected in text
    assert len(poppler("pdfimages", "-list", path).splitlines()) == 2


def test_svg_and_png_and_a_card_without_matplotlib(tmp_path, monkeypatch):
    monkeypatch.setattr(chart, "available", lambda: False)
    monkeypatch.setitem(sys.modules, "matplotlib.figure", None)
    feedback = QgsProcessingFeedback()
    run("idcard", feedback, PROJECTION="sanson", POINT="20,10", OUTPUT=str(tmp_path / "card.svg"))
    assert ">Sanson sinusoidal</text>" in (tmp_path / "card.svg").read_text(encoding="utf-8")
    assert "Install matplotlib" in feedback.textLog()
    run("layout", PROJECTION=ALPS, EXTENT="9,10,46,48 [EPSG:4326]", OUTPUT=str(tmp_path / "a.png"))
    assert QImage(str(tmp_path / "a.png")).width() == pytest.approx(210 / 25.4 * 200, abs=1)


@pytest.mark.parametrize(
    ("parameters", "complaint"),
    [
        ({"OUTPUT": "sheet.docx"}, "End its name in .pdf"),
        ({"OUTPUT": "missing/sheet.pdf"}, "Cannot write"),
        ({"TITLE": "x" * 300}, "title is too long"),
        ({"PROJECTION": "orthographic lon_0=180"}, "off the map"),
        ({"LAYERS": ["table"]}, "neither geometries nor a raster"),
    ],
)
def test_bad_input_is_explained_and_leaves_an_old_output_alone(
    project, tmp_path, parameters, complaint
):
    old = tmp_path / "sheet.pdf"
    old.write_text("old")
    project.addMapLayer(QgsVectorLayer("None", "table", "memory"))
    given = {
        "PROJECTION": ALPS,
        "EXTENT": "9,10,46,47 [EPSG:4326]",
        "OUTPUT": old.name,
        **parameters,
    }
    with pytest.raises(QgsProcessingException, match=complaint):
        run("layout", **{**given, "OUTPUT": str(tmp_path / given["OUTPUT"])})
    assert list(tmp_path.iterdir()) == [old] and old.read_text() == "old"


REOPEN = """
import os, sys
from qgis.core import *
app = QgsApplication([], True)
app.initQgis()
project = QgsProject.instance()
assert project.read(sys.argv[1])
for layout in project.layoutManager().layouts():
    image = QgsLayoutExporter(layout).renderPageToImage(0, dpi=200)
    assert image.save(os.path.join(sys.argv[2], layout.name()[:2] + " after.png"))
os._exit(0)
"""


def test_a_saved_project_reopens_whole_without_the_plugin_or_any_other_file(project, tmp_path):
    source = tmp_path / "heights.tif"
    file = gdal.GetDriverByName("GTiff").Create(str(source), 8, 8, 1, gdal.GDT_Float32)
    file.SetGeoTransform((-75, 1, 0, -30, 0, -1))
    file.SetProjection(WGS84.toWkt())
    file.WriteRaster(0, 0, 8, 8, np.arange(64, dtype="float32").tobytes())
    del file
    layers = [layer_of([box(-72, -42, -68, -36)]), QgsRasterLayer(str(source), "heights")]
    layouts = [
        sheet(CHILE, (-76, -45, -66, -28), layers, title="Chile"),
        Card(resolve("braun")).prepare().add_to(project),
    ]
    for layout in layouts:
        export(layout, str(tmp_path / f"{layout.name()[:2]} before.png"))
    attached = [layer.source() for layer in project.mapLayers().values()]
    assert project.write(str(tmp_path / "first.qgz"))
    project.clear()
    source.unlink()
    moved = (tmp_path / "first.qgz").rename(tmp_path / "moved.qgz")
    assert len(zipfile.ZipFile(moved).namelist()) > len(attached)
    assert not [path for path in attached if gdal.VSIStatL(path)]

    subprocess.run([sys.executable, "-c", REOPEN, moved, tmp_path], check=True, timeout=120)
    for name in ("Ch", "ID"):
        before, after = (
            gdal.Open(str(tmp_path / f"{name} {when}.png")).ReadAsArray().astype(int)
            for when in ("before", "after")
        )
        assert (before[:3].min(axis=0) < 250).mean() > 0.05
        assert (np.abs(before - after).max(axis=0) > 60).mean() < 2e-4
