"""Processing and the dock give a state's floods from the same stand-ins as the command."""

import geopandas
import pytest
from desk import Desk
from mirror import running_mirror, stocked_mirror  # noqa: F401
from qgis import processing
from qgis.core import QgsPointXY
from state_services import stock_states, valley
from terrains import cli

pytestmark = [pytest.mark.slow, pytest.mark.usefixtures("provider")]
IOWA = (-93.55, 42.05)


def test_iowa_s_floods_are_the_same_from_every_front_end(services, tmp_path):
    stock_states(services, IOWA)
    dem, table = valley(tmp_path / "dem.tif", IOWA), tmp_path / "in.csv"
    table.write_text("id,lon,lat,ia_region,imperv_pct\nA,{},{},3,1\n".format(*IOWA))
    assert cli("run", dem, table, "-o", tmp_path / "command.gpkg", "--download", "--method", "usgs-ia") == 0
    given = {"DEM": str(dem), "CROSSINGS": str(table), "DOWNLOAD": True, "OUTPUT": str(tmp_path / "processing.gpkg")}
    processing.run("peakshed:peakflows", given)
    command, algorithm = (
        geopandas.read_file(tmp_path / f"{name}.gpkg", layer="crossings").iloc[0] for name in ("command", "processing")
    )
    desk = Desk(tmp_path)
    settings = {"ia_region": "3", "imperv_pct": "1"}
    desk.do(desk.session.choose, download=True, rainfall=None, methods=(), settings=settings)
    dock = desk.do(desk.session.in_hand.pick, QgsPointXY(0, 0))
    for row in (algorithm, dock):
        assert row["method"] == "usgs-ia" and "is a stand-in, from today's SSURGO" in row["message"]
        for name in ("ksat_ums", "bshape", "q100_cfs", "hi100_cfs"):
            assert row[name] == pytest.approx(command[name])
