"""The chosen results file, as the dock last read or saved it."""

from qgis.core import QgsProject
from qgis.PyQt.QtCore import QObject, pyqtSignal

from .choices import Choices
from .saved_rows import SavedRows, read_contents, with_its_rows


class OpenResults(QObject):
    """The saved sites and their review."""

    changed = pyqtSignal()  # what the file holds, or whether it is being written

    def __init__(self, project: QgsProject, parent: QObject) -> None:
        super().__init__(parent)
        self._project, self.saved = project, SavedRows()

    def read(self, choices: Choices) -> None:
        """Read the file, which may have been edited or written outside the dock."""
        self.hold(with_its_rows(read_contents(choices.results), self._project.mapLayer(choices.crossings), choices))

    def hold(self, saved: SavedRows) -> None:
        self.saved = saved
        self.changed.emit()
