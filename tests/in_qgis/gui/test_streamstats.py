"""StreamStats in the dock: beside the answer, on the map, and in the results file."""

import pytest
from desk import LOWER, UPPER, open_desk  # noqa: F401
from mirror import running_mirror  # noqa: F401
from pyproj import Transformer
from qgis.gui import QgsMapCanvas
from shapely.ops import transform
from streamstats_mirror import equation_set, serve_streamstats
from terrains import UTM

from peakshed.gui.panels.streamstats_panel import StreamStatsPanel
from peakshed.gui.tools.sketch import Sketch
from peakshed.hydro.io.sources.transport import use_transport
from peakshed.maps import results

pytestmark = [pytest.mark.slow, pytest.mark.usefixtures("provider")]


def test_its_basin_and_floods_are_shown_saved_and_deleted_with_the_site(desk, mirror):
    canvas = QgsMapCanvas()
    panel, sketch = StreamStatsPanel(desk.session), Sketch(canvas, desk.session)
    desk.run(UPPER, LOWER, id=["upper", "lower"])
    desk.do(desk.session.in_hand.reopen, "lower")
    assert panel.isHidden() and not mirror.asked

    to_degrees = Transformer.from_crs(UTM, 4326, always_xy=True).transform
    outline = transform(to_degrees, desk.session.in_hand.answer.site.basin.buffer(4))
    serve_streamstats(mirror, outline, [equation_set("GC1", "Plains", DRNAREA=(0, 9))], lambda **_: 321)
    desk.do(desk.session.choose, streamstats=True)
    desk.do(desk.session.in_hand.reopen, "lower")
    assert not panel.isHidden() and len(sketch.bands["basin"]) == 2
    assert "StreamStats, Plains" in panel.text() and ">321<" in panel.text()

    desk.do(desk.steps.save, "", "", False)
    assert [(row["id"], row["q100_cfs"]) for row in desk.rows("streamstats")] == [("lower", 321)]
    assert results.loaded(desk.project, desk.path)["streamstats"].featureCount() == 1
    desk.do(desk.steps.delete, "lower")
    assert desk.rows("streamstats") == []
    use_transport(None)
