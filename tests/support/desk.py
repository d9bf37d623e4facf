"""The dock's state on a road across a valley, without its widgets."""

import time

import pytest
import shapely
from qgis.core import QgsProject, QgsRasterLayer, QgsVectorLayer
from qgis.PyQt.QtCore import QCoreApplication
from road_valley import RAIN, valley_with_a_road
from terrains import UTM, cli, utm_cells, write_layer

from peakshed.gui.state.session import Session
from peakshed.gui.state.steps import ReviewSteps
from peakshed.hydro import study
from peakshed.maps import results
from peakshed.maps.result_file import reading

UPPER, LOWER, HILLSIDE = (250, 200), (500, 200), (100, 120)
PIPES = {"id": ["upper", "lower"], "Diameter (in)": [24, 30], "Material": ["concrete"] * 2, "cover_ft": [4, 4]}


def at(row, col):
    return utm_cells(1) * (col + 0.5, row + 0.5)


class Desk:
    """A session on the valley, whose every step is waited for."""

    def __init__(self, folder, project=None):
        self.folder, self.project, self.failures = folder, project or QgsProject.instance(), []
        if not (folder / "dem.tif").exists():
            valley_with_a_road(folder / "dem.tif", roads=(250, 500))
        self.dem, self.told = folder / "dem.tif", []
        (folder / "rain.csv").write_text(RAIN)
        self.path, self.session = str(folder / "floods.gpkg"), Session(self.project, None)
        self.steps = ReviewSteps(self.session)
        self.session.worker.failed.connect(self.failures.append)
        self.session.told.connect(self.told.append)
        self.session.in_hand.told.connect(self.told.append)
        dem = self.project.addMapLayer(QgsRasterLayer(str(self.dem), "dem"))
        chosen = {
            "rainfall": str(folder / "rain.csv"),
            "methods": ("tr55",),
            "settings": {"cn": "80"},
            "results": self.path,
        }
        self.do(self.session.choose, dem=dem.id(), **chosen)

    def do(self, action, *arguments, **named):
        action(*arguments, **named)
        self.wait()
        assert self.failures == []
        return self.session.in_hand.answer and self.session.in_hand.answer.site.attributes()

    def wait(self):
        while self.session.worker.busy:
            QCoreApplication.processEvents()
            time.sleep(0.005)

    def correct(self, name, reviewer="", accept=False, **typed):
        self.do(self.session.in_hand.reopen, name)
        self.do(self.session.in_hand.override_many, typed)
        self.do(self.steps.save, "", reviewer, accept)

    def unload(self):
        """Take the result off the map, so that another program may replace it."""
        self.project.removeMapLayers([layer.id() for layer in results.loaded(self.project, self.path).values()])

    def command(self, rows, *more):
        """The exit code of `peakshed run` onto the results file."""
        self.unload()
        chosen = ("--rainfall", self.folder / "rain.csv", "--method", "tr55")
        return cli("run", self.dem, rows, "-o", self.path, *chosen, *more)

    def close(self):
        self.session.close()
        self.project.clear()

    def inventory(self, *cells, **columns):
        path = self.folder / f"pipes{len(list(self.folder.iterdir()))}.gpkg"
        return write_layer(path, *(shapely.Point(at(*cell)) for cell in cells), crs=UTM, **columns)

    def run(self, *cells, **columns):
        self.do(self.steps.run, QgsVectorLayer(str(self.inventory(*cells, **columns)), "pipes"))

    def by_command(self, *cells, **columns):
        return study.run(self.dem, self.inventory(*cells, **columns), self.session.choices.options())

    def rows(self, name):
        with reading(self.path) as result:
            return result.rows(name)

    def ids(self):
        """Each layer's rows, counted by site."""
        names = ("crossings", "basins", "flow_paths", "undersized", "cuts", "estimates", "time_area", "ground")
        return {name: sorted(row["id"] or "" for row in self.rows(name)) for name in names}

    def ranks(self):
        return [row["id"] for row in sorted(self.rows("undersized"), key=lambda row: row["rank"])]

    def assert_holds(self, expected):
        assert list(self.session.results.saved.sites) == [crossing.id for crossing in expected.crossings]
        for crossing in expected.crossings:
            row, saved = crossing.attributes(), self.session.results.saved.sites[crossing.id]
            names = ("area_mi2", "q100_cfs", "cap_cfs", "load", "culvert", "flags", "share_id")
            assert {name: saved[name] for name in names} == pytest.approx({name: row.get(name) for name in names})


@pytest.fixture(name="desk")
def open_desk(tmp_path):
    desk = Desk(tmp_path)
    yield desk
    desk.close()
