"""Every option and every layer goes through each front end into a result, and comes back out of it."""

import pytest
import shapely
from desk import LOWER, at, open_desk  # noqa: F401
from qgis import processing
from qgis.core import QgsVectorLayer
from terrains import UTM, cli, write_layer

from peakshed.gui.panels.settings_panel import WITH_FORMS_OF_THEIR_OWN, SettingsPanel
from peakshed.gui.state.adopting import adopt
from peakshed.gui.state.choices import Choices
from peakshed.gui.tools.to_processing import parameters_of
from peakshed.hydro import study
from peakshed.hydro.options import LAYERS, OPTIONS, Options
from peakshed.hydro.pipeline.run_table import options_in
from peakshed.maps.result_file import reading

pytestmark = [pytest.mark.slow, pytest.mark.usefixtures("provider")]


@pytest.fixture
def values(desk, root):
    """A value for each option that is not its default."""
    folder, own = desk.folder, (root / "tests/released/c8567d9/equations.toml").read_text(encoding="utf-8")
    texts = {"one; a.toml": own, "two.toml": own.replace('id = "', 'id = "second-', 1)}
    texts |= {"mapping.toml": 'format = 1\n[columns]\nmaterial = "MAT"\n', "addresses.toml": "timeout_s = 1\n"}
    texts["criteria.toml"] = "design_yr = 25\n"
    for name, text in texts.items():
        (folder / name).write_text(text, encoding="utf-8")
    (folder / "cache").mkdir()
    values = {
        **{"id_field": "label", "crs": UTM, "columns": {"diameter_in": "SZ"}, "z_unit": "m", "snap_m": 35.5},
        **{"cut": False, "assume_cuts": False, "download": True, "units": "si", "methods": ("tr55", "rational")},
        **{"settings": {"cn": "70", "runoff_c": "0.3"}, "channel_mi2": 0.0125, "interval_min": 5.0},
        **{"router": "pysheds", "memory_mb": 3000.0, "cache": str(folder / "cache")},
        **{name: str(folder / f"{name}.toml") for name in ("mapping", "addresses", "criteria")},
        "streamstats": True,
        "rainfall": str(folder / "rain.csv"),
        "equations": (str(folder / "one; a.toml"), str(folder / "two.toml")),
    }
    assert {name for name, option in OPTIONS.items() if values[name] != option.default} == OPTIONS.keys()
    return values


@pytest.fixture
def files(desk):
    lines = {role: shapely.LineString([at(650 + 5 * n, 10), at(650 + 5 * n, 40)]) for n, role in enumerate(LAYERS)}
    shapes = {role: line if LAYERS[role].is_lines else line.centroid for role, line in lines.items()}
    shapes["basins"] = shapely.box(*at(LOWER[0], 50), *at(50, 350))
    layers = {role: str(write_layer(desk.folder / f"{role}.gpkg", shape, crs=UTM)) for role, shape in shapes.items()}
    return layers | {"crossings": str(desk.inventory(LOWER, label=["a"], SZ=[24], MAT=["concrete"]))}


def by_python(desk, values, files):
    study.write(study.run(desk.dem, options=Options(**values), **files), desk.path)


def by_the_command(desk, values, files):
    flags = [f"--{role}={files[role]}" for role in LAYERS]
    for name, value in values.items():
        each = [f"{key}={text}" for key, text in value.items()] if isinstance(value, dict) else value
        each = each if isinstance(each, list | tuple) else [each]
        flags += [OPTIONS[name].flag + ("" if isinstance(value, bool) else f"={text}") for text in each]
    assert cli("run", desk.dem, files["crossings"], *flags, "-o", desk.path) == 0


def fill_in_the_dock(desk, values, files):
    """Each value goes through its own widget."""
    ids = {role: desk.project.addMapLayer(QgsVectorLayer(path, role)).id() for role, path in files.items()}
    session, panel = desk.session, SettingsPanel(desk.session)
    session.choose(crossings=ids.pop("crossings"))
    for name, value in (values | ids).items():
        if name in WITH_FORMS_OF_THEIR_OWN:
            session.choose(**{name: value})
        else:
            panel.editors[name].show(value)
            session.choose(**{name: panel.editors[name].read()})
    desk.do(panel.apply)
    assert Choices.read(desk.project) == session.choices


def by_the_dock(desk, values, files):
    fill_in_the_dock(desk, values, files)
    desk.do(desk.steps.run, desk.project.mapLayer(desk.session.choices.crossings))


def by_processing(desk, values, files):
    fill_in_the_dock(desk, values, files)
    processing.run("peakshed:peakflows", parameters_of(desk.session) | {"OUTPUT": desk.path, "LOAD": False})


@pytest.mark.parametrize("front_end", [by_python, by_the_command, by_processing, by_the_dock])
def test_every_option_is_recorded_and_taken_up_again(desk, values, files, front_end):
    front_end(desk, values, files)
    with reading(desk.path) as result:
        found, lost = options_in(result.records()[None], desk.folder)
    assert lost == [] and found | {"crs": UTM} == values
    assert found["crs"] == UTM or "26913" in found["crs"]
    desk.do(desk.session.take, Choices())
    unsent = {name: OPTIONS[name].default for name in ("download", "streamstats", "addresses")}
    assert "cannot give leave" in adopt(desk.session, desk.path)
    choices = desk.session.choices
    assert {name: choices.of(name) for name in OPTIONS} == found | unsent
    assert {role: desk.project.mapLayer(choices.of(role)).source() for role in files} == files
    assert desk.do(desk.session.in_hand.reopen, "a")["culvert"] == desk.session.results.saved.sites["a"]["culvert"]
    assert desk.session.in_hand.answer.site.attributes()["q100_cfs"] == pytest.approx(
        desk.session.results.saved.sites["a"]["q100_cfs"]
    )
