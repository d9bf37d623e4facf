"""Runs a script inside the real QGIS desktop, in a profile of its own, and the helpers that the script uses.

The script defines a generator `steps(iface)`. Each thing that it yields is a condition to wait for.
"""

import json
import os
import runpy
import subprocess
import sys
import sysconfig
import time
import traceback
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
PATIENCE_S = int(os.environ.get("PEAKSHED_PATIENCE_S", 600))
QGIS_PYTHON = f"{sys.base_prefix}/bin/python3"
INSTALLATION = ("QGIS_PREFIX_PATH", "QT_PLUGIN_PATH", "GDAL_DATA", "GDAL_DRIVER_PATH", "PROJ_")


def clean_environment(home, with_packages):
    """The variables with which a user would start this QGIS, with or without the tests' packages."""
    own = [path for path in os.environ.get("PYTHONPATH", "").split(":") if Path(path).is_relative_to(sys.base_prefix)]
    kept = {
        name: value
        for name, value in os.environ.items()
        if name.startswith((*INSTALLATION, "PIP_", "SSL_", "PEAKSHED_"))
        or name.endswith(("_BUNDLE", "_PROXY", "_proxy"))
    }
    return kept | {
        "PATH": f"{sys.base_prefix}/bin:/usr/bin:/bin",
        "PYTHONPATH": ":".join([sysconfig.get_path("purelib")] * with_packages + own),
        "HOME": str(home),
        "LANG": "C.UTF-8",
    }


def drive(script, home, with_packages, **arguments):
    """From outside QGIS. Returns what the script's generator returned."""
    home = Path(home)
    plugin = subprocess.check_output([sys.executable, ROOT / "scripts/make_zip.py", home], text=True).strip()
    job = {"script": str(script), "zip": plugin, "outcome": str(home / "outcome.json"), **arguments}
    Path(job["outcome"]).unlink(missing_ok=True)  # the same home may be started again
    (home / "start.py").write_text(
        f"import sys; sys.path.append({str(Path(__file__).parent)!r})\nimport drive_qgis; drive_qgis.start()"
    )
    environment = clean_environment(home, with_packages) | {"JOB": json.dumps(job, default=str)}
    # No version check, news feed or fonts: the test talks to nothing but the package index.
    settings = home / "profiles/default/QGIS/QGIS3.ini"
    settings.parent.mkdir(parents=True, exist_ok=True)
    earlier = settings.read_text() if settings.exists() else ""
    settings.write_text(
        earlier
        or "[qgis]\ncheckVersion=false\nprojOpenAtLaunch=3\n[core]\nNewsFeed\\httpsfeedqgisorg\\disabled=true\n"
        "[app]\nnews-feed\\items\\httpsfeedqgisorg\\disabled=true\nplugin_installer\\checkOnStart=false\n"
        "[plugin-manager]\nautomatically-check-for-updates=false\n[fonts]\ndownloadMissingFonts=false\n"
    )
    command = [
        "xvfb-run",
        "-a",
        "-s",
        "-screen 0 1920x1080x24",
        "qgis",
        "--nologo",
        "--noversioncheck",
        "--profiles-path",
        home,
    ]
    done = subprocess.run(
        [*command, "--code", home / "start.py"],
        env=environment,
        cwd=home,
        capture_output=True,
        text=True,
        timeout=3 * PATIENCE_S,
    )
    assert Path(job["outcome"]).exists(), (done.stdout + done.stderr)[:3000]
    outcome = json.loads(Path(job["outcome"]).read_text())
    assert "error" not in outcome, outcome["error"]
    return outcome["result"]


def start():
    """Inside QGIS."""
    from qgis import utils
    from qgis.core import QgsSettings
    from qgis.PyQt.QtCore import QTimer
    from qgis.PyQt.QtWidgets import QApplication

    job = json.loads(os.environ["JOB"])

    def finish(**outcome):
        Path(job["outcome"]).write_text(json.dumps(outcome))
        QgsSettings().sync()
        os._exit(0)

    sys.excepthook = utils.showException = lambda *error, **_: finish(
        error="".join(traceback.format_exception(*error[:3]))
    )

    def advance(steps, condition, deadline):
        try:
            if condition():
                condition, deadline = next(steps), time.time() + PATIENCE_S
            elif time.time() > deadline:
                shown = [window.windowTitle() for window in QApplication.topLevelWidgets() if window.isVisible()]
                steps.throw(TimeoutError(f"windows: {shown}"))
        except StopIteration as end:
            finish(result=end.value)
        QTimer.singleShot(10, lambda: advance(steps, condition, deadline))

    def watch():
        """Take the datum shift that QGIS offers when a project's layers are in two."""
        dialog = QApplication.activeModalWidget()
        if dialog and dialog.metaObject().className() == "QgsDatumTransformDialog":
            dialog.accept()
        QTimer.singleShot(300, watch)

    watch()
    steps = runpy.run_path(job["script"])["steps"](utils.iface, job)
    QTimer.singleShot(500, lambda: advance(steps, lambda: True, 0))


def install_plugin(job):
    """What Install from ZIP does, without the plugin manager, which would go to the network."""
    from pyplugin_installer.unzip import unzip
    from qgis import utils

    plugins = Path(job["zip"]).parent / "profiles/default/python/plugins"
    if not (plugins / "peakshed").exists():
        unzip(job["zip"], str(plugins))
    utils.updateAvailablePlugins()
    assert utils.loadPlugin("peakshed") and utils.startPlugin("peakshed")
    return utils.plugins["peakshed"]


def seconds(count):
    end = time.time() + count
    return lambda: time.time() > end


def settled(dock):
    return lambda: not dock.session.worker.busy


def mouse(canvas, kind, x, y):
    """Send a real mouse event to the canvas, at map coordinates. `kind` is move, press or release."""
    from qgis.PyQt.QtCore import QEvent, QPointF, Qt
    from qgis.PyQt.QtGui import QMouseEvent
    from qgis.PyQt.QtWidgets import QApplication

    pixel = canvas.getCoordinateTransform().transform(x, y)
    types = {
        "move": QEvent.Type.MouseMove,
        "press": QEvent.Type.MouseButtonPress,
        "release": QEvent.Type.MouseButtonRelease,
    }
    button = Qt.MouseButton.NoButton if kind == "move" else Qt.MouseButton.LeftButton
    event = QMouseEvent(
        types[kind], QPointF(round(pixel.x()), round(pixel.y())), button, button, Qt.KeyboardModifier.NoModifier
    )
    QApplication.sendEvent(canvas.viewport(), event)


def click(canvas, x, y):
    for kind in ("press", "release"):
        mouse(canvas, kind, x, y)


def choose(box, choice):
    """Pick a layer or a text in a combo box, as the user would."""
    box.setCurrentText(choice) if isinstance(choice, str) else box.setLayer(choice)
    box.activated.emit(box.currentIndex())


def turn_the_wheel(widget):
    """One notch down, over a widget."""
    from qgis.PyQt.QtCore import QPoint, QPointF, Qt
    from qgis.PyQt.QtGui import QWheelEvent
    from qgis.PyQt.QtWidgets import QApplication

    keys = Qt.MouseButton.NoButton, Qt.KeyboardModifier.NoModifier, Qt.ScrollPhase.NoScrollPhase
    QApplication.sendEvent(widget, QWheelEvent(QPointF(5, 5), QPointF(5, 5), QPoint(), QPoint(0, -120), *keys, False))


def add(path, name):
    from qgis.core import QgsProject, QgsRasterLayer, QgsVectorLayer

    layer = QgsRasterLayer(path, name) if path.endswith((".tif", ".vrt")) else QgsVectorLayer(path, name)
    return QgsProject.instance().addMapLayer(layer)


def row(dock):
    """The attributes of the site in hand."""
    assert dock.session.in_hand.answer, dock.status.text()
    return dock.session.in_hand.answer.site.attributes()


def in_view(widget):
    """Whether all its height shows, without scrolling."""
    return widget.visibleRegion().boundingRect().height() >= widget.height() > 0


def picture(iface, job, name):
    """Save a picture of the window in the job's folder, once the map is drawn."""
    yield seconds(1)
    yield lambda: not iface.mapCanvas().isDrawing()
    iface.mainWindow().grab().save(f"{job['folder']}/{name}.png")


def press(dock, words):
    """Press the remedy whose button starts with these words."""
    buttons = {button.text(): button for panel in dock.tabs.doubts.values() for button in panel.buttons}
    found = [button for text, button in buttons.items() if text.startswith(words)]
    assert found, list(buttons)
    found[0].click()


def resize(iface, width, height):
    """Give the window a screen's size, less a task bar and a title bar, with the Browser closed."""
    window = iface.mainWindow()
    for panel in window.findChildren(type(iface.layerTreeView().parent().parent()), "Browser"):
        panel.hide()
    iface.messageBar().clearWidgets()
    window.setGeometry(0, 0, width, height - 70)
