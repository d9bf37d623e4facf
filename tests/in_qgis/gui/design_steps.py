"""From a click on lidar to a design and its hand-in, run inside the QGIS desktop by test_design_desktop.py."""

from drive_qgis import add, choose, click, in_view, install_plugin, picture, resize, row, seconds, settled
from qgis.core import QgsProject, QgsRectangle
from qgis.PyQt.QtCore import Qt, QTimer, QUrl
from qgis.PyQt.QtGui import QDesktopServices
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QApplication, QDialogButtonBox, QFileDialog, QLineEdit

SUBJECTS = ("basin", "flood", "culvert", "design")


def type_in(edit, text):
    edit.selectAll()
    QTest.keyClicks(edit, text)
    QTest.keyClick(edit, Qt.Key.Key_Return)


def to_a_flood(iface, dock, job, seen):
    canvas, needs, (x, y) = iface.mapCanvas(), dock.tabs.floods.needs, job["culvert"]
    yield from picture(iface, job, "empty")
    choose(dock.settings.editors["dem"].widget, dem := add(job["dem"], "lidar"))
    QgsProject.instance().setCrs(dem.crs())
    dock.session.choose(results=f"{job['folder']}/road.gpkg")
    yield settled(dock)
    canvas.setExtent(QgsRectangle(x - 300, y - 400, x + 900, y + 400))
    click(canvas, x, y)
    yield settled(dock)
    dock.tabs.turn_to("flood")
    yield from picture(iface, job, "needs")
    seen["asked"] = [name for name, each in needs.rows.items() if in_view(each.editor)]
    type_in(needs.rows["cn"].editor, "70")
    yield settled(dock)
    needs.rows["rainfall"].editor.setFilePath(job["rain"])
    yield settled(dock)


def to_a_design(iface, dock, job, seen):
    culvert, design = dock.tabs.culvert, dock.tabs.design
    choose(culvert.boxes["shape"], "Round pipe")
    choose(culvert.boxes["material"], "Corrugated metal")
    type_in(culvert.edits["span_ft"], "24")
    yield settled(dock)
    seen["existing"], seen["banner"] = row(dock), dock.banner.text()
    dock.tabs.turn_to("design")
    yield seconds(0.5)
    items = {each.text(0)[2:]: each for each in map(design.list.topLevelItem, range(design.list.topLevelItemCount()))}
    seen["designs"] = list(items)
    middle = design.list.visualItemRect(items["Box"]).center()
    QTest.mouseClick(design.list.viewport(), Qt.MouseButton.LeftButton, pos=middle)
    before = design.curve.grab().toImage()
    QTest.keyClick(design.form.numbers["pick_w_ft"], Qt.Key.Key_Up)
    seen["redrawn at once"] = design.curve.grab().toImage() != before and not dock.session.worker.busy
    seen["tried"] = [design.form.numbers[name].value() for name in ("pick_count", "pick_w_ft", "pick_h_ft")]
    seen["tried headwater"] = dock.session.in_hand.trial.workings.appraisal.headwater_ft
    design.choose.click()
    yield settled(dock)
    dock.tools["sheet"].trigger()
    seen["before saving"] = dock.status.text()
    dock.site.name.setText("MP 12.4")
    dock.site.reviewer.setText("AO")
    dock.site.accept.click()
    yield settled(dock)
    seen["chosen"], seen["standing"] = row(dock), dock.site.standing.text()


def every_tab(iface, dock, job, seen, units):
    dock.session.choose(units=units)
    dock.session.changed.emit()
    yield settled(dock)
    tabs = dock.tabs
    charts = (tabs.design.profile, tabs.design.curve)
    leading = {
        "basin": [tabs.basin.add],
        "flood": [tabs.floods.flows],
        "culvert": [tabs.culvert.boxes["shape"], tabs.culvert.verdict],
        "design": [tabs.design.list, tabs.design.choose],
    }
    for subject in (*SUBJECTS, "review", "settings"):
        tabs.turn_to(subject)
        yield from picture(iface, job, f"{subject}-{units}")
        if subject in SUBJECTS:
            page = tabs.currentWidget()
            seen["screens"][f"{subject} {units}"] = page.widget().height() / page.viewport().height()
            seen["out of view"] += [f"{subject} {units}" for each in leading[subject] if not in_view(each)]
            seen["out of view"] += [f"{subject}'s right side"] * page.horizontalScrollBar().isVisible()
        if subject == "design":
            seen["charts in view"] = [each.visibleRegion().boundingRect().height() for each in charts]
    bar = dock.tools["help"].parent()
    seen["out of view"] += [each.text() for each in bar.actions() if not in_view(bar.widgetForAction(each))]


def export(dock, job, tool, name, block=None):
    """Go through the menu's item and its dialogs."""
    QTimer.singleShot(0, dock.tools[tool].trigger)
    if block is not None:
        yield lambda: hasattr(QApplication.activeModalWidget(), "block")
        dialog = QApplication.activeModalWidget()
        for label, text in block.items():
            QTest.keyClicks(dialog.block[label], text)
        dialog.grab().save(f"{job['folder']}/{tool}-dialog.png")
        dialog.findChild(QDialogButtonBox).button(QDialogButtonBox.StandardButton.Save).click()
    yield lambda: isinstance(QApplication.activeModalWidget(), QFileDialog)
    dialog = QApplication.activeModalWidget()
    dialog.findChild(QLineEdit, "fileNameEdit").setText(f"{job['folder']}/{name}")
    dialog.findChild(QDialogButtonBox).button(QDialogButtonBox.StandardButton.Save).click()
    yield seconds(0.3)
    yield settled(dock)
    assert dock.status.text().startswith(f"Wrote {job['folder']}/{name}"), dock.status.text()


def steps(iface, job):
    QApplication.setAttribute(Qt.ApplicationAttribute.AA_DontUseNativeDialogs)
    plugin, seen = install_plugin(job), {"screens": {}, "out of view": [], "opened": []}
    QDesktopServices.openUrl = lambda url: seen["opened"].append(url.fileName())
    plugin.actions[0].trigger()
    dock = plugin.dock
    resize(iface, 1366, 768)
    yield from to_a_flood(iface, dock, job, seen)
    yield from to_a_design(iface, dock, job, seen)
    for units in ("si", "us"):
        yield from every_tab(iface, dock, job, seen, units)
    seen["window"] = [iface.mainWindow().width(), iface.mainWindow().height()]
    dock.tabs.turn_to("design")
    dock.tools["help"].trigger()
    seen["help"] = [dock.help.toPlainText().splitlines()[0]]
    dock.help.setSource(QUrl("dock.md"))
    seen["help"].append(dock.help.toPlainText().splitlines()[0])
    yield seconds(0.5)
    dock.help.grab().save(f"{job['folder']}/help.png")
    dock.help.close()
    yield from export(dock, job, "sheet", "sheet.pdf", {"Project": "County Road 9", "Designed by": "AO"})
    yield from export(dock, job, "sheet", "sheet.docx", {})
    yield from export(dock, job, "hy8", "road.hy8", {})
    yield from export(dock, job, "workbook", "road.xlsx")
    return seen
