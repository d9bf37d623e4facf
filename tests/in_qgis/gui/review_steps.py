"""A review of some gauges over two days, run inside the QGIS desktop by test_review_desktop.py."""

from drive_qgis import (
    add,
    choose,
    click,
    in_view,
    install_plugin,
    mouse,
    picture,
    press,
    resize,
    row,
    settled,
    turn_the_wheel,
)
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsPointXY,
    QgsProject,
    QgsRectangle,
)
from qgis.PyQt.QtTest import QTest

ACCEPTED = "09032100"


def listed(dock):
    return {item.name: [item.text(i) for i in range(6)] for item in dock.review.items if not item.isHidden()}


def first_day(iface, dock, job, seen):
    project, canvas, session, review = QgsProject.instance(), iface.mapCanvas(), dock.session, dock.review
    dem, gauges = add(job["dem"], "dem"), add(job["gauges"], "gauges")
    project.setCrs(dem.crs())
    shown = []
    session.worker.stepped.connect(lambda fraction, step: shown.append((step, fraction)))
    choose(dock.settings.editors["dem"].widget, dem)
    session.choose(snap_m=300.0, results=f"{job['folder']}/floods.gpkg", settings=job["settings"])
    yield settled(dock)
    seen["compiling"] = sorted({fraction for step, fraction in shown if step == "Compiling for first use"})
    dock.tabs.setCurrentWidget(review)
    choose(review.layer, gauges)
    choose(review.id_field, "site_no")
    review.run.click()
    yield settled(dock)
    seen["run"] = {name: site["area_mi2"] for name, site in session.results.saved.sites.items()}
    assert seen["run"], dock.status.text()
    canvas.setExtent(dem.extent())
    yield from picture(iface, job, "list")

    QTest.keyClicks(review.search, "snap_ambiguous")
    seen["ambiguous"] = list(listed(dock))
    while session.in_hand.name != job["wrong"]:
        dock.tools["next"].trigger()
        yield settled(dock)
        assert session.in_hand.is_reopened and job["wrong"] in seen["ambiguous"], seen["ambiguous"]
    seen["both basins"] = [name in dock.sketch.bands for name in ("basin", "other basins")]
    yield from picture(iface, job, "doubt")
    seen["in view"] = list(map(in_view, (dock.banner, dock.tabs.doubts["basin"].buttons[0], dock.site.accept)))
    seen["window"] = [iface.mainWindow().width(), iface.mainWindow().height()]
    press(dock, "Take the other stream")
    yield settled(dock)
    QTest.keyClicks(dock.site.reviewer, "A. Okafor")
    QTest.keyClicks(dock.site.note, "The gauge is on the main stem")
    dock.site.save.click()
    yield settled(dock)
    seen["corrected"] = row(dock)

    review.search.clear()
    x, y = session.results.saved.sites[ACCEPTED]["point"]
    canvas.setExtent(QgsRectangle(x - 0.05, y - 0.05, x + 0.05, y + 0.05))
    click(canvas, x, y)
    yield settled(dock)
    seen["reopened on the map"] = session.in_hand.name
    QTest.keyClicks(dock.site.note, "Walked <b>in May</b>")
    dock.site.accept.click()
    yield settled(dock)
    yield from picture(iface, job, "accepted")
    dock.tabs.turn_to("flood")
    yield from picture(iface, job, "flows")
    seen["in view"].append(in_view(dock.tabs.floods.flows))

    own = session.choices
    dock.demo.trigger()
    yield settled(dock)
    seen["demo"] = row(dock)["status"]
    project.write(f"{job['folder']}/project.qgs")
    dock.demo.trigger()
    yield settled(dock)
    seen["back from the demo"] = session.choices == own


def second_day(iface, dock, job, seen):
    session = dock.session
    iface.addProject(f"{job['folder']}/project.qgs")
    yield settled(dock)
    seen["restarted"], seen["reviewer"] = listed(dock), dock.site.reviewer.text()
    dock.review.run.click()
    yield settled(dock)
    seen["run again"] = listed(dock)
    seen["areas"] = {name: site["area_mi2"] for name, site in session.results.saved.sites.items()}
    dock.exports.write_report(f"{job['folder']}/report.pdf", lambda _: None)
    yield settled(dock)
    session.choose(settings=job["settings"] | {"flow_mult": "1.2"})
    yield settled(dock)
    dock.review.run.click()
    yield settled(dock)
    choose(dock.review.which, "To check")
    seen["raised"] = listed(dock)
    session.in_hand.reopen(ACCEPTED)
    yield settled(dock)
    seen["banner"] = dock.banner.text()
    yield from after_the_demo(iface, dock, job, seen)
    yield from on_a_base_map(iface, dock, job, seen)


def after_the_demo(iface, dock, job, seen):
    project, canvas, session = QgsProject.instance(), iface.mapCanvas(), dock.session
    dock.demo.trigger()
    yield settled(dock)
    session.choose(results=f"{job['folder']}/demo.gpkg")
    project.setDirty(False)
    iface.newProject(False)
    yield settled(dock)
    seen["new project"] = vars(session.choices)

    choose(dock.settings.editors["dem"].widget, add(job["other_dem"], "in feet"))
    choose(dock.settings.editors["z_unit"].widget, "Feet")
    turn_the_wheel(dock.settings.editors["z_unit"].widget)
    seen["units"] = [session.choices.z_unit, dock.settings.editors["z_unit"].widget.currentData()]
    choose(dock.settings.editors["dem"].widget, dem := add(job["lidar"], "lidar"))
    seen["units"] += [session.choices.z_unit, dock.settings.editors["z_unit"].widget.currentData()]
    yield settled(dock)
    project.setCrs(dem.crs())
    dock.use(dock.site_tool)
    x, y = job["culvert"]
    canvas.setExtent(QgsRectangle(x - 250, y - 200, x + 250, y + 200))
    mouse(canvas, "move", x, y)
    yield lambda: "mi²" in dock.site_tool.tip.text()
    seen["hover"] = dock.site_tool.tip.text()
    click(canvas, x, y)
    yield settled(dock)
    seen["on lidar"] = row(dock)
    yield from picture(iface, job, "lidar")


def on_a_base_map(iface, dock, job, seen):
    project, canvas = QgsProject.instance(), iface.mapCanvas()
    project.setDirty(False)
    iface.newProject(False)
    project.setCrs(mercator := QgsCoordinateReferenceSystem("EPSG:3857"))
    degrees = QgsCoordinateReferenceSystem("EPSG:4326")
    at = QgsCoordinateTransform(degrees, mercator, project).transform(QgsPointXY(*job["sagehen"]))
    canvas.setExtent(QgsRectangle(at.x() - 3000, at.y() - 3000, at.x() + 3000, at.y() + 3000))
    choose(dock.settings.editors["dem"].widget, "USGS 10 m (download: sends locations)")
    dock.use(dock.site_tool)
    yield settled(dock)
    click(canvas, at.x(), at.y())
    yield settled(dock)
    seen["without downloads"] = row(dock)["flags"]
    press(dock, "Download what is missing")
    yield settled(dock)
    seen["Sagehen"] = row(dock)
    yield from picture(iface, job, "sagehen")
    seen["basin in view"] = dock.sketch.bands["basin"][0].asGeometry().intersects(canvas.extent())
    seen["streams"] = project.mapLayersByName("Streams")[0].featureCount()


def steps(iface, job):
    plugin, seen = install_plugin(job), {}
    plugin.actions[0].trigger()
    resize(iface, 1366, 768)
    yield from (first_day, second_day)[job["day"]](iface, plugin.dock, job, seen)
    return seen
