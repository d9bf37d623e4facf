"""Trying and choosing a culvert in the dock."""

import pytest
from desk import LOWER, PIPES, UPPER, at
from drive_qgis import choose
from qgis.core import QgsPointXY
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtTest import QTest

from peakshed.gui.panels.banner import Banner
from peakshed.gui.panels.culvert_panel import CulvertPanel
from peakshed.gui.panels.design_panel import DesignPanel
from peakshed.gui.panels.doubts_panel import said_of
from peakshed.gui.panels.needs_panel import NeedsPanel
from peakshed.report.style import CAUTION

pytestmark = pytest.mark.slow


@pytest.fixture
def panel(desk):
    panel = DesignPanel(desk.session)
    desk.run(UPPER, LOWER, **PIPES)
    desk.do(desk.session.in_hand.reopen, "lower")
    return panel


def select(panel, words):
    (item,) = panel.list.findItems(words, Qt.MatchFlag.MatchEndsWith)
    panel.list.setCurrentItem(item)


def tried(desk):
    return desk.session.in_hand.trial.workings.appraisal


def design_row(desk, kind):
    return next(row for row in desk.rows("designs") if (row["id"], row["design"]) == ("lower", kind))


def test_trying_changes_nothing_and_what_is_chosen_is_saved_as_it_was_shown(desk, panel):
    assert not panel.choose.isEnabled()  # the existing culvert is no design
    select(panel, "Box")
    panel.form.numbers["pick_w_ft"].setValue(9)
    panel.form.numbers["pick_count"].setValue(2)
    shown = tried(desk)
    assert not desk.session.worker.busy and not desk.session.in_hand.unsaved()
    desk.do(panel.choose.click)
    desk.do(desk.steps.save, "", "AO", True)
    saved = design_row(desk, "pick")
    assert (saved["barrels"], saved["span_ft"], saved["hw_ft"]) == pytest.approx((2, 9, shown.headwater_ft))
    assert desk.session.results.saved.corrections["lower"].words == f"Chosen: {saved['culvert']}."
    desk.do(desk.session.in_hand.reopen, "upper")
    assert desk.session.in_hand.trial.design == "existing"
    desk.do(desk.session.in_hand.reopen, "lower")
    assert panel.choose.text() == "Clear choice" and not desk.do(panel.choose.click).get("picked")


def test_every_design_is_chosen_as_it_is_listed(desk, panel):
    listed = {kind: each for kind, each in desk.session.in_hand.answer.designs.items() if kind != "existing"}
    assert len(listed) > 2
    for kind, appraisal in listed.items():
        select(panel, kind.capitalize())
        desk.do(panel.choose.click)
        assert desk.session.in_hand.answer.designs["pick"].culvert == appraisal.culvert


def test_a_culvert_that_is_large_enough_but_too_fast_is_not_green(desk, panel):
    banner = Banner(desk.session)
    large = {"shape": "box", "span_ft": 12.0, "rise_ft": 6.0, "max_v_fps": 1.0}
    assert desk.do(desk.session.in_hand.override_many, large)["screening"] == "passes"
    assert "fails the criteria for" in banner.text() and "velocity" in banner.text()
    assert CAUTION in banner.styleSheet()


def test_a_chosen_culvert_that_fails_is_never_shown_as_passing(desk, panel):
    banner = Banner(desk.session)
    select(panel, "Pipe")
    panel.form.numbers["pick_count"].setValue(1)
    panel.form.numbers["pick_w_ft"].setValue(12)
    assert panel.outcome.text().startswith("Fails for headwater")
    desk.do(panel.choose.click)
    assert "The chosen culvert fails" in banner.text()
    assert [each.code for each in said_of(desk.session.in_hand.answer.site, "design")] == ["pick_fails"]


def test_another_material_has_its_own_roughness(desk, panel):
    select(panel, "Pipe")
    panel.form.numbers["pick_n"].setValue(0.015)
    assert tried(desk).culvert.manning == 0.015
    choose(panel.form.boxes["pick_matl"], "Corrugated metal")
    assert tried(desk).culvert.manning == panel.form.numbers["pick_n"].value() == 0.024


def test_a_pipe_arch_steps_through_the_standard_sizes(desk, panel):
    desk.session.in_hand.try_culvert(
        {"pick_shape": "circular", "pick_matl": "metal", "pick_inlet": "headwall", "pick_w_ft": 3}
    )
    choose(panel.form.boxes["pick_shape"], "Pipe-arch")
    span, rise = (panel.form.numbers[name] for name in ("pick_w_ft", "pick_h_ft"))
    assert (span.value(), rise.value()) == (35, 24)
    span.stepUp()
    assert span.value() > 35 and tried(desk).culvert.span_ft == pytest.approx(span.value() / 12)


def test_sizes_are_typed_in_si_and_an_impossible_one_says_why(desk, panel):
    desk.do(desk.session.choose, units="si")
    select(panel, "Pipe")
    panel.form.numbers["pick_w_ft"].setValue(1500)
    assert panel.form.captions["pick_w_ft"].text() == "Diameter (mm)"
    assert tried(desk).culvert.rise_ft == pytest.approx(1.5 / 0.3048)
    panel.form.numbers["pick_em_ft"].setValue(2)
    assert (
        desk.session.in_hand.trial.workings is None and "2 m" in panel.outcome.text() and not panel.choose.isEnabled()
    )


def test_surveyed_elevations_are_typed_in_the_dock_s_units(desk, panel):
    form = CulvertPanel(desk.session)
    desk.do(desk.session.choose, units="si")
    for name, text in {"cover_ft": "1", "inv_in_ft": "1602.1", "inv_out_ft": "1601.9", "road_el_ft": "1605"}.items():
        form.edits[name].selectAll()
        QTest.keyClicks(form.edits[name], text)
        desk.do(QTest.keyClick, form.edits[name], Qt.Key.Key_Return)
    setting = desk.session.in_hand.answer.site.screening.basis.setting
    assert (setting.inlet_ft * 0.3048, setting.road_ft * 0.3048) == pytest.approx((1602.1, 1605))
    assert "cover_ft" not in desk.session.in_hand.overrides
    QTest.keyClicks(form.edits["tw_el_ft"], "1,603")
    desk.do(QTest.keyClick, form.edits["tw_el_ft"], Qt.Key.Key_Return)
    assert "comma" in form.problem.text() and "tw_el_ft" not in desk.session.in_hand.overrides


def test_a_typed_value_keeps_the_basin_unless_it_bears_on_it(desk, panel, monkeypatch):
    session, drainage, searches = desk.session, desk.session.dem.engine.runner.drainage, []
    find = drainage.basins
    monkeypatch.setattr(drainage, "basins", lambda *asked: searches.append(asked) or find(*asked))
    kept = desk.do(session.in_hand.override, "cn", 60.0)
    assert not searches and kept["cn"] == 60
    assert desk.do(session.configure) == kept and len(searches) == 1
    desk.do(session.in_hand.override, "known_mi2", 0.01)
    assert len(searches) == 2
    assert desk.do(session.in_hand.draw, "wall", [at(300, 5), at(300, 395)])["area_mi2"] < kept["area_mi2"] / 2


def test_a_storm_from_the_site_s_own_rainfall_has_its_hydrographs(desk, panel):
    waves = []
    desk.session.in_hand.plotted.connect(waves.append)
    row = desk.do(desk.session.in_hand.override, "cn", 70.0)
    assert waves[-1].lines[waves[-1].bold][1].max() == pytest.approx(row["q50_cfs"])


def test_without_the_design_flood_the_form_asks_for_it_and_nothing_is_designed(desk):
    panel, needs = DesignPanel(desk.session), NeedsPanel(desk.session)
    desk.do(desk.session.choose, rainfall=None, settings={"cn": "80", "p24_100_in": "5"})
    assert desk.do(desk.session.in_hand.pick, QgsPointXY(*at(*LOWER)))["q100_cfs"]
    assert not needs.isCollapsed() and next(iter(needs.rows)) == "rainfall" and panel.choose.isHidden()
    desk.do(desk.session.choose, methods=())
    desk.do(desk.session.in_hand.override, "own_cfs", 40.0)
    assert tried(desk).q_cfs == 40 and not panel.choose.isHidden()
