"""The review's steps on a road across a valley, in QGIS: every layer must be as a fresh run would make it."""

from pathlib import PurePosixPath, PureWindowsPath

import numpy as np
import pytest
import rasterio
from desk import HILLSIDE, LOWER, PIPES, UPPER, at
from embankments import adjoining_draws, with_a_lake
from holdings import AREA_MI2
from mirror import SAGEHEN, running_mirror, stocked_mirror  # noqa: F401
from qgis.core import QgsPointXY, QgsRasterLayer, QgsRectangle, edit
from road_valley import in_a_mosaic
from terrains import utm_cells, write_raster

from peakshed.gui.panels.culvert_panel import CulvertPanel
from peakshed.gui.panels.doubts_panel import DoubtsPanel
from peakshed.gui.state.adopting import adopt
from peakshed.hydro import study
from peakshed.hydro.review.reviewer import Reviewer
from peakshed.maps import results
from peakshed.maps.result_file import ResultFile

pytestmark = [pytest.mark.slow, pytest.mark.usefixtures("provider")]


def test_a_corrected_size_gives_what_a_corrected_inventory_would_and_is_undone(desk):
    desk.run(UPPER, LOWER, **PIPES)
    desk.assert_holds(first := desk.by_command(UPPER, LOWER, **PIPES))
    before, ranks = desk.ids(), desk.ranks()
    desk.do(desk.session.in_hand.reopen, "upper")
    assert not desk.session.in_hand.differs() and desk.session.in_hand.cells["Diameter (in)"] == 24
    desk.do(desk.session.in_hand.override, "span_ft", "30 in")
    desk.do(desk.steps.save)
    desk.assert_holds(desk.by_command(UPPER, LOWER, **PIPES | {"Diameter (in)": [30, 30]}))
    assert desk.ids() == before and (ranks, desk.ranks()) == (["upper", "lower"], ["lower", "upper"])
    assert [row["Diameter (in)"] for row in desk.rows("crossings")] == [30, 30]
    desk.do(desk.steps.undo)
    desk.assert_holds(first)
    assert desk.ranks() == ranks and desk.rows("review") == []


def test_twin_pipes_still_share_their_flood_when_one_is_corrected(desk):
    twins = (LOWER, (500, 203))
    desk.run(*twins, **PIPES)
    desk.do(desk.session.in_hand.reopen, "lower")
    desk.do(desk.session.in_hand.override, "span_ft", "48 in")
    desk.do(desk.steps.save)
    desk.assert_holds(desk.by_command(*twins, **PIPES | {"Diameter (in)": [24, 48]}))
    assert desk.session.results.saved.sites["upper"]["share_id"] == "upper"


def test_a_deleted_site_leaves_every_layer_and_stays_out_of_a_re_run(desk):
    desk.run(UPPER, LOWER, **PIPES)
    before = desk.ids()
    desk.do(desk.steps.delete, "upper")
    desk.run(UPPER, LOWER, **PIPES)
    assert not any("upper" in ids for ids in desk.ids().values())
    assert [row["assumed"] for row in desk.rows("cuts") if row["id"] is None] == [True]
    desk.do(desk.steps.undo)
    assert desk.ids() == before


def test_a_crossing_deleted_by_hand_and_added_again_has_only_its_new_basin(desk):
    study.write(desk.by_command(UPPER, LOWER, **PIPES), desk.path)
    layers = results.load(desk.project, desk.path)
    with edit(layers["crossings"]):
        layers["crossings"].deleteFeature(2)
    desk.do(desk.session.open_results)
    desk.session.in_hand.name = "lower"
    small = desk.do(desk.session.in_hand.pick, QgsPointXY(*at(*HILLSIDE)))["area_mi2"]
    desk.do(desk.steps.save)
    (basin,) = (each for each in layers["basins"].getFeatures() if each["id"] == "lower")
    assert basin.geometry().area() == pytest.approx(small * 1609.344**2, rel=0.01)
    assert desk.ranks() == ["upper"] and desk.ids()["flow_paths"] == ["lower", "upper"]


def test_a_correction_does_not_pass_to_another_culvert_that_takes_its_name(desk):
    desk.run(UPPER, LOWER)
    desk.do(desk.session.in_hand.reopen, "1")
    desk.do(desk.session.in_hand.override, "cn", 60.0)
    desk.do(desk.steps.save)
    desk.run(LOWER, UPPER)
    assert [site["cn"] for site in desk.session.results.saved.sites.values()] == [80, 80]
    assert [row["state"] for row in desk.rows("review")] == [
        "lapsed"
    ] and "have lapsed" in desk.session.results.saved.tally


def test_a_failed_row_is_mended_and_a_clicked_site_is_kept_by_a_re_run(desk):
    rows = {"id": ["bad", "lost"], "cn": [800, 70]}
    desk.run(UPPER, (-900, 0), **rows)
    assert [site["status"] for site in desk.session.results.saved.sites.values()] == ["failed"] * 2
    desk.do(desk.session.in_hand.reopen, "bad")
    desk.do(desk.session.in_hand.override, "cn", 75.0)
    desk.do(desk.steps.save)
    desk.do(desk.session.in_hand.reopen, "lost")
    desk.do(desk.session.in_hand.pick, QgsPointXY(*at(*LOWER)), True)
    desk.do(desk.steps.save)
    desk.do(desk.session.in_hand.pick, QgsPointXY(*at(*HILLSIDE)))
    desk.do(desk.steps.save)
    desk.run(UPPER, (-900, 0), **rows)
    assert {name: site["cn"] for name, site in desk.session.results.saved.sites.items()} == {
        "bad": 75,
        "lost": 70,
        "Site 3": 80,
    }


@pytest.mark.parametrize("units", ["us", "si"])
def test_an_acceptance_lapses_with_its_numbers_and_returns_with_them(desk, units):
    desk.run(UPPER, LOWER, **PIPES)
    desk.do(desk.session.in_hand.reopen, "lower")
    desk.do(desk.steps.save, "seen", "Zoë", True)
    desk.do(desk.session.choose, units=units)
    desk.run(UPPER, LOWER, **PIPES)
    assert [row["accepted"] for row in desk.rows("crossings")] == [None, "Zoë"]
    desk.do(desk.session.in_hand.reopen, "upper")
    desk.do(desk.session.in_hand.draw, "wall", [at(100, 0), at(100, 400)])
    desk.do(desk.steps.save)
    assert desk.session.results.saved.needs_a_look("lower") and [row["accepted"] for row in desk.rows("crossings")] == [
        None,
        None,
    ]
    desk.do(desk.steps.undo)
    assert desk.session.results.saved.acceptances.get("lower").state == "stands"
    shown = results.loaded(desk.project, desk.path)["crossings"]
    assert [each["accepted"] for each in shown.getFeatures()][1] == "Zoë"


def test_an_assumed_cut_is_kept_or_forbidden_with_its_buttons(desk):
    panel, others = DoubtsPanel(desk.session), []
    desk.session.in_hand.rivalled.connect(others.extend)

    def press(words):
        return desk.do(next(button for button in panel.buttons if button.text() == words).click)

    doubted = desk.do(desk.session.in_hand.pick, QgsPointXY(*at(*LOWER)))
    assert "assumed_cut" in doubted["flags"]
    assert others[0].area == pytest.approx(doubted["least_mi2"] * 1609.344**2, rel=0.05)
    kept = press("Keep the cut")
    assert "assumed_cut" not in kept["flags"] and kept["area_mi2"] == pytest.approx(doubted["area_mi2"], rel=0.01)
    desk.do(desk.steps.undo)
    assert press("Forbid the cut")["area_mi2"] == pytest.approx(doubted["least_mi2"], rel=0.05)


def buttons_at(desk, z, *cell):
    """The remedies for a click on other ground, of 2 m cells."""
    path = write_raster(desk.folder / "other.tif", z.astype("f4"), utm_cells(2), unit="m")
    desk.do(desk.session.choose, dem=desk.project.addMapLayer(QgsRasterLayer(str(path), "other")).id())
    desk.panel = DoubtsPanel(desk.session)
    desk.do(desk.session.in_hand.pick, QgsPointXY(*utm_cells(2) * (cell[1] + 0.5, cell[0] + 0.5)))
    return {button.text().split(" (")[0]: button for button in desk.panel.buttons}


def test_a_click_on_a_lake_is_moved_to_its_outlet_with_a_button(desk):
    moved = desk.do(buttons_at(desk, with_a_lake(), 650, 260)["Take the lake's outlet"].click)
    assert moved["area_mi2"] == pytest.approx(600 * 1450 / 1609.344**2, rel=0.02) and "fork" not in moved["flags"]


def test_a_draw_that_was_given_no_culvert_offers_a_barrel(desk):
    buttons, wanted = buttons_at(desk, adjoining_draws(rim=130), 950, 200), []
    desk.panel.line_wanted.connect(wanted.append)
    buttons["Draw a barrel"].click()
    assert wanted == ["barrel"] and "Show" in buttons


def test_a_result_made_elsewhere_is_reopened_with_its_own_settings(desk):
    astray = (508, 206)
    study.write(desk.by_command(UPPER, astray, **PIPES), desk.path)
    desk.do(desk.session.choose, settings={"cn": "55"}, results="")
    desk.do(adopt, desk.session, desk.path)
    desk.do(desk.session.in_hand.reopen, "lower")
    assert not desk.session.in_hand.differs()
    desk.do(desk.session.in_hand.override, "span_ft", "48 in")
    desk.do(desk.steps.save)
    desk.do(desk.steps.run, desk.project.mapLayer(desk.session.choices.crossings))
    desk.assert_holds(desk.by_command(UPPER, astray, **PIPES | {"Diameter (in)": [24, 48]}))


def test_a_step_that_fails_leaves_the_file_whole(desk, monkeypatch):
    desk.run(UPPER, LOWER, **PIPES)
    before = desk.ids()

    def fail(_):
        raise RuntimeError("disk full")

    monkeypatch.setattr(ResultFile, "rank", fail)
    with pytest.raises(AssertionError):
        desk.do(desk.steps.delete, "upper")
    assert "disk full" in str(desk.failures[0]) and desk.ids() == before


def test_a_click_that_is_given_a_site_s_name_replaces_it(desk):
    desk.run(UPPER, LOWER, **PIPES)
    small = desk.do(desk.session.in_hand.pick, QgsPointXY(*at(*HILLSIDE)))["area_mi2"]
    desk.session.in_hand.name = "upper"
    desk.do(desk.steps.save)
    assert desk.session.results.saved.sites["upper"]["area_mi2"] == small and desk.ids()["basins"] == ["lower", "upper"]


def test_a_mosaic_too_large_to_route_has_streams_in_view_and_answers(desk):
    whole = desk.do(desk.session.in_hand.pick, QgsPointXY(*at(*LOWER)))
    mosaic = desk.project.addMapLayer(QgsRasterLayer(str(in_a_mosaic(desk.dem)), "mosaic"))
    desk.do(desk.session.choose, dem=mosaic.id())
    desk.do(desk.session.look_at, QgsRectangle(*at(700, 0), *at(0, 400)))
    assert desk.project.mapLayersByName("Streams")[0].featureCount() > 0
    assert desk.do(desk.session.in_hand.pick, QgsPointXY(*at(*LOWER)))["area_mi2"] == pytest.approx(whole["area_mi2"])
    hovered = []
    desk.session.hovered.connect(hovered.append)
    walled = desk.do(desk.session.in_hand.draw, "wall", [at(400, 0), at(400, 400)])["area_mi2"]
    desk.do(desk.session.hover, QgsPointXY(*at(*LOWER)))
    assert walled < 0.5 * whole["area_mi2"] and hovered[0].area_mi2 == pytest.approx(walled)


@pytest.mark.parametrize(
    ("path", "uri"),
    [
        (PureWindowsPath(r"\\server\share\a b.gpkg"), "file:////server/share/a%20b.gpkg?mode=ro"),
        (PureWindowsPath(r"Z:\jobs\#1.gpkg"), "file:///Z:/jobs/%231.gpkg?mode=ro"),
        (PurePosixPath("/jobs/50%?.gpkg"), "file:///jobs/50%25%3F.gpkg?mode=ro"),
    ],
)
def test_sqlite_s_address_has_no_host(path, uri):
    assert results.read_only_uri(path) == uri


def test_the_command_applies_the_dock_s_review_and_the_dock_takes_it_up_again(desk):
    desk.run(UPPER, HILLSIDE, **PIPES)
    desk.do(desk.session.in_hand.reopen, "lower")
    desk.do(desk.session.in_hand.pick, QgsPointXY(*at(*LOWER)), True)
    desk.do(desk.session.in_hand.override, "cn", 60.0)
    desk.do(desk.steps.save, "", "Zoë", True)
    assert desk.command(desk.inventory(UPPER, HILLSIDE, **PIPES), "--set", "cn=80") == 0
    desk.do(desk.session.open_results)
    desk.assert_holds(desk.by_command(UPPER, LOWER, **PIPES, cn=[None, 60]))
    assert [row["accepted"] for row in desk.rows("crossings")] == [None, "Zoë"]
    desk.do(desk.session.in_hand.reopen, "lower")
    assert not desk.session.in_hand.differs() and not desk.session.results.saved.needs_a_look("lower")
    desk.do(desk.steps.undo)
    desk.assert_holds(desk.by_command(UPPER, HILLSIDE, **PIPES))


def test_a_correction_that_a_program_left_out_is_not_shown_as_applied_until_it_is(desk):
    desk.run(UPPER, LOWER, **PIPES)
    desk.do(desk.session.in_hand.reopen, "upper")
    desk.do(desk.session.in_hand.override, "cn", 60.0)
    desk.do(desk.steps.save)
    desk.unload()
    study.write(desk.by_command(UPPER, LOWER, **PIPES), desk.path)
    desk.do(desk.session.open_results)
    desk.do(desk.session.in_hand.reopen, "lower")
    desk.do(desk.steps.save, "", "Zoë", True)
    assert [row["state"] for row in desk.rows("review")] == [
        "lapsed",
        "stands",
    ] and "have lapsed" in desk.session.results.saved.tally
    desk.run(UPPER, LOWER, **PIPES)
    assert [row["state"] for row in desk.rows("review")] == ["stands"] * 2 and desk.session.results.saved.sites[
        "upper"
    ]["cn"] == 60


def test_a_reopened_site_shows_its_culvert_and_goes_back_to_it(desk):
    panel = CulvertPanel(desk.session)
    desk.run(UPPER, LOWER, **PIPES)
    desk.do(desk.session.in_hand.reopen, "lower")
    span = panel.edits["span_ft"]
    assert (span.text(), panel.edits["cover_ft"].text()) == ("30 in", "4 ft")
    assert panel.boxes["material"].currentText() == "Concrete" and not desk.session.in_hand.unsaved()
    for typed, shown in (("", "30 in"), ("48", "48 in"), ("", "30 in")):
        span.setText(typed)
        span.setModified(True)
        assert desk.do(span.editingFinished.emit)["culvert"] == f"{shown} concrete pipe" and span.text() == shown
    assert not desk.session.in_hand.unsaved()


def test_a_move_answers_only_the_sites_that_it_may_reach_and_leaves_what_a_whole_run_would(desk, monkeypatch):
    with rasterio.open(desk.dem) as file:
        valleys = np.tile(file.read(1), 6)
    desk.dem = write_raster(desk.folder / "wide.tif", valleys, utm_cells(1), unit="m")
    desk.do(desk.session.choose, dem=desk.project.addMapLayer(QgsRasterLayer(str(desk.dem), "wide")).id())
    desk.do(desk.session.choose, assume_cuts=False)  # so that the lower basin hangs on where the upper site is
    far, pipes = (500, 200 + 5 * 401), {"id": ["upper", "lower", "far"], "Diameter (in)": [24, 30, 18]}
    desk.run(HILLSIDE, LOWER, far, **pipes)
    first, asked, answers = desk.session.results.saved.sites["lower"]["area_mi2"], set(), Reviewer.answers
    monkeypatch.setattr(Reviewer, "answers", lambda *given: asked.update(given[1]) or answers(*given))
    desk.do(desk.session.in_hand.reopen, "upper")
    desk.do(desk.session.in_hand.pick, QgsPointXY(*at(*UPPER)), True)
    desk.do(desk.steps.save)
    assert asked == {"upper", "lower"} and desk.session.results.saved.sites["lower"]["area_mi2"] > 1.5 * first
    desk.assert_holds(desk.by_command(UPPER, LOWER, far, **pipes))
    monkeypatch.undo()
    moved = desk.ids(), desk.ranks()
    desk.run(HILLSIDE, LOWER, far, **pipes)
    assert (desk.ids(), desk.ranks()) == moved
    desk.do(desk.steps.delete, "upper")
    assert desk.session.results.saved.sites["lower"]["area_mi2"] == pytest.approx(first)


def test_the_10_m_dem_serves_where_there_is_no_lidar(desk, services):
    desk.do(desk.session.choose, dem="3dep-1m")
    assert services.asked == []
    found = desk.do(desk.session.in_hand.pick, QgsPointXY(*SAGEHEN))
    assert found["area_mi2"] == pytest.approx(AREA_MI2, rel=0.05)
    assert "no lidar here" in found["message"]
