"""Editing a basin in the dock, and settling one place for every site that it bears on."""

import numpy as np
import pytest
import shapely
from desk import LOWER, PIPES, UPPER, at
from embankments import draws, with_road
from qgis.core import QgsRasterLayer, QgsVectorLayer
from terrains import MI, UTM, utm_cells, write_layer, write_raster

from peakshed.gui.panels.basin_panel import BasinPanel
from peakshed.gui.panels.doubts_panel import DoubtsPanel
from peakshed.gui.panels.review_panel import ReviewPanel
from peakshed.gui.state.adopting import adopt
from peakshed.gui.state.checking import CheckingRound
from peakshed.gui.state.draft import Draft
from peakshed.gui.state.saved_rows import SavedRows
from peakshed.hydro.io.results.vouched import differences

pytestmark = [pytest.mark.slow, pytest.mark.usefixtures("provider")]


def ring(top, left, bottom, right):
    return [at(top, left), at(top, right), at(bottom, right), at(bottom, left)]


def test_an_edit_is_saved_signed_run_again_and_undone(desk):
    session, panel = desk.session, BasinPanel(desk.session)
    desk.run(UPPER, LOWER, **PIPES)
    before, upper = desk.do(session.in_hand.reopen, "lower"), session.results.saved.sites["upper"]
    desk.do(session.in_hand.edit_basin, False, ring(100, 100, 200, 150))
    edited = desk.do(session.in_hand.edit_basin, True, ring(300, 380, 400, 400))
    assert (edited["area_mi2"] - before["area_mi2"]) * MI**2 == pytest.approx(100 * 20 - 100 * 50, rel=1e-3)
    assert edited["q100_cfs"] < before["q100_cfs"] and panel.origin.text() == "Basin (edited)"
    desk.do(desk.steps.save, "", "A. Reviewer", True)
    assert desk.rows("review")[0]["words"] == "An area was added to the basin. An area was removed from the basin."

    assert desk.command(desk.inventory(UPPER, LOWER, **PIPES), "--set=cn=80") == 0
    desk.do(adopt, session, desk.path)
    saved = session.results.saved
    assert (saved.sites["lower"]["area_mi2"], saved.sites["lower"]["basin_edit"]) == (edited["area_mi2"], "edited")
    assert saved.review.signatures == {"lower": "A. Reviewer"} and not differences(upper, saved.sites["upper"])
    desk.do(session.in_hand.reopen, "lower")
    assert not (session.in_hand.differs() or session.in_hand.unsaved())

    assert desk.do(panel.clear.click)["area_mi2"] == before["area_mi2"]
    desk.do(desk.steps.save)
    assert session.results.saved.review.signatures == {} and session.results.saved.sites["lower"]["basin_edit"] is None
    desk.do(desk.steps.undo)
    assert session.results.saved.review.signatures == {"lower": "A. Reviewer"}

    desk.run(UPPER, (520, 200), **PIPES)
    assert "correction_lapsed" in session.results.saved.sites["lower"]["flags"]
    assert session.results.saved.sites["lower"]["basin_edit"] is None


def test_an_edit_that_leaves_nothing_fails_only_until_it_is_taken_back(desk):
    desk.run(UPPER, LOWER, **PIPES)
    before = desk.do(desk.session.in_hand.reopen, "lower")
    assert "nothing is left" in desk.do(desk.session.in_hand.edit_basin, False, ring(-9, -9, 800, 500))["message"]
    assert desk.do(desk.steps.undo) == before


def test_the_dock_takes_a_layer_of_basins_by_their_ids(desk):
    polygon = shapely.Polygon(ring(240, 150, 500, 250))
    path = write_layer(desk.folder / "own.gpkg", polygon, crs=UTM, id=["lower"])
    desk.do(desk.session.choose, basins=desk.project.addMapLayer(QgsVectorLayer(str(path), "own")).id())
    desk.run(UPPER, LOWER, **PIPES)
    upper, lower = desk.session.results.saved.sites.values()
    assert (upper["basin_edit"], lower["flags"], lower["area_mi2"]) == (None, "", pytest.approx(polygon.area / MI**2))


def test_drawing_over_a_doubt_settles_it_only_with_most_of_its_ground(desk):
    desk.run(LOWER, id=["a"])
    assert "assumed_cut" in desk.do(desk.session.in_hand.reopen, "a")["flags"]
    assert "assumed_cut" in desk.do(desk.session.in_hand.edit_basin, False, ring(230, 190, 270, 210))["flags"]
    assert "assumed_cut" not in desk.do(desk.session.in_hand.edit_basin, False, ring(0, 0, 270, 401))["flags"]


def test_unsaved_areas_are_laid_over_someone_elses():
    old, mine, theirs = ({"ring": name} for name in ("old", "mine", "theirs"))
    assert Draft({"areas": [mine]}, {"areas": [old]}).over({"areas": [old, theirs]}).areas == [theirs, mine]


def test_next_to_check_goes_first_to_the_place_that_clears_the_most():
    places = {"lone": 1, "pair 1": 2, "pair 2": 2, "three 1": 3, "three 2": 3, "three 3": 3}
    doubts = [{"id": name, "flag": "fork", "point": (x, 0)} for name, x in places.items()]
    sites = {"fine": {"status": "ok"}} | {name: {"status": "check"} for name in ("no place", *places)}
    saved, checking, offered = SavedRows(sites, doubts=doubts), CheckingRound(), [None]
    for _ in range(8):
        offered.append(checking.next(saved, list(sites), offered[-1]))
    assert offered[1:3] == ["three 1", "pair 1"] and set(offered[1:8]) == {"no place", *places}
    assert offered[8] == "three 1"


def test_settling_one_place_clears_it_at_every_site(desk):
    z = with_road(with_road(with_road(draws(), 3), 3, north=200), 8, north=600)
    path = write_raster(desk.folder / "banks.tif", z.astype(np.float32), utm_cells(2), unit="m")
    desk.do(desk.session.choose, dem=desk.project.addMapLayer(QgsRasterLayer(str(path), "banks")).id())
    session, review, doubts = desk.session, ReviewPanel(desk.session, desk.steps), DoubtsPanel(desk.session)
    desk.run((1900, 400), (1700, 400), (1900, 600), id=["below", "above", "beside"])
    first = session.results.saved.causes[0]
    assert {row["id"] for row in desk.rows("doubts") if row["place"] == 1} == set(first.sites) >= {"above", "below"}
    assert desk.do(review.next_to_check)["id"] == first.sites[0]
    assert f"also clears it at {first.sites[1]}" in doubts.layout().itemAt(0).widget().text()
    desk.do(next(button for button in doubts.buttons if button.text() == "Keep the cut").click)
    desk.do(desk.steps.save)
    assert first.key not in [cause.key for cause in session.results.saved.causes]
    assert {row["place"] for row in desk.rows("doubts")} == set(range(1, len(session.results.saved.causes) + 1))
