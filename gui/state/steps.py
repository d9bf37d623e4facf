"""Running a layer into the results file, and the steps of its review."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import Any

from qgis.core import QgsVectorLayer

from ...hydro.errors import PeakshedError
from ...hydro.io.results.review import ACCEPTED, CORRECTED, DELETED, DRAWINGS, STANDS, Change
from ...hydro.io.results.vouched import as_saved, vouched
from ...hydro.terms.progress import Progress
from ...maps import results
from ...maps.tables import reader_of
from ...report.style import FLOW
from .draft import PLACE
from .saved_rows import SavedRows
from .saving import Reach, Saved, Step, save_run, save_step
from .session import Session


class ReviewSteps:
    """Takes a session's steps. Each is worked out on the worker, and saved whole or not at all."""

    def __init__(self, session: Session) -> None:
        self._session = session
        self._own: set[tuple] = set()  # the changes that this dock has saved
        self._arrived: set[tuple] = set()  # and those that others have saved while it had the file open

    @property
    def _saved(self) -> SavedRows:
        return self._session.results.saved

    def run(self, layer: QgsVectorLayer) -> None:
        """Answer every row of a layer, with the corrections that have been saved."""
        session = self._session
        read, options = reader_of(layer), session.choices.options(session.dem.options_crs)
        if self._begin().is_of_another_run(before := self._saved):
            raise PeakshedError("The results were run again outside this dock. Press Run again to replace them.")

        def work(progress: Progress) -> Saved:
            engine = session.dem.engine
            return save_run(engine, before, engine.with_rows(before.review, read(), options), progress)

        self._submit(work, "Running the layer", f"{layer.name()} was run.")

    def save(self, note: str = "", reviewer: str = "", accept: bool = False) -> None:
        """Save the site in hand as the dock shows it, and accept it too if asked.

        If nothing was changed, it is the saved row that is accepted, and it is left as it is.
        """
        in_hand = self._session.in_hand
        session, name = self._session, in_hand.name
        self._begin_at(name)
        if in_hand.answer is None or (session.worker.has("answer") and accept):
            raise PeakshedError("Wait for the site's answer, and then save it.")
        changes, draft = in_hand.unsaved(), in_hand.draft
        has_news = in_hand.differs() or in_hand.answer.site.streamstats
        is_as_saved = name in self._saved.sites and not changes and (accept or not has_news)
        reach: Reach = "all" if draft and draft.drawn else "place" if draft and draft.is_moved else "fill"
        if accept:
            row, units = (
                self._saved.sites[name] if is_as_saved else as_saved(in_hand.answer.site.attributes()),
                session.units,
            )
            flood = f" with Q100 of {units.flow(row['q100_cfs'])} {units.unit(FLOW)}" if row.get("q100_cfs") else ""
            changes.append(Change(name, ACCEPTED, vouched(row), f"Accepted{flood}."))
        words = f"{name} was {'accepted' if accept else 'saved'}."
        self._step(self._signed(changes, note, reviewer), name, "none" if is_as_saved else reach, words)

    def delete(self, name: str, note: str = "", reviewer: str = "") -> None:
        """Take a site out of every layer, and out of later runs."""
        self._begin_at(name)
        changes = self._signed([Change(name, DELETED, {}, "Deleted.")], note, reviewer)
        self._step(changes, name, "place", f"{name} was deleted.")

    def undo(self, reviewer: str = "") -> None:
        """Take back the last change to the site in hand, or else the last saved step, unless it is someone else's."""
        if self._session.in_hand.take_back():
            return
        self._begin()
        step = self._saved.review.last_step
        last = [change for change in self._saved.review.changes if change.step == step]
        if not last:
            raise PeakshedError("There is nothing to undo.")
        name, signer, marks, earlier = last[0].id, last[0].name, _marks(last), self._saved.review.undone()
        if not marks <= self._own and (signer != reviewer if signer else marks <= self._arrived):
            raise PeakshedError(f"The last step, at {name}, is for {signer or 'someone else'} to undo.")
        actions = {change.action for change in last}
        moves = _place(earlier.corrections.get(name)) != _place(self._saved.corrections.get(name))
        reach: Reach = "all" if actions & set(DRAWINGS) else "place" if moves else "fill"
        words = f"Undone at {name}: {' '.join(change.words or '' for change in last)}"
        self._take(Step(earlier, name, "none" if actions == {ACCEPTED} else reach), "Undoing", words)

    def _begin(self) -> SavedRows:
        """Refuse a step that cannot be taken now, or start it from what is in the file. Returns what was last seen."""
        in_hand = self._session.in_hand
        session, seen = self._session, self._saved
        if session.is_saving:
            raise PeakshedError("Wait until the last step has been saved.")
        if not session.dem.ready:
            raise PeakshedError("Choose a DEM, and wait until the terrain is ready.")
        if any(layer.isEditable() for layer in results.loaded(session.project, session.choices.results).values()):
            raise PeakshedError("A layer of the results is being edited. Save or discard those edits first.")
        session.results.read(session.choices)
        self._arrived |= _marks(self._saved.review.changes) - _marks(seen.review.changes)
        if in_hand.draft and self._is_overtaken(seen, in_hand.name, in_hand.is_reopened):
            in_hand.catch_up(in_hand.name in seen.sites)
        return seen

    def _begin_at(self, name: str) -> None:
        is_reopened = self._session.in_hand.is_reopened
        if self._is_overtaken(self._begin(), name, is_reopened):
            raise PeakshedError(f"{name} was changed outside this dock. Look at the site again, and then go on.")

    def _is_overtaken(self, seen: SavedRows, name: str, is_reopened: bool) -> bool:
        """Whether a site has changed since it was seen. A new click may take the name of one that has gone."""
        return seen.of(name) != self._saved.of(name) and (is_reopened or name in self._saved.sites)

    def _signed(self, changes: list[Change], note: str, reviewer: str) -> list[Change]:
        """The changes with the reviewer's name and the date. The note goes with the last of them."""
        signed = [replace(each, name=reviewer or None, date=date.today().isoformat()) for each in changes]
        return [*signed[:-1], *(replace(last, note=note or None) for last in signed[-1:])]

    def _loosened(self, change: Change) -> Change:
        """Rows that were rebuilt from a result show only where each snapped to, and so roughly where it is."""
        snapped_m = self._saved.sites.get(change.id, {}).get("snap_m") if self._saved.review.is_rebuilt else None
        if not snapped_m or change.action not in (CORRECTED, DELETED):
            return change
        return replace(change, values={"snapped_m": snapped_m, **change.values})

    def _step(self, changes: list[Change], name: str, reach: Reach, words: str) -> None:
        self._take(Step(self._saved.review.plus(*map(self._loosened, changes)), name, reach), "Saving", words)

    def _take(self, step: Step, title: str, words: str) -> None:
        session, before = self._session, self._saved
        self._submit(lambda progress: save_step(session.dem.engine, before, step, progress), title, words, step.name)

    def _submit(self, work: Callable[[Progress], Saved], title: str, words: str, name: str | None = None) -> None:
        session, held, known = self._session, self._session.in_hand.draft, _marks(self._saved.review.changes)

        def saved(outcome: Saved) -> None:
            new = [change for change in outcome.contents.review.changes if not _marks([change]) <= known]
            self._own |= _marks(new)
            if outcome.is_remade:  # in another CRS or other units, which the old layers' styles do not fit
                session.project.removeMapLayers([each.id() for each in results.loaded(session.project, path).values()])
            is_new = not results.loaded(session.project, path)
            layers = results.load(session.project, path)
            if is_new:  # the dock draws the isochrones of the site in hand, and a highway's would hide its basins
                session.project.layerTreeRoot().findLayer(layers["isochrones"]).setItemVisibilityChecked(False)
            session.results.hold(outcome.contents)
            session.in_hand.resume(name, held)
            session.draw_streams()
            is_void = any(change.action == ACCEPTED and change.state != STANDS for change in new)
            told = f"{name} was saved with other numbers than were shown, so it is not accepted." if is_void else words
            session.told.emit(f"{told} {outcome.words}".strip())

        path = str(Path(session.choices.results))
        session.worker.submit("save", work, saved, title)
        session.results.changed.emit()


def _marks(changes: Iterable[Change]) -> set[tuple]:
    """What tells each change from any other, even one that took its number after it was undone."""
    return {(each.step, each.id, each.action, each.words, each.name, each.date) for each in changes}


def _place(correction: Change | None) -> list[Any]:
    """What a correction does to its site's place on the terrain."""
    values = correction.values if correction else {}
    return [correction is not None and correction.action == DELETED, *map(values.get, PLACE)]
