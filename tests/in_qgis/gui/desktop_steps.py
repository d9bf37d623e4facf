"""An analyst's first hour, run inside the QGIS desktop by test_desktop.py."""

import importlib.util
import threading

from drive_qgis import choose, click, install_plugin, mouse, seconds, settled
from qgis import utils
from qgis.core import QgsApplication, QgsProject, QgsRasterLayer, QgsRectangle, QgsVectorLayer
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QAction, QDockWidget


def footprint(iface):
    window = iface.mainWindow()
    return {
        "canvas items": len(iface.mapCanvas().scene().items()),
        "canvas children": len(iface.mapCanvas().children()),
        "docks": len(window.findChildren(QDockWidget, "PeakshedDock")),
        "actions": [
            action.text()
            for bar in (iface.pluginMenu(), iface.pluginToolBar())
            for action in bar.actions()
            if "culvert" in action.text() or "Peakshed" in action.text()
        ],
        "our actions": sum("Click a culvert" in action.text() for action in window.findChildren(QAction)),
        "provider": QgsApplication.processingRegistry().providerById("peakshed") is not None,
        "threads": [thread.name for thread in threading.enumerate() if thread.name.startswith("peakshed")],
        "streams": len(QgsProject.instance().mapLayersByName("Streams")),
    }


def set_up(plugin, job, seen):
    import numpy

    seen["absent"] = [name for name in ("rasterio", "numba") if not importlib.util.find_spec(name)]
    plugin.actions[0].trigger()
    dialog = plugin.setup
    seen["dialog"] = dialog.summary.text()
    dialog.offline.setChecked(True)
    dialog.wheels.setFilePath(job["folder"])
    dialog.install_button.click()
    yield lambda: not dialog.worker.busy
    seen["refusal"] = dialog.problem.text()
    yield seconds(0.3)
    dialog.grab().save(f"{job['folder']}/setup.png")
    dialog.online.setChecked(True)
    dialog.install_button.click()
    yield lambda: not dialog.worker.busy
    assert plugin.dock, dialog.problem.text()
    import rasterio

    seen["homes"] = {"numpy": numpy.__file__, "rasterio": rasterio.__file__}


def steps(iface, job):
    project, canvas, seen = QgsProject.instance(), iface.mapCanvas(), {}
    dem = QgsRasterLayer(job["dem"], "dem")
    project.setCrs(dem.crs())
    ponds = project.addMapLayer(QgsVectorLayer(job["ponds"], "ponds"))
    project.addMapLayer(dem)
    yield seconds(1)
    seen["before"] = footprint(iface)
    plugin = install_plugin(job)
    yield from set_up(plugin, job, seen)

    dock = plugin.dock
    session, settings = dock.session, dock.settings
    settings.editors["rainfall"].widget.setFilePath(job["storms"])
    settings.apply()
    session.choose(settings=job["settings"])
    choose(settings.editors["ponds"].widget, ponds)
    choose(settings.editors["culverts"].widget, project.addMapLayer(QgsVectorLayer(job["others"], "culverts")))
    choose(settings.editors["dem"].widget, dem)
    seen["prepared in the background"] = session.worker.busy and not session.dem.ready
    yield settled(dock)
    seen["streams"] = project.mapLayersByName("Streams")[0].featureCount()

    def site():
        assert session.in_hand.answer, dock.status.text()
        return session.in_hand.answer.study.crossings[0].attributes()

    def look_at(x, y):
        canvas.setExtent(QgsRectangle(x - 300, y - 300, x + 300, y + 300))

    (x, y), (x2, y2) = job["culverts"]
    look_at(x, y)
    mouse(canvas, "move", x, y)
    yield lambda: "mi²" in dock.site_tool.tip.text()
    seen["hover"] = dock.site_tool.tip.text()
    click(canvas, x, y)
    yield settled(dock)
    seen["clicked"], seen["flows shown"] = site(), dock.tabs.floods.flows.text()
    seen["drawn"] = sorted(dock.sketch.bands)
    seen["plot"] = dock.tabs.floods.hydrographs.drawing is not None

    culvert = dock.tabs.culvert
    for name, word in {"shape": "box", "material": "concrete", "inlet": "headwall"}.items():
        choose(box := culvert.boxes[name], box.itemText(box.findData(word)))
    for name, text in {"span_ft": "10", "rise_ft": "8", "barrels": "3", "cover_ft": "2"}.items():
        QTest.keyClicks(culvert.edits[name], text)
        QTest.keyClick(culvert.edits[name], Qt.Key.Key_Return)
    yield settled(dock)
    seen["screened"], seen["screening shown"] = site(), culvert.verdict.text()
    seen["banner"] = dock.banner.text()

    settings.editors["results"].widget.setFilePath(job["results"])
    settings.apply()
    dock.site.name.setText("<b>=1+1</b> [% 2*3 %]")
    dock.site.save.click()
    yield settled(dock)

    look_at(x, y)
    dock.tabs.table.item(1, 1).setText("2.5")
    yield settled(dock)
    seen["overridden"] = site()
    mouse(canvas, "press", x, y)
    mouse(canvas, "release", x + 100, y + 150)
    yield settled(dock)
    seen["moved"] = site()
    for _ in ("the move", "the override"):
        dock.tools["undo"].trigger()
    yield settled(dock)

    pond = min((f.geometry().asPoint() for f in ponds.getFeatures()), key=lambda point: point.x())
    look_at(pond.x(), pond.y())
    dock.pond_tool.action().trigger()
    for state in ("pond off", "pond on"):
        click(canvas, pond.x(), pond.y())
        yield settled(dock)
        seen[state] = site()
    look_at(x, y)
    click(canvas, x + 100, y + 150)
    yield settled(dock)
    seen["pond added"] = site()

    dock.site_tool.action().trigger()
    look_at(x2, y2)
    click(canvas, x2, y2)
    yield settled(dock)
    dock.site.save.click()
    yield settled(dock)
    seen["results"] = [(f["id"], f["q100_cfs"]) for f in project.mapLayersByName("Crossings")[0].getFeatures()]
    seen["undersized"] = [f["id"] for f in project.mapLayersByName("Undersized")[0].getFeatures()]
    dock.exports.write_report(f"{job['folder']}/report.pdf", lambda _: None)
    yield settled(dock)
    dock.exports.open_layout()
    seen["layouts"] = [layout.atlas().updateFeatures() for layout in project.layoutManager().printLayouts()]
    canvas.setExtent(dem.extent())
    canvas.refresh()
    dock.tabs.turn_to("settings")
    yield seconds(2)
    iface.mainWindow().grab().save(f"{job['folder']}/window.png")
    for designer in iface.openLayoutDesigners():
        designer.close()
    yield seconds(1)

    project.write(f"{job['folder']}/project.qgs")
    project.clear()
    seen["cleared"] = session.choices.dem
    project.read(f"{job['folder']}/project.qgs")
    yield settled(dock)
    seen["reopened"] = [
        settings.editors["dem"].widget.currentText(),
        settings.editors["rainfall"].widget.filePath(),
        len(session.dem.ponds),
        session.dem.ready,
    ]

    utils.unloadPlugin("peakshed")
    yield seconds(1)
    seen["after"] = footprint(iface)
    return seen
