"""Rows of units, merged cells, formulas, long identifiers and odd paths give the right value or a message."""

import re
import zipfile

import geopandas
import openpyxl
import pandas
import pytest
from shapely import Point
from terrains import cli, read_csv

from peakshed.hydro import study
from peakshed.hydro.errors import PeakshedError
from peakshed.hydro.io.results.geopackage import write_geopackage
from peakshed.hydro.io.results.spreadsheet import write_workbook
from peakshed.hydro.io.tables import reading
from peakshed.hydro.io.tables.layer import Layer
from peakshed.hydro.io.tables.reading import read_table
from peakshed.hydro.terms.fields import Field


def sites(path, text=None, **options):
    if text:
        path.write_text(text, encoding="utf-8")
    return study.estimate(path, study.Options(**options)).crossings


def workbook(path, rows, merged=(), edits=()):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    for cells in merged:
        book.active.merge_cells(cells)
    book.save(path)
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name).decode() for name in archive.namelist()}
    with zipfile.ZipFile(path, "w") as archive:
        for name, xml in parts.items():
            for old, new in edits:
                xml = re.sub(old, new, xml)
            archive.writestr(name, xml)
    return path


def test_a_row_of_units(tmp_path):
    with pytest.raises(PeakshedError, match="row 2: area_mi2 is said to be in km2"):
        sites(tmp_path / "in.csv", "id,area_mi2,p24_100_in\n,km2,in\na,9,4.5\n")
    (site,) = sites(tmp_path / "in.csv", "id,lon,lat,Area,relief_ft\n,deg,deg,(sq. mi),feet\na,-104,39,9,64\n")
    assert (site.values["site_lon"], site.values["area_mi2"], site.values["relief_ft"]) == (-104, 9, 64)
    assert [site.id for site in sites(tmp_path / "in.csv", "id,area_mi2\n--,-\na,9\n")] == ["a"]


def test_a_repeated_heading_matters_only_if_it_is_used(tmp_path):
    (site,) = sites(tmp_path / "in.csv", "area_mi2,note,Note,area_mi2\n9,a,b,9\n")
    assert site.values["area_mi2"] == 9 and site.own == {"note_1": "a", "Note_2": "b"}
    for header in ("area_mi2,area_mi2", "area_mi2,Area (mi2)"):
        with pytest.raises(PeakshedError, match="two columns are called area_mi2"):
            sites(tmp_path / "in.csv", f"{header}\n9,8\n")
    assert sites(tmp_path / "in.csv", columns={"area_mi2": "Area (mi2)"})[0].values["area_mi2"] == 8


EMPTY_VALUE = r"<v ?/>|<v></v>"
CALCULATED = ('fullCalcOnLoad="1"', "")


@pytest.mark.parametrize(
    ("edits", "expected"),
    [
        ([], None),
        ([(EMPTY_VALUE, "<v>0</v>")], None),
        ([(EMPTY_VALUE, "<v>3</v>")], 3),
        ([('<c r="B2"', '<c r="B2" t="str"'), CALCULATED], 9),
    ],
)
def test_a_formula_needs_a_saved_value(tmp_path, edits, expected):
    (site,) = sites(workbook(tmp_path / "in.xlsx", [["area_mi2", "eff_mi2"], [9, "=A2/3"]], edits=edits))
    assert site.values.get("eff_mi2") == expected
    assert expected or (site.status == "failed" and "eff_mi2 is a formula with no saved value" in site.message)


@pytest.mark.parametrize(
    ("name", "cell", "form", "value"),
    [
        ("area_mi2", 320, '0.0 "ac"', 0.5),
        ("area_mi2", 320, r'#,##0\ "acres";-0', 0.5),
        ("area_mi2", 320, '0.0,"M"', 320),
        ("tc_min", 0.5, 'General" hr"', 30),
        ("imperv_pct", 35, '0"%"', 35),
        ("imperv_pct", 0.35, r"0\ %", 35),
        ("path_slope", 0.5, r"0.0\%", 0.005),
        ("x", 500_000, '0" m"', None),
    ],
)
def test_a_unit_in_a_number_s_format(tmp_path, name, cell, form, value):
    book = openpyxl.Workbook()
    for row in (["eff_mi2", name, "y"], [0.1, cell, 4_300_000]):
        book.active.append(row)
    book.active["B2"].number_format = form
    book.save(tmp_path / "in.xlsx")
    (site,) = sites(tmp_path / "in.xlsx", crs="EPSG:26913")
    assert site.values[name if value else "site_lon"] == pytest.approx(value or -105)


def test_merged_cells(tmp_path):
    rows = [["District 3"], ["id", "p24_100_in", "Area"], [None, None, "mi2"], ["a", 5.5, 2], ["b", None, 3]]
    path = workbook(tmp_path / "in.xlsx", rows, ["A1:C1", "A2:A3", "B2:B3", "B4:B5"])
    found = sites(path, settings={"p24_100_in": 4})
    assert [(site.values["area_mi2"], site.values["p24_100_in"]) for site in found] == [(2, 5.5), (3, 5.5)]


def test_headings_in_two_tiers(tmp_path):
    rows = [["id", "Culvert", None, "Route"], [None, "Span (ft)", "Rise (ft)"], ["a", 6, 4, "US 6"]]
    table = read_table(workbook(tmp_path / "in.xlsx", rows, ["A1:A2", "B1:C1", "D1:D2"]))
    assert table.columns == ["id", "Culvert Span (ft)", "Culvert Rise (ft)", "Route"] and len(table.rows) == 1


def test_hidden_sheets_and_notes_are_passed_over(tmp_path):
    book = openpyxl.Workbook()
    for sheet, area in ((book.active, 1), (book.create_sheet("Lists", 0), 2)):
        sheet.append(["eff_mi2"])
        sheet.append([area])
    book.create_sheet("Read me").append(["Surveyed in 2019."])
    book["Lists"].sheet_state, book.active = "hidden", 1
    book.save(tmp_path / "in.xlsx")
    assert sites(tmp_path / "in.xlsx")[0].values["eff_mi2"] == 1
    assert sites(f"{tmp_path / 'in.xlsx'}|layername=Lists")[0].values["eff_mi2"] == 2


@pytest.mark.parametrize(("command", "name"), [("frequency", "a.xls"), ("estimate", "a.XLS"), ("estimate", "a.xlsx")])
def test_an_old_workbook_says_what_to_do(tmp_path, capsys, command, name):
    (tmp_path / name).write_bytes(b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + bytes(600))
    assert cli(command, tmp_path / name, "-o", tmp_path / "out.csv") == 2
    assert "Save it as .xlsx" in capsys.readouterr().err


def test_long_identifiers_keep_every_digit(tmp_path):
    columns = {"real": [23001900012341.0, 23001900012342.0], "whole": pandas.array([None, 2**60 + 1], "Int64")}
    frame = geopandas.GeoDataFrame(columns | {"area_mi2": [2, 3]}, geometry=[Point(-104, 39)] * 2, crs=4326)
    frame.to_file(tmp_path / "in.gpkg")
    assert cli("estimate", tmp_path / "in.gpkg", "-o", tmp_path / "out.csv") == 0
    written = [(row["real"], row["whole"]) for row in read_csv(tmp_path / "out.csv")]
    assert written == [("23001900012341", ""), ("23001900012342", str(2**60 + 1))]
    layer = Layer("a", (Field("n", kind=int),), rows=[{"n": 2**60 + 1}, {}, {"n": 1}])
    write_workbook(tmp_path / "out.xlsx", layer, [])
    assert [row.cells["n"] for row in read_table(tmp_path / "out.xlsx").rows] == [str(2**60 + 1), "1"]


def test_a_malformed_feature_is_not_lost_in_silence(tmp_path):
    path = tmp_path / "in.geojson"
    geopandas.GeoDataFrame({"n": [1, 2]}, geometry=[Point(1, 2)] * 2, crs=4326).to_file(path)
    path.write_text(path.read_text().replace('"Feature"', '"FEATURE."', 1))
    with pytest.raises(PeakshedError, match="only 1 of its 2 features"):
        read_table(path)


@pytest.mark.parametrize("name", ["Urgent!/a.gpkg", "plain/a!b;c.gpkg"])
def test_paths_that_look_like_urls(tmp_path, name):
    path = tmp_path / name
    path.parent.mkdir()
    layer = Layer("a", (Field("n", kind=int),), "Point", "EPSG:4326", [{"n": 7}], [Point(1, 2)])
    doubled = path if path.drive else f"/{path}"  # on Windows, two slashes would name a server
    write_geopackage(doubled, [layer])
    assert list(path.parent.iterdir()) == [path]
    assert read_table(path).rows[0].cells == read_table(doubled).rows[0].cells == {"n": 7}


def test_a_shapefile_at_such_a_path_keeps_its_sidecars(tmp_path):
    (tmp_path / "a").mkdir()
    geopandas.GeoDataFrame({"n": [7]}, geometry=[Point(1, 2)], crs=4326).to_file(tmp_path / "a/b.shp")
    table = read_table((tmp_path / "a").rename(tmp_path / "a!") / "b.shp")
    assert (table.rows[0].cells, table.crs) == ({"n": 7}, "EPSG:4326")


def test_a_table_that_will_not_fit_gets_one_message(tmp_path, monkeypatch):
    with pytest.raises(PeakshedError, match="limit of 100,000 rows of crossings"):
        sites(tmp_path / "in.csv", "eff_mi2\n" + "1.5\n" * 100_001)

    def run_out(*_):
        raise MemoryError

    monkeypatch.setattr(reading, "read_rows", run_out)
    with pytest.raises(PeakshedError, match="does not fit in this computer's memory"):
        read_table(tmp_path / "in.csv")
