"""StreamStats on request: what is taken from it, what is refused, and how it is shown."""

import json
import subprocess

import geopandas
import pytest
import shapely
from holdings import AREA_MI2, PRECIP_MM, SAGEHEN
from pyproj import CRS
from shapely.affinity import scale, translate
from streamstats_mirror import (
    DELINEATE,
    HYDRO,
    SNAP,
    VALLEY,
    characteristics,
    delineation,
    equation_set,
    mi2,
    serve_lahontan,
    serve_streamstats,
)
from terrains import cli, read_csv

from peakshed.hydro import study
from peakshed.hydro.io.sources import streamstats
from peakshed.hydro.io.sources.transport import DownloadError
from peakshed.hydro.io.sources.web import Web
from peakshed.hydro.methods.base import Site
from peakshed.hydro.options import Options
from peakshed.hydro.pipeline.inputs import Inputs
from peakshed.hydro.pipeline.journal import Journal
from peakshed.hydro.pipeline.stages.streamstats import consult
from peakshed.hydro.terms.fields.national import MAP_REGION
from peakshed.hydro.terms.findings import flag_codes

LAHONTAN = ("--method", "usgs-ca", "--set", "ca_region=lahontan")


def lahontan_q100(area_mi2, precip_in):
    return 0.713 * area_mi2**0.731 * precip_in**1.56  # SIR 2012-5113


@pytest.fixture
def estimate(services, tmp_path):
    serve_lahontan(services, VALLEY)

    def one_row(*options, place=SAGEHEN, **columns):
        cells = {"lon": place[0], "lat": place[1], "area_mi2": AREA_MI2} | columns
        (tmp_path / "in.csv").write_text(f"{','.join(cells)}\n{','.join(map(str, cells.values()))}\n")
        assert cli("estimate", tmp_path / "in.csv", "-o", tmp_path / "out.csv", "--streamstats", *options) == 0
        return read_csv(tmp_path / "out.csv")[0]

    return one_row


@pytest.fixture
def point(tmp_path):
    (tmp_path / "point.csv").write_text("id,lon,lat\nA,{},{}\n".format(*SAGEHEN))
    return tmp_path / "point.csv"


def test_its_characteristics_come_before_a_national_layer_and_after_the_user_s(estimate, services):
    row = estimate("--download", *LAHONTAN)
    assert float(row["q100_cfs"]) == pytest.approx(lahontan_q100(AREA_MI2, 40), rel=0.001)
    assert row["status"] == "ok" and not services.count("prism")
    assert json.loads(row["origins"])["download"]["precip_in"] == 40
    row = estimate(*LAHONTAN, precip_in=30, emean_ft=7000)
    assert (float(row["precip_in"]), float(row["emean_ft"]), row["flags"]) == (30, 7000, "")
    assert f"Q100 is {lahontan_q100(10.5, 40):,.0f} cfs by 2012 5113 Region 2 Lahontan" in row["message"]


def test_download_alone_never_asks_it(services, tmp_path):
    (tmp_path / "in.csv").write_text("lon,lat,area_mi2\n{},{},5\n".format(*SAGEHEN))
    assert cli("estimate", tmp_path / "in.csv", "-o", tmp_path / "out.csv", "--download") == 0
    assert services.asked and not services.count("pourpoint|/ss-|Scenarios")


@pytest.mark.parametrize("precip", [-999.0, None, 0.013], ids=["failed", "null", "wild"])
def test_a_failed_value_is_flagged_and_a_layer_stands_in(estimate, services, precip):
    serve_lahontan(services, VALLEY, precip)
    row = estimate("--download", *LAHONTAN, emean_ft=7000)
    assert float(row["precip_in"]) == pytest.approx(PRECIP_MM / 25.4) and row["flags"] == "download_failed"
    serve_lahontan(services, VALLEY)
    assert float(estimate("--download", *LAHONTAN, emean_ft=7000)["precip_in"]) == 40


@pytest.mark.parametrize(
    ("route", "reply", "words"),
    [
        (DELINEATE, delineation(scale(VALLEY, 0.01, 0.01)), "sent a sliver"),
        (DELINEATE, delineation(VALLEY, ", Point not snappable using ss-pourpoint API service"), "sent a sliver"),
        (DELINEATE, {"bcrequest": {}}, "something other than a basin"),
        (HYDRO, characteristics(DRNAREA=-999.0, PRECIP=40), "sent an error"),
        (HYDRO, characteristics(DRNAREA=400, PRECIP=40), "of its own basin"),
        (SNAP, 404, "HTTP 404"),
        (SNAP, {"couldSnap": True, "output": {"coordinates": [0, 0]}}, "a point on a stream"),
    ],
)
def test_a_bad_reply_is_a_failure_that_is_not_kept(estimate, services, route, reply, words):
    services.serve(route, reply)
    row = estimate(*LAHONTAN)
    assert not row.get("precip_in") and "download_failed" in row["flags"] and words in row["message"]
    serve_lahontan(services, VALLEY)
    assert float(estimate(*LAHONTAN)["precip_in"]) == 40


def test_a_failed_value_that_the_site_s_region_does_not_take_raises_no_flag(estimate, services):
    services.serve(HYDRO, characteristics(DRNAREA=10.5, PRECIP=40, ELEV=-999))
    assert estimate(*LAHONTAN)["flags"] == ""


def test_a_failed_value_is_flagged_if_part_of_the_basin_is_in_a_region_that_takes_it(estimate, services):
    services.serve(HYDRO, characteristics(DRNAREA=10.5, PRECIP=40, ELEV=-999))
    inputs = Inputs(Options(streamstats=True, methods=("usgs-ca",)), CRS(4326))

    def failed(**spread):
        site = Site({"site_lon": -118.4, "site_lat": 37.9, "area_mi2": AREA_MI2, **spread})
        found = consult(site, (), None, inputs).findings
        return [each["fields"] for each in found if each.code == "streamstats_values_failed"]

    assert failed() == []
    assert failed(**{MAP_REGION: "ca-lahontan:0.7;ca-sierra-nevada:0.3"}) == [("emean_ft",)]


def test_floods_that_fail_cost_only_themselves(estimate, services):
    services.serve("Estimate", 500)
    row = estimate(*LAHONTAN)
    assert float(row["precip_in"]) == 40 and "StreamStats gave no floods" in row["message"]


@pytest.mark.parametrize(
    ("route", "reply", "place"),
    [
        (SNAP, {"couldSnap": False, "output": {}}, SAGEHEN),
        (DELINEATE, delineation(VALLEY, exclusion=1), SAGEHEN),
        (SNAP, 404, (-99.5, 41.5)),
    ],
)
def test_a_site_off_its_streams_gets_a_note(estimate, services, route, reply, place):
    services.serve(route, reply)
    row = estimate(place=place)
    assert "has no stream here" in row["message"] and "download_failed" not in row["flags"]
    assert not services.count(HYDRO)


def test_a_row_of_another_area_takes_nothing(estimate):
    row = estimate(*LAHONTAN, area_mi2=8)
    assert not row.get("precip_in") and "streamstats_differs" in row["flags"]


def test_minnesota_s_millimetres_become_inches_in_the_report_s_example(estimate, services):
    basin = scale(shapely.box(-93, 44.34, -92.98, 44.36), xfact=1, yfact=1)
    basin = scale(basin, yfact=2.216 / mi2(basin))
    sets = [equation_set("GC1933", "F", DRNAREA=(0.09, 1542)), equation_set("GC1", "Urban", BDF=(0, 12))]
    sets += [equation_set("GC2", "Large basins", DRNAREA=(30, 100))]
    serve_streamstats(services, basin, sets, lambda **_: 1060, PMPE=133.265)
    row = estimate("--method", "usgs-mn", place=(-92.97993, 44.3458), area_mi2=2.216, mn_region="f")
    assert float(row["q100_cfs"]) == pytest.approx(1059.254, rel=0.005)  # SIR 2023-5079, example 1
    assert row["message"].count("StreamStats's Q100") == 1


@pytest.mark.slow
def test_a_basin_of_the_same_size_elsewhere_is_shown_and_not_used(services, holdings, point):
    serve_lahontan(services, translate(VALLEY, yoff=0.01801))
    (crossing,) = study.run(holdings.dem, point, Options(streamstats=True)).crossings
    assert crossing.streamstats.overlap == pytest.approx(1 / 3, abs=0.01) and crossing.streamstats.floods
    assert "streamstats_differs" in crossing.flags and "precip_in" not in crossing.values


@pytest.mark.slow
@pytest.mark.parametrize(("units", "column", "factor"), [("us", "q100_cfs", 1), ("si", "q100_cms", 0.3048**3)])
def test_its_basin_and_floods_are_in_the_result_and_the_report(services, holdings, point, units, column, factor):
    serve_lahontan(services, VALLEY)
    out, pdf = point.with_suffix(".gpkg"), point.with_suffix(".pdf")
    for _ in range(2):
        assert cli("run", holdings.dem, point, "-o", out, "--streamstats", "--units", units, *LAHONTAN) == 0
        services.serve("", 503)
    theirs, ours = (geopandas.read_file(out, layer=name).iloc[0] for name in ("streamstats", "basins"))
    assert (ours.status, theirs.id) == ("ok", "A") and theirs.overlap > 0.98
    assert theirs[column] == pytest.approx(factor * lahontan_q100(10.5, 40), rel=0.002)
    assert theirs.geometry.centroid.distance(ours.geometry.centroid) < 20
    assert cli("report", out, "-o", pdf) == 0
    text = subprocess.check_output(["pdftotext", "-layout", pdf, "-"], text=True)
    (line,) = (line for line in text.splitlines() if "StreamStats, 2012 5113" in line)
    assert float(line.split()[-1].replace(",", "")) == pytest.approx(theirs[column], rel=0.005)


@pytest.mark.slow
def test_a_resumed_batch_keeps_it(services, holdings, point, tmp_path, monkeypatch):
    serve_lahontan(services, VALLEY)
    (crossing,) = study.run(holdings.dem, point, Options(streamstats=True)).crossings
    monkeypatch.setenv("PEAKSHED_JOURNAL_AFTER_S", "0")
    Journal(tmp_path / "journal").add(crossing)
    assert next(Journal(tmp_path / "journal").read()).streamstats == crossing.streamstats


def test_its_recorded_replies(mirror, tmp_path, data):
    recorded = {SNAP: "ss_snap_WA_pateros", DELINEATE: "ss_delineate_WA_offnetwork", HYDRO: "ss_hydro_WA_unavailable"}
    recorded |= {r"Scenarios\?": "nss_scenarios_GA"}
    serve_streamstats(mirror, VALLEY, [], lambda **of: 100 * of["LC06IMP"])
    for route, name in recorded.items():
        mirror.serve(route, (data / f"services/{name}.json").read_bytes())
    web = Web(tmp_path)
    with pytest.raises(DownloadError, match="sliver"):
        streamstats.watershed_at(web, "WA", (-119.9837, 48.0776))
    assert mirror.asked[-1].query == {"lat": "48.0772686409578", "lon": "-119.98382843100944"}
    basin = streamstats.Watershed("WA", SAGEHEN, scale(VALLEY, 3.8), False, "")
    assert streamstats.download_characteristics(web, basin) == {"DRNAREA": 39.9, "ELEV1000": None}
    assert (mirror.asked[-1].method, mirror.asked[-1].body) == ("POST", b"{}")
    (floods,) = streamstats.estimate(web, "GA", {"GC1572": 44, "GC1573": 32}, {"DRNAREA": 0.5, "LC06IMP": 5})
    assert (floods.share, floods.in_range, floods.cfs["q100_cfs"]) == (0.44, True, 500)


@pytest.mark.slow
def test_its_own_test_sites_give_credible_values_in_each_state(services, tmp_path, data):
    """A code that was read in a wrong unit would lie far beyond the gauges of its region's equations."""
    inputs, taken = Inputs(Options(streamstats=True), CRS(4326)), 0
    for site in json.loads((data / "floods/streamstats_test_sites.geojson").read_text())["features"]:
        theirs = {each["Label"]: each["Value"] for each in site["properties"]["testData"]}
        (lon, lat), area = site["geometry"]["coordinates"], theirs.pop("DRNAREA", None) or theirs["CONTDA"]
        basin = shapely.Point(lon, lat).buffer(0.01)
        serve_streamstats(services, scale(basin, *[(area / mi2(basin)) ** 0.5] * 2), [], None, **theirs)
        found = consult(Site({"site_lon": lon, "site_lat": lat, "area_mi2": area}), (), None, inputs)
        assert not flag_codes(found.findings), site["properties"]["state"]
        taken += len(found.values)
    assert taken > 140


@pytest.mark.slow
def test_the_shipped_codes_are_those_of_the_equations(root, monkeypatch):
    monkeypatch.syspath_prepend(root / "scripts")
    import write_characteristics

    assert json.loads(write_characteristics.text()) == json.loads((root / "resources/streamstats.json").read_text())


@pytest.mark.slow
def test_an_earlier_result_is_compared_by_its_own_outlines(services, holdings, point):
    serve_lahontan(services, VALLEY)
    study.write(study.run(holdings.dem, point), result := point.with_suffix(".gpkg"))
    (crossing,) = study.estimate(result, Options(streamstats=True)).crossings
    assert crossing.streamstats.overlap > 0.98 and crossing.values["precip_in"] == 40
