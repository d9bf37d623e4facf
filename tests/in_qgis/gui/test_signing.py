"""What is signed is what was seen, and neither of two people undoes the other."""

import json
import threading

import pytest
from desk import HILLSIDE, LOWER, PIPES, UPPER, Desk, at
from qgis.core import QgsField, QgsPointXY, QgsProject, QgsVectorLayer, edit
from terrains import cli

from peakshed.gui.panels.banner import Banner
from peakshed.gui.panels.comparison import Comparison
from peakshed.gui.panels.doubts_panel import DoubtsPanel
from peakshed.gui.panels.site_bar import SiteBar
from peakshed.gui.state.adopting import adopt
from peakshed.gui.state.engine import Engine
from peakshed.hydro.errors import PeakshedError
from peakshed.maps import results

pytestmark = [pytest.mark.slow, pytest.mark.usefixtures("provider")]


@pytest.fixture
def other(desk):
    """A second person's dock, on the same results file."""
    desk.run(UPPER, LOWER, **PIPES)
    second = Desk(desk.folder, QgsProject())
    yield second
    second.close()


def numbers(desk):
    return [{name: cell for name, cell in row.items() if name != "accepted"} for row in desk.rows("crossings")]


def press(desk, buttons, words):
    return desk.do(next(button for button in buttons if button.text().startswith(words)).click)


def test_a_row_s_own_inputs_are_reopened_and_its_saved_answer_is_signed(desk):
    own = {"cn": [90, 90], "design_yr": [100, 100]}
    rows = desk.inventory(UPPER, LOWER, **PIPES, **own)
    assert desk.command(rows, "--set", "cn=60") == 0
    rows.unlink()
    desk.do(adopt, desk.session, desk.path)
    before = numbers(desk)
    shown = desk.do(desk.session.in_hand.reopen, "lower")
    assert (shown["cn"], shown["design_yr"], shown["q100_cfs"]) == (90, "100", before[1]["q100_cfs"])
    desk.do(desk.steps.save, "", "Zoë", True)
    assert numbers(desk) == before and desk.session.results.saved.sites["lower"]["screening"] == "undersized"
    assert desk.session.results.saved.sites["lower"]["accepted"] == "Zoë"


def test_every_recorded_option_is_taken_up_with_a_result(desk):
    chosen = ("--set", "cn=80", "--no-cut", "--interval", "5", "--channel-area", "0.5")
    assert desk.command(desk.inventory(UPPER, LOWER, **PIPES), *chosen) == 0
    assert desk.do(adopt, desk.session, desk.path) is None
    choices = desk.session.choices
    assert (choices.cut, choices.interval_min, choices.channel_mi2) == (False, 5, 0.5)
    assert desk.do(desk.session.in_hand.reopen, "lower") and not desk.session.in_hand.differs()


def test_clicked_ponds_come_back_from_the_result_alone(desk):
    desk.do(desk.session.toggle_pond, QgsPointXY(*at(100, 60)), 1)
    desk.run(UPPER, LOWER, **PIPES)
    desk.do(desk.session.choose, ponds_added=())
    desk.do(adopt, desk.session, desk.path)
    assert desk.do(desk.session.in_hand.reopen, "lower")["ponded_mi2"] > 0 and not desk.session.in_hand.differs()


def test_a_reviewer_sees_both_answers_and_chooses(desk):
    banner, comparison, bar = Banner(desk.session), Comparison(desk.session), SiteBar(desk.session, desk.steps)
    bar.reviewer.setText("Zoë")
    desk.run(UPPER, LOWER, **PIPES)
    before = numbers(desk)
    desk.do(desk.session.choose, settings={"cn": "55"})
    now = desk.do(desk.session.in_hand.reopen, "lower")
    flows = [desk.session.units.flow(row["q50_cfs"]) for row in (before[1], now)]
    assert all(flow in banner.text() for flow in flows) and flows[0] != flows[1]
    assert "<td>Set for all: cn</td><td>80</td><td>55</td>" in comparison.table.text()
    press(desk, [bar.accept], "Accept saved")
    assert numbers(desk) == before and desk.session.results.saved.sites["lower"]["accepted"] == "Zoë"
    press(desk, [bar.save], "Save new")
    assert (
        desk.session.results.saved.sites["lower"]["q100_cfs"] == now["q100_cfs"]
        and desk.session.results.saved.acceptances.get("lower").state == "lapsed"
    )
    assert numbers(desk)[0] == before[0]
    for name in ("upper", "lower"):
        desk.do(desk.session.in_hand.reopen, name)
        assert desk.session.in_hand.differs()
        desk.do(adopt, desk.session, desk.path, name)
        assert desk.session.in_hand.answer.site.id == name and not desk.session.in_hand.differs()


@pytest.mark.parametrize(("remedy", "size"), [("Keep the inventory's", "15 in"), ("Correct it again", "48 in")])
def test_a_correction_and_its_acceptance_lapse_when_the_inventory_changes_under_them(desk, remedy, size):
    panel = DoubtsPanel(desk.session)
    desk.run(UPPER, LOWER, **PIPES)
    desk.correct("upper", "Zoë", True, span_ft="48 in")
    desk.run(UPPER, LOWER, **PIPES | {"Diameter (in)": [15, 30]})
    row = desk.session.results.saved.sites["upper"]
    assert (row["culvert"], row["screening"], row["accepted"]) == ("15 in concrete pipe", "undersized", None)
    assert "24" in row["message"] and "15" in row["message"] and desk.session.results.saved.needs_a_look("upper")
    assert [each["state"] for each in desk.rows("review")] == ["lapsed"] * 2
    desk.do(desk.session.in_hand.reopen, "upper")
    assert not desk.session.in_hand.differs()
    press(desk, panel.buttons, remedy)
    desk.do(desk.steps.save)
    desk.run(UPPER, LOWER, **PIPES | {"Diameter (in)": [15, 30]})
    row = desk.session.results.saved.sites["upper"]
    assert row["culvert"].startswith(size) and "correction_lapsed" not in (row["flags"] or "")


def test_another_stream_changes_neither_the_site_s_barrel_nor_its_neighbours(desk, data, root):
    """DR-1 is drawn where nothing drains to it, on the road beside the brook."""
    files = data / "dem/johnson_vt_0p7m.tif", desk.folder / "barrels.geojson"
    pipes = json.loads((root / "tests/data/johnson_barrels.geojson").read_text())
    moved = next(each for each in pipes["features"] if each["properties"]["id"] == "DR-1")
    moved["geometry"]["coordinates"] = [[484868, 237335], [484872, 237337]]
    files[1].write_text(json.dumps(pipes))
    assert cli("run", *files, "--rainfall", desk.folder / "rain.csv", "--set", "cn=70", "-o", desk.path) == 0
    panel = DoubtsPanel(desk.session)
    desk.do(adopt, desk.session, desk.path)
    before, barrels = (
        dict(desk.session.results.saved.sites),
        sorted(row["id"] for row in desk.rows("cuts") if row["id"]),
    )
    desk.do(desk.session.in_hand.reopen, "DR-1")
    shown = press(desk, panel.buttons, "Take the other stream")
    desk.do(desk.steps.save)
    after = dict(desk.session.results.saved.sites)
    assert after["DR-1"]["area_mi2"] == shown["area_mi2"] != before["DR-1"]["area_mi2"]
    assert sorted(row["id"] for row in desk.rows("cuts") if row["id"]) == barrels and "DR-1" in barrels
    assert all(after[name]["area_mi2"] == before[name]["area_mi2"] for name in before.keys() - {"DR-1"})
    changed = [name for name in before if after[name] != dict.fromkeys(after[name]) | before[name]]
    assert "DR-1" in changed and all(name in desk.told[-1] for name in changed)
    layers = desk.ids()
    desk.do(desk.steps.run, desk.project.mapLayer(desk.session.choices.crossings))
    assert desk.ids() == layers and desk.session.results.saved.sites["DR-1"]["area_mi2"] == shown["area_mi2"]


def test_a_site_that_a_correction_moves_is_named(desk):
    desk.run(UPPER, LOWER, **PIPES)
    desk.do(desk.session.in_hand.reopen, "upper")
    desk.do(desk.session.in_hand.draw, "wall", [at(100, 0), at(100, 400)])
    desk.do(desk.steps.save)
    assert "also changed lower" in desk.told[-1] and "also changed lower" in desk.rows("review")[0]["words"]


def test_a_correction_never_gives_another_site_the_dock_s_settings(desk):
    desk.run(UPPER, LOWER, **PIPES)
    before = numbers(desk)
    desk.do(desk.session.choose, settings={"cn": "55"})
    desk.do(desk.session.in_hand.reopen, "upper")
    desk.do(desk.session.in_hand.draw, "wall", [at(100, 0), at(100, 400)])
    desk.do(desk.steps.save)
    assert numbers(desk)[1] == before[1] and "bears on lower" in desk.told[-1]


def test_a_correction_that_is_saved_during_another_s_run_is_kept(desk, other, monkeypatch):
    running, saved, study = threading.Event(), threading.Event(), Engine.study

    def slowly(engine, review, names, *more, **named):
        if names is None:
            running.set()
            saved.wait(60)
        return study(engine, review, names, *more, **named)

    monkeypatch.setattr(Engine, "study", slowly)
    other.steps.run(QgsVectorLayer(str(other.inventory(UPPER, LOWER, **PIPES)), "pipes"))
    assert running.wait(60)
    desk.correct("upper", span_ft="48 in")
    saved.set()
    other.wait()
    (beside,) = set(desk.folder.glob("floods*.gpkg")) - {desk.folder / "floods.gpkg"}
    assert "someone else" in str(other.failures[0]) and beside.name in str(other.failures[0])
    assert desk.rows("crossings")[0]["culvert"].startswith("48 in") and len(desk.rows("review")) == 1


def test_two_people_s_changes_to_one_site_are_both_kept(desk, other):
    other.do(other.session.in_hand.reopen, "upper")
    other.do(other.session.in_hand.override, "cn", 60.0)
    desk.correct("upper", span_ft="48 in")
    with pytest.raises(PeakshedError, match="upper was changed outside this dock"):
        other.steps.save("", "Ana", True)
    other.wait()
    other.do(other.steps.save)
    assert json.loads(desk.rows("review")[-1]["values"])["typed"] == {"span_ft": "48 in", "cn": 60}


def test_a_site_that_someone_else_has_changed_is_not_signed_unseen(desk, other):
    other.do(other.session.in_hand.reopen, "upper")
    desk.correct("upper", span_ft="48 in")
    with pytest.raises(PeakshedError, match="changed outside"):
        other.steps.save("", "Ana", True)
    assert other.do(other.wait)["culvert"].startswith("48 in") and len(desk.rows("review")) == 1


def test_two_clicks_with_one_name_are_both_kept(desk, other):
    for each, cell in ((other, HILLSIDE), (desk, (120, 280))):
        each.do(each.session.in_hand.pick, QgsPointXY(*at(*cell)))
    other.session.in_hand.name = desk.session.in_hand.name
    desk.do(desk.steps.save)
    with pytest.raises(PeakshedError, match="changed outside"):
        other.steps.save()
    other.wait()
    other.do(other.steps.save)
    assert len(desk.rows("crossings")) == 4


@pytest.mark.parametrize("name", ["Zoë", ""])
def test_undo_never_takes_back_someone_else_s_step(desk, other, name):
    other.correct("lower", "Ana", cn=60.0)
    desk.correct("upper", name, span_ft="48 in")
    with pytest.raises(PeakshedError, match=f"for {name or 'someone else'} to undo"):
        other.steps.undo("Ana")
    assert len(desk.rows("review")) == 2


def test_a_run_asks_again_before_it_replaces_someone_else_s(desk, other):
    desk.run(UPPER, LOWER, **PIPES | {"Diameter (in)": [15, 15]})
    with pytest.raises(PeakshedError, match="run again outside this dock"):
        other.run(UPPER, LOWER, **PIPES)
    assert other.session.results.saved.sites["upper"]["culvert"].startswith("15 in")


def test_the_dock_keeps_a_user_s_column(desk):
    desk.run(UPPER, LOWER, **PIPES)
    with edit(layer := results.loaded(desk.project, desk.path)["crossings"]):
        layer.addAttribute(QgsField(remark := QgsVectorLayer("None?field=remark:string", "", "memory").fields()[0]))
        layer.changeAttributeValue(1, layer.fields().indexOf(remark.name()), "scoured")
    desk.correct("upper", span_ft="48 in")
    desk.run(UPPER, LOWER, **PIPES)
    assert [row["remark"] for row in desk.rows("crossings")] == ["scoured", None]
