"""The two promises, in QGIS: released algorithms keep their names, and released results and projects open whole."""

import json
import shutil
import time

import pytest
from qgis import processing
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsPointXY,
    QgsProject,
    QgsRasterLayer,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QCoreApplication
from releases import (
    ITS_METHODS,
    LATEST,
    assert_holds,
    assert_layer_holds,
    csv_sites,
    promised,
    rows,
    schema,
    sites,
    surface,
)

from peakshed.gui.state.adopting import adopt
from peakshed.gui.state.choices import Choices
from peakshed.gui.state.session import Session
from peakshed.gui.state.steps import ReviewSteps
from peakshed.hydro.options import LAYERS
from peakshed.maps import results
from peakshed.maps.convert import plain

pytestmark = pytest.mark.usefixtures("provider")
in_both_units = pytest.mark.parametrize("units", ["us", "si"])


@pytest.fixture
def project():
    yield QgsProject.instance()
    QgsProject.instance().clear()


@pytest.fixture
def copy(released, tmp_path):
    """A copy of the release's folder, since QGIS writes to a GeoPackage that it opens."""
    for path in released.iterdir():
        shutil.copyfile(path, tmp_path / path.name)
    return tmp_path


def cells(path, layer):
    """The rows as QGIS reads them, which includes edits that it has not yet merged into the file."""
    opened = QgsVectorLayer(f"{path}|layername={layer}", layer, "ogr")
    assert opened.isValid()
    names = opened.fields().names()
    return [dict(zip(names, map(plain, feature.attributes()), strict=True)) for feature in opened.getFeatures()]


def finish(session):
    deadline = time.monotonic() + 300
    while session.worker.busy:
        assert time.monotonic() < deadline
        QCoreApplication.processEvents()
        time.sleep(0.01)


def test_every_algorithm_parameter_and_output_exists(released, qgis_app):
    def exists(name, side, key):
        algorithm = qgis_app.processingRegistry().algorithmById(name)
        return algorithm and {"in": algorithm.parameterDefinition, "out": algorithm.outputDefinition}[side](key)

    assert not exists("peakshed:peakflows", "in", "NO_SUCH_PARAMETER")
    assert [line for line in surface(released, "algorithm") if not exists(*line)] == []


@pytest.mark.slow
@in_both_units
def test_the_released_inputs_give_the_released_numbers_and_flags(released, copy, units):
    files = {"DEM": "dem.tif", "CROSSINGS": "crossings.csv", "PONDS": "ponds.gpkg", "RAINFALL": "storms.csv"}
    inputs = {key: str(copy / name) for key, name in (files | {"OUTPUT": "out.gpkg"}).items()}
    processing.run("peakshed:peakflows", inputs | {"SET": "cn=74", "UNITS": units, "METHODS": ",".join(ITS_METHODS)})
    for layer in ("crossings", *("estimates", "time_area") * (released.name == LATEST)):
        assert_layer_holds(cells(copy / "out.gpkg", layer), released / f"result_{units}.gpkg", layer)


@in_both_units
def test_a_result_loads_with_every_row_and_its_style(released, copy, project, units):
    name = f"result_{units}.gpkg"
    layers = results.load(project, str(copy / name))
    assert layers.keys() >= {"crossings", "undersized", "cuts", "flow_paths", "basins", "isochrones", "estimates"}
    for role in layers.keys() & schema(released / name).keys():
        assert layers[role].isValid() and project.layerTreeRoot().findLayer(layers[role].id())
        for feature, row in zip(layers[role].getFeatures(), rows(released / name, role), strict=True):
            assert_holds({field: plain(feature[field]) for field in row}, row)
    assert all(feature.geometry().area() > 0 for feature in layers["basins"].getFeatures())
    assert layers["crossings"].labelsEnabled()
    assert {"us": "Q100 (cfs)", "si": "Q100 (m³/s)"}[units] in [field.alias() for field in layers["crossings"].fields()]


@pytest.mark.slow
@in_both_units
def test_the_dock_adds_a_site_to_a_result_and_keeps_the_others(released, copy, project, units):
    original, path = released / f"result_{units}.gpkg", copy / f"result_{units}.gpkg"
    twin = next(site for site in sites(original).values() if site["status"] != "failed")
    dem = project.addMapLayer(QgsRasterLayer(str(copy / "dem.tif"), "DEM"))
    ponds = project.addMapLayer(QgsVectorLayer(str(copy / "ponds.gpkg"), "Ponds", "ogr"))
    to_dem = QgsCoordinateTransform(QgsCoordinateReferenceSystem("EPSG:4326"), dem.crs(), project)
    session, failures = Session(project, None), []
    session.worker.failed.connect(failures.append)
    try:
        inputs = {"dem": dem.id(), "ponds": ponds.id(), "rainfall": str(copy / "storms.csv"), "settings": {"cn": "74"}}
        session.choose(**inputs, units=units, results=str(path), methods=list(ITS_METHODS))
        finish(session)
        session.in_hand.name = "Added"
        session.in_hand.pick(to_dem.transform(QgsPointXY(float(twin["lon"]), float(twin["lat"]))))
        finish(session)
        assert failures == []
        ReviewSteps(session).save()
        finish(session)
        assert failures == []
    finally:
        session.close()

    for layer in schema(original):
        before, after = rows(original, layer), cells(path, layer)
        for found, row in zip(after[: len(before)], before, strict=True):
            assert_holds(found, row)
    for layer in ("basins", "flow_paths", "estimates", "time_area"):
        ids = [row["id"] for row in cells(path, layer)]
        assert ids.count("Added") >= ids.count(twin["id"]) > 0
        assert ids.count("Added") == ids.count(twin["id"]) or (layer == "estimates" and released.name != LATEST)
    (added,) = cells(path, "crossings")[len(sites(original)) :]
    same = {field: cell for field, cell in twin.items() if field.startswith(("area_", "eff_", "q10", "q25", "q50"))}
    assert_holds(added, promised(same | {"id": "Added", "method": twin["method"]}, released))
    summary = copy / "summary.csv"
    processing.run("peakshed:report", {"INPUT": str(path), "OUTPUT": str(copy / "out.pdf"), "SUMMARY": str(summary)})
    assert csv_sites(summary).keys() == {*sites(original), "Added"}


def test_every_value_of_the_dock_s_entry_is_restored(copy, project):
    entry = (copy / "dock_entry.json").read_text(encoding="utf-8")
    project.writeEntry("peakshed", "choices", entry)
    assert project.write(str(copy / "project.qgs"))
    project.clear()
    assert project.read(str(copy / "project.qgs"))
    stored, choices = json.loads(entry), Choices.read(project)
    same = {"dem", "z_unit", "snap_m", "units", "assume_cuts", "download", "crossings", "id_field", "columns", *LAYERS}
    expected = {name: stored[name] for name in same & stored.keys()} | {
        **{name: str(copy / stored[name]) for name in {"rainfall", "mapping", "results"} & stored.keys()},
        "equations": (str(copy / "equations.toml"),),
        "methods": ("livingston-1987",),
        "settings": {"cn": "74"},
        "ponds_added": ([-103.7, 39.2],),
        "ponds_off": (1,),
    }
    assert stored.keys() - expected.keys() == {"method", "format"}
    assert choices == Choices().but(**expected)
    choices.write(project)
    assert Choices.read(project) == choices and '"format": 2' in project.readEntry("peakshed", "choices")[0]


@pytest.mark.slow
@pytest.mark.parametrize("with_its_inventory", [True, False])
def test_every_released_result_is_reopened_and_signed_with_its_saved_numbers(
    released, copy, project, with_its_inventory
):
    if not with_its_inventory:
        (copy / "crossings.csv").unlink()
    unmoved = {
        "area_mi2",
        "cn",
        "culvert",
    }
    for path in sorted(copy.glob("result_*.gpkg")):
        session, failures = Session(project, None), []
        session.worker.failed.connect(failures.append)
        before, steps = sites(path), len(rows(path, "review")) if "review" in schema(path) else 0
        good = [name for name, site in before.items() if site["status"] != "failed"]
        try:
            assert ("crossings.csv" in adopt(session, str(path))) != with_its_inventory
            for name in good:
                session.in_hand.reopen(name)
                finish(session)
                assert not unmoved & set(session.in_hand.differs())
                ReviewSteps(session).save("", "Zoë", True)
                finish(session)
        finally:
            session.close()
        after = {row["id"]: row for row in cells(path, "crossings")}
        for name, site in before.items():
            assert_holds(after[name], site | {"accepted": "Zoë" if name in good else None})
        assert failures == [] and len(cells(path, "review")) == steps + len(good)
        project.clear()
