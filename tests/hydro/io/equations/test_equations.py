"""The user's own equations, and the catalog of methods."""

import pytest
from terrains import cli, read_csv

from peakshed.hydro.errors import PeakshedError
from peakshed.hydro.io.equations.catalog import Catalog


@pytest.fixture
def example(root, tmp_path):
    """The file that the manual shows."""
    path = tmp_path / "mine.toml"
    page = (root / "docs/reference/equations.md").read_text(encoding="utf-8")
    path.write_text(page.split("```")[1].removeprefix("toml"))
    return path


def test_the_user_s_equations_are_listed_run_and_preferred(example, tmp_path, capsys):
    assert cli("methods", "--equations", example) == 0
    listed = capsys.readouterr().out
    assert all(f"{method.id}: " in listed for method in Catalog.load([example]).methods if not method.needs_place)
    assert "forest_pct (%)" in listed and "area_mi2 0.5 to 200" in listed
    (tmp_path / "in.csv").write_text("lon,lat,area_mi2,forest_pct\n-103.5,39,10,24\n")
    outputs = ["-o", tmp_path / "out.csv", "--estimates", tmp_path / "all.csv"]
    assert cli("estimate", tmp_path / "in.csv", *outputs, "--equations", example) == 0
    (row,) = read_csv(tmp_path / "out.csv")
    assert row["method"] == "example-2020" and row["flags"].startswith("interpolated")
    assert float(row["q100_cfs"]) == pytest.approx(900 * 10**0.58 * 25**-0.2)
    assert {row["method"] for row in read_csv(tmp_path / "all.csv")} == {"example-2020", "livingston-1987"}


@pytest.mark.parametrize(
    ("old", "new", "complaint"),
    [
        ("format = 1", "format = 2", "reads format 1"),
        ("format = 1", "format = ", "not valid TOML.*line"),
        ("example-2020", "tr55", "already a method called tr55"),
        ("a = 900", 'a = "__import__(1)"', "regions 1, peaks 2: a must be a number"),
        ("a = 900", "a = -900", "above 0"),
        ("a = 900", "a = 900, log_a = 3", "one of a and log_a"),
        ("area_mi2 = 0.58", "area = 0.58", r"Declare it under \[inputs.area\]"),
        ("add = 1 }", 'add = 1, times = "forest_plus_1" }', "forest_plus_1 is not a numeric field"),
        ("format = 1", 'format = 1\nno_stand_in = ["storage"]', "storage is not a numeric field"),
        ("format = 1", 'format = 1\natlas_2 = { times = 0, allowance = 2, source = "" }', "atlas_2: times must be"),
        ("years = 100", "years = 10", "used once"),
        ("error_pct", "eror_pct", "eror_pct is not a key"),
        ("[0.5, 200]", "[200, 0.5]", r"\[low, high\]"),
        ("ranges =", "when =", "ranges is missing"),
        ("forest_pct", "status", "must be new"),
        ("forest_pct", "soil_in", "already means"),
    ],
)
def test_a_faulty_file_is_named_with_the_place_and_cause(example, old, new, complaint):
    assert old in example.read_text()
    example.write_text(example.read_text().replace(old, new))
    with pytest.raises(PeakshedError, match=rf"mine\.toml.*{complaint}"):
        Catalog.load([example])


def test_every_method_has_its_section(root):
    pages = (page.read_text(encoding="utf-8") for page in (root / "docs/how-it-works").glob("*methods.md"))
    sections = {line[3:] for page in pages for line in page.splitlines() if line.startswith("## ")}
    states = {"usgs-co", "usgs-ky"}
    assert {method.id for method in Catalog.load().methods if not method.needs_place} | states == sections
