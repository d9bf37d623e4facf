"""Make the manual's pictures in real QGIS. Needs xvfb and pdftoppm.

In docs/images, dock.png, design.png and sites.png are of a screen of 1366 x 768. review.png needs real
terrain: it is the doubt.png that tests/in_qgis/gui/test_review_desktop.py leaves in its folder.
"""

import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]


def steps(iface, job):
    from drive_qgis import install_plugin, picture, resize, seconds, settled

    canvas, plugin = iface.mapCanvas(), install_plugin(job)
    plugin.actions[1].trigger()
    dock = plugin.dock
    yield settled(dock)
    assert dock.session.in_hand.answer, dock.status.text()
    dock.session.choose(results=job["results"])
    dock.review.run.click()
    yield settled(dock)
    dock.session.in_hand.reopen(
        max(dock.session.results.saved.sites, key=lambda name: dock.session.results.saved.sites[name]["area_mi2"])
    )
    yield settled(dock)
    resize(iface, 1366, 768)
    for name, tab in (("dock", "flood"), ("sites", "review"), ("design", "design")):
        if tab == "design":
            dock.session.in_hand.reopen("MP 43.26")
            yield settled(dock)
            dock.session.in_hand.try_culvert("box")
        dock.tabs.turn_to(tab)
        yield seconds(1)
        canvas.setExtent(dock.session.project.mapLayer(dock.session.choices.dem).extent())
        canvas.refresh()
        yield seconds(3)
        yield from picture(iface, job, name)


if __name__ == "__main__":
    sys.path.append(str(ROOT / "tests/support"))
    from drive_qgis import drive

    from peakshed.cli.main import main

    with tempfile.TemporaryDirectory() as home:
        drive(__file__, home, with_packages=True, folder=ROOT / "docs/images", results=f"{home}/floods.gpkg")
        main(["demo", "-o", home])
        page = ["-png", "-r", "91", "-f", "3", "-l", "3", "-singlefile"]
        subprocess.run(["pdftoppm", *page, f"{home}/synthetic_report.pdf", ROOT / "docs/images/report"], check=True)
