"""A click in the dock on real lidar, trying another size of culvert, and choosing it: dock_click.py [DEM...]

Each is timed until the tab is painted, with the dock's own widgets and no desktop. It needs QGIS.
"""

import os
import sys
import time
from pathlib import Path

import numpy as np
from common import DATA, FOLDER, routed, stream_points, verdict
from mirrored import RAIN
from qgis.core import QgsApplication, QgsPointXY, QgsProject, QgsRasterLayer
from qgis.PyQt.QtWidgets import QWidget

from peakshed.gui.panels.site_tabs import SiteTabs
from peakshed.gui.state.session import Session

LIDAR = [DATA / "dem" / name for name in ("nebraska_highway_2m.tif", "johnson_vt_0p7m.tif", "oostrum_2m.tif")]
CLICKS = 9


def wait(condition):
    while not condition():
        QgsApplication.processEvents()
        time.sleep(0.002)


def timed(action, is_done, tabs):
    start = time.perf_counter()
    action()
    wait(is_done)
    tabs.grab()
    return time.perf_counter() - start


def clicks_and_tries(dem):
    project, points = QgsProject.instance(), stream_points(routed(dem), CLICKS)
    session = Session(project, None)
    tabs = SiteTabs(session, QWidget(), QWidget(), QWidget())
    tabs.resize(440, 400)
    tabs.turn_to("design")
    tabs.show()
    session.worker.failed.connect(lambda error: sys.exit(str(error)))
    layer, rain = project.addMapLayer(QgsRasterLayer(str(dem))), FOLDER / "dock_rain.csv"
    FOLDER.mkdir(parents=True, exist_ok=True)
    rain.write_text(RAIN)
    session.choose(dem=layer.id(), cache=False, rainfall=str(rain), methods=("tr55",), settings={"cn": "70"})
    clicks, tries, choices = [], [], []
    for x, y in points:
        wait(lambda: not session.worker.busy)
        clicks.append(
            timed(lambda x=x, y=y: session.in_hand.pick(QgsPointXY(x, y)), lambda: session.in_hand.answer, tabs)
        )
        if tabs.design.form.isVisible():
            tries.append(timed(tabs.design.form.numbers["pick_w_ft"].stepUp, lambda: True, tabs))
            choices.append(timed(tabs.design.choose.click, lambda: not session.worker.has("answer"), tabs))
    session.close()
    project.clear()
    return clicks, tries, choices


os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
application, targets = QgsApplication([], True), []
application.initQgis()
for dem in map(Path, sys.argv[1:] or LIDAR):
    for what, seconds, aim in zip(("click", "other size", "choice"), clicks_and_tries(dem), (1, 0.1, 1), strict=True):
        words = f"{dem.stem}: the median {what} takes {np.median(seconds):.3f} s (under {aim})"
        targets.append((f"{words}, and the slowest {max(seconds):.3f} s", np.median(seconds) < aim))
verdict(aims=targets)
