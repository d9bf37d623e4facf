"""The site that the dock shows: its unsaved changes, its answer, and the culvert that is being tried there."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from qgis.core import QgsPointXY, QgsProject
from qgis.PyQt.QtCore import QObject, pyqtSignal

from ...hydro.io.results.review import ADDED, LAPSED, Change
from ...hydro.io.results.vouched import differences
from ...hydro.terms.fields.designs import PICK
from ...hydro.terms.progress import Progress
from ...report.style import Units
from .draft import DRAWN_WORDS, PLACE, Draft, values_of
from .layers import placed_in
from .open_dem import OpenDem
from .open_results import OpenResults
from .worker import Worker


class SiteInHand(QObject):
    """One site, answered on the open DEM and among the saved sites. Points go in and come out in the DEM's CRS."""

    changed = pyqtSignal()  # which site it is, or its name
    told = pyqtSignal(str)
    answered = pyqtSignal(object)  # an Answer, or None when there is no site
    solved = pyqtSignal()  # an answer is shown, and the work that follows from it is queued
    plotted = pyqtSignal(object)  # its hydrographs
    tried = pyqtSignal(object)  # a TriedCulvert, or None when there is no design flood
    rivalled = pyqtSignal(list)  # the basins that the site would have if its doubts went the other way

    def __init__(self, project: QgsProject, worker: Worker, dem: OpenDem, results: OpenResults) -> None:
        super().__init__(worker)
        self._project, self._worker, self._dem, self._results = project, worker, dem, results
        self.name = "Site 1"
        self.draft: Draft | None = None
        self.earlier: list[tuple[str, Draft]] = []  # what Undo goes back to
        self.answer: Any = None
        self.trial: Any = None  # the culvert whose hydraulics are shown

    @property
    def overrides(self) -> dict[str, float | str]:
        return self.draft.typed if self.draft else {}

    @property
    def cells(self) -> dict[str, Any]:
        """The inventory's own row of a reopened site."""
        return self.answer.cells if self.answer else {}

    @property
    def is_reopened(self) -> bool:
        return self.draft is not None and self.draft.saved is not None

    def differs(self) -> list[str]:
        """The fields in which the answer is not the one that is saved under its name."""
        saved = self._results.saved.sites.get(self.name)
        return differences(saved, self.answer.site.attributes()) if self.answer and saved else []

    def unsaved(self) -> list[Change]:
        """What saving the site in hand would add to the review."""
        earlier = self._results.saved.corrections.get(self.name)
        was_clicked = earlier is not None and earlier.action == ADDED and earlier.state != LAPSED
        is_a_click = was_clicked or self.name not in self._results.saved.sites
        return self.draft.changes(self.name, is_a_click, Units(self._dem.choices.units)) if self.draft else []

    def rename(self, name: str) -> None:
        if name != self.name:
            self.name = name
            self.changed.emit()

    def pick(self, point: QgsPointXY, same_site: bool = False) -> None:
        """Answer the site at a point. A new site starts afresh. A moved one keeps what was typed and drawn."""
        place = {"point": [point.x(), point.y()], "crs": self._dem.wkt}
        if same_site and self.draft:
            rest = {key: value for key, value in self.draft.values.items() if key not in PLACE}
            self._edit(values=rest | place)
        else:
            self._take_up(self._results.saved.unused_name() if self.is_reopened else self.name, Draft(place))

    def reopen(self, name: str) -> None:
        """Take up a site of the results, with its row and its corrections."""
        values = self._results.saved.corrected(name)
        self._take_up(name, Draft(values, values))

    def put_down(self) -> None:
        """Have no site in hand."""
        if self.is_reopened or self.name in self._results.saved.sites:
            self.name = self._results.saved.unused_name()
        self.draft, self.earlier = None, []
        self.show(None)
        self.changed.emit()

    def leave_the_file(self) -> None:
        """Put down a site of the last results file. A click stays, under a name that the next file does not have."""
        if self.is_reopened:
            self.put_down()
        elif self.name in self._results.saved.sites:
            self.rename(self._results.saved.unused_name())

    def resume(self, name: str | None, held: Draft | None) -> None:
        """Reopen the site that a step has saved, unless the analyst has gone on from the draft that it `held`."""
        is_held, sites = self.draft is held, self._results.saved.sites
        if is_held and name is not None and name in sites:
            self.draft = None  # its changes are saved, and so not lost
            self.reopen(name)
        elif is_held and self.is_reopened and self.name not in sites:
            self.put_down()
        elif is_held and self.is_reopened and not self.unsaved():
            self.reopen(self.name)
        else:
            self.solve()

    def catch_up(self, was_listed: bool) -> None:
        """Lay the unsaved changes over what someone else has saved. A click whose name they took is given another."""
        if self.draft and self.is_reopened and self.name in self._results.saved.sites:
            self.draft = self.draft.over(self._results.saved.corrected(self.name))
        elif self.is_reopened:
            self.put_down()
        elif not was_listed:
            self.name = self._results.saved.unused_name()
        self.earlier = []
        self.changed.emit()
        self.solve()

    def take_stream(self, outlet: QgsPointXY, area_mi2: float) -> None:
        """Give the site another stream's basin. Its own place, and so its cut and its neighbours, stay as they are."""
        if self.draft:
            crs = self.draft.values.get("crs", self._dem.wkt)
            place = (
                [outlet.x(), outlet.y()]
                if crs == self._dem.wkt
                else placed_in(outlet, self._dem.crs, self._project, crs)
            )
            self._edit(values={**self.draft.values, "outlet": place, "stream_mi2": area_mi2, "crs": crs})

    def settle_lapse(self, again: bool) -> None:
        """Make the site's lapsed correction `again`, or else give it up for what the inventory now says."""
        if self.draft:
            old = values_of(self._results.saved.corrections[self.name]) if again else {}
            self._edit(values=Draft(self.draft.values, {}).over(old).values, ends_a_lapse=True)

    def override(self, name: str, value: float | str | None) -> None:
        """Set one of the site's values, or clear it with None, and answer the site again."""
        self.override_many({name: value})

    def override_many(self, values: Mapping[str, float | str | None]) -> None:
        if self.draft:
            typed = {name: value for name, value in {**self.overrides, **values}.items() if value is not None}
            self._edit(values={**self.draft.values, "typed": typed})

    def draw(self, kind: str, line: Sequence[Sequence[float]], words: str = "") -> None:
        """Add a barrel, a wall or a ban on cutting along a line, and answer the site again."""
        if self.draft:
            values = {"line": [list(point) for point in line], "crs": self._dem.wkt}
            self._edit(drawn=(*self.draft.drawn, Change(self.name, kind, values, words or DRAWN_WORDS[kind])))

    def edit_basin(self, adds: bool, ring: Sequence[Sequence[float]]) -> None:
        """Add an area to the site's basin, or else remove it, and answer the site again."""
        if self.draft:
            area = {"adds": adds, "ring": [list(corner) for corner in ring], "crs": self._dem.wkt}
            self._edit(values={**self.draft.values, "areas": [*self.draft.areas, area]})

    def clear_basin_edits(self) -> None:
        if self.draft:
            self._edit(values={key: value for key, value in self.draft.values.items() if key != "areas"})

    def take_back(self) -> bool:
        """Undo the last unsaved change. Returns whether there was one."""
        if not self.earlier:
            return False
        self.name, self.draft = self.earlier.pop()
        self.changed.emit()
        self.solve()
        return True

    def try_culvert(self, wanted: str | Mapping[str, float | str] | None) -> None:
        """Work out a kind of design, or the culvert that some `pick_` inputs describe, or else the last one again."""
        answer = self.answer
        if not (answer and answer.design_years in answer.floods):
            self.tried.emit(None)
            return
        from .trying import tried_at

        self.trial = tried_at(answer.site.screening.basis, answer.designs, wanted or (self.trial and self.trial.wanted))
        self.tried.emit(self.trial)

    def choose_culvert(self, is_chosen: bool = True) -> None:
        """Make the culvert that is being tried the site's pick, which is a correction like any other; or have none."""
        pick = self.trial.as_pick if is_chosen else dict.fromkeys(field.name for field in PICK)
        if pick:
            self.trial = replace(self.trial, design="pick")
            self.override_many(pick)
            if not self._worker.has("answer"):  # it was the pick already
                self.try_culvert(None)

    def solve(self) -> None:
        """Answer the current site in the background, if there is one and the terrain is ready."""
        if not (self._dem.ready and self.draft):
            return
        self._worker.cancel("hover", "plot", "rivals", "streams")
        asked = (self._results.saved.review.plus(*self.unsaved()), self.name, self.draft.is_moved)
        choices = self._dem.choices
        title = "Finding the basin" if choices.download or choices.streamstats or not self._dem.is_whole else ""
        self._worker.submit("answer", lambda progress: self._dem.engine.answer(*asked, progress), self._answered, title)

    def show(self, answer: Any) -> None:
        if answer is None:
            self._worker.cancel("answer", "plot", "rivals")
        self.answer = answer
        self.answered.emit(answer)
        self.try_culvert(None)

    def _take_up(self, name: str, draft: Draft) -> None:
        left = self.draft
        is_lost = left is not None and self.is_reopened and left.is_changed
        self.earlier = [(self.name, left)] if left and is_lost else []
        words = f"The changes to {self.name} were not saved. Undo brings them back." if is_lost else ""
        self.trial = self.trial if name == self.name and draft.saved is not None else None
        self.name, self.draft = name, draft
        self.show(None)
        self.changed.emit()
        if self._dem.ready:
            self.told.emit(words)
        self.solve()

    def _edit(self, **changes: Any) -> None:
        if self.draft and (edited := replace(self.draft, **changes)) != self.draft:
            self.earlier.append((self.name, self.draft))
            self.draft = edited
            self.told.emit("")
            self.solve()

    def _answered(self, answer: Any) -> None:
        self.show(answer)
        units, site = Units(self._dem.choices.units), answer.site

        def plot(_: Progress) -> Any:
            from ...report.flood_waves import flood_waves

            working = site.design.chosen and dict(site.design.chosen.working)
            return flood_waves(site.attributes(), answer.estimates, units, answer.design_years, working)

        if any(mark.layer == "doubts" for mark in site.marks):
            self._worker.submit("rivals", lambda told: self._dem.engine.other_basins(site, told), self.rivalled.emit)
        if answer.estimates:
            self._worker.submit("plot", plot, self.plotted.emit)
        self.solved.emit()
