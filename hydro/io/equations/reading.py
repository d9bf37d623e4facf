"""Regional equations from TOML. Nothing in the file is ever run."""

import re
from collections.abc import Mapping
from dataclasses import replace
from math import inf, isfinite, isnan, log, log10
from typing import Any

from ...basin.states import is_state
from ...methods.allowances import ScaledStorm
from ...methods.base import EXCLUSIONS, Method, Ranges, excluding, sigma_of_percent
from ...methods.equation_sets import Equation, Region, Term
from ...methods.quadrangles import Quadrangles
from ...methods.regions import Extent
from ...methods.regression import Regression
from ...terms.errors import PeakshedError
from ...terms.fields import ALL_FIELDS, NAMES_IN_USE, OUTSIDE, SHARED_INPUTS, Field, region_field
from ...terms.fields.stand_ins import StandIn
from ..files.atomic import PathLike
from ..files.toml import read_toml

EQUATIONS_FORMAT = 1
FIELD_NAME = re.compile(r"[a-z][a-z0-9_]{0,9}")
WORD = re.compile(r"[a-z0-9][a-z0-9-]*")
_REQUIRED: Any = object()


def read_equations(path: PathLike) -> Method:
    """The method that a TOML file of equations describes."""
    return read_regression(path)[1]


def read_regression(path: PathLike) -> tuple[Regression, Method]:
    """A file's equations, and the method that they make."""
    return _method(_Section(read_toml(path), str(path)))


class _Section:
    """A TOML table that says where it is in its errors, and refuses keys that it does not know."""

    def __init__(self, content: Any, place: str) -> None:
        self.place = place
        if not isinstance(content, dict):
            raise self.error("it must be a table of keys and values")
        self.content: dict[str, Any] = content

    def error(self, cause: str) -> PeakshedError:
        return PeakshedError(f"{self.place}: {cause}.")

    def allow(self, keys: str) -> None:
        if unknown := self.content.keys() - set(keys.split()):
            raise self.error(f"{min(unknown)} is not a key here. The keys are {keys.replace(' ', ', ')}")

    def _get(self, key: str, kind: Any, what: str, default: Any) -> Any:
        if key not in self.content:
            if default is _REQUIRED:
                raise self.error(f"{key} is missing")
            return default
        if not isinstance(self.content[key], kind) or isinstance(self.content[key], bool):
            raise self.error(f"{key} must be {what}")
        return self.content[key]

    def text(self, key: str, default: Any = _REQUIRED, pattern: re.Pattern[str] | None = None) -> Any:
        found = self._get(key, str, "text in quotes", default)
        if pattern and key in self.content and not pattern.fullmatch(found):
            limit = "hyphens" if pattern is WORD else "underscores, ten at most"
            raise self.error(f"{key} must be lower-case letters, digits and {limit}")
        return found

    def number(self, key: str, default: Any = _REQUIRED, above: float = -inf) -> Any:
        found = self._get(key, int | float, "a number", default)
        if key in self.content and not (abs(found) < 1e300 and isfinite(found) and found > above):
            raise self.error(f"{key} must be a finite number" + (f" above {above:g}" if isfinite(above) else ""))
        return found

    def switch(self, key: str) -> bool:
        if not isinstance(found := self.content.get(key, False), bool):
            raise self.error(f"{key} must be true or false")
        return found

    def numbers(self, key: str, found: Any, count: int) -> tuple[float, ...]:
        plain = isinstance(found, list) and all(type(x) is float or (type(x) is int and abs(x) < 1e300) for x in found)
        if not (plain and len(found) == count) or any(map(isnan, found)):
            raise self.error(f"{key} must be a list of {count} numbers")
        return tuple(map(float, found))

    def listed(self, key: str, default: Any = _REQUIRED) -> list[Any]:
        found = self._get(key, list, "a list", default)
        if default is _REQUIRED and not found:
            raise self.error(f"{key} is empty")
        return found

    def table(self, key: str) -> "_Section":
        return _Section(self.content.get(key, {}), f"{self.place}, {key}")

    def tables(self, key: str, default: Any = _REQUIRED) -> list["_Section"]:
        return [_Section(item, f"{self.place}, {key} {i}") for i, item in enumerate(self.listed(key, default), 1)]


def _method(top: _Section) -> tuple[Regression, Method]:
    if top.number("format") != EQUATIONS_FORMAT:
        raise top.error(f"this version of Peakshed reads format {EQUATIONS_FORMAT}")
    top.allow(
        "format id title citation region error note bounds state region_input weight_logs excludes old urban "
        "fitted_to no_stand_in atlas_2 volume inputs quadrangles terms regions"
    )
    name = top.text("id", pattern=WORD)
    own = [_field(key, top.table("inputs").table(key)) for key in top.table("inputs").content]
    numeric = {field.name for field in (*SHARED_INPUTS, *own) if not field.choices} | {"site_lon", "site_lat"}
    terms = {key: Term(key) for key in numeric}
    for key in top.table("terms").content:
        terms[key] = _term(top.table("terms").table(key), numeric, terms)
    regions = [_region(section, terms, numeric) for section in top.tables("regions")]
    for place, region in enumerate(regions, 1):
        if region.blend and region.name not in (later.name for later in regions[place:]):
            raise top.error("a region with a blend needs a later one of the same name")

    names = tuple(dict.fromkeys(region.name for region in regions))
    chosen_by_name = len(names) > 1 or any(region.named_only or region.everywhere for region in regions)
    region_input = top.text("region_input", _REQUIRED if chosen_by_name else None, FIELD_NAME)
    if region_input:
        if region_input in NAMES_IN_USE | numeric or {"", OUTSIDE} & set(names):
            raise top.error(f"region_input must be a new name, and each region needs a name other than {OUTSIDE}")
        own.append(region_field(region_input, name, names))
    volume = None
    if "volume" in top.content:
        top.table("volume").allow("a b")
        volume = (top.table("volume").number("a", above=0), top.table("volume").number("b"))
    if (state := top.text("state", None)) is not None and not is_state(state):
        raise top.error("state must be a postal code in capitals, such as CO")
    sources = top.table("fitted_to")
    fitted_to = {_known(sources, key, numeric): sources.text(key) for key in sources.content}
    about = (_bounds(top), volume, top.text("note", None), state, tuple(own), fitted_to, top.switch("weight_logs"))
    exact = tuple(_known(top, str(key), numeric) for key in top.listed("no_stand_in", []))
    maps = _maps(top.table("quadrangles"), numeric)
    regression = Regression(name, regions, region_input, *about, maps, exact, _atlas_2(top))
    method = regression.as_method(
        top.text("title", name), top.text("citation"), top.text("region", "Not stated"), top.text("error", "")
    )
    return regression, replace(method, excludes=_excludes(top) or {}, old=top.switch("old"), urban=top.switch("urban"))


def _atlas_2(top: _Section) -> ScaledStorm | None:
    if "atlas_2" not in top.content:
        return None
    (section := top.table("atlas_2")).allow("times allowance source")
    stand_in = StandIn(ALL_FIELDS["p24_2_in"], section.text("source"), section.number("allowance", above=1))
    return ScaledStorm(section.number("times", above=0), stand_in)


def _excludes(section: _Section) -> dict[str, float] | None:
    """A list of words at their usual limits, or a table of words with the report's own."""
    if (given := section.content.get("excludes")) is None:
        return None
    if not (isinstance(given, list | dict) and all(isinstance(word, str) and word in EXCLUSIONS for word in given)):
        raise section.error(f"excludes must be a list or a table of these words: {', '.join(EXCLUSIONS)}")
    if isinstance(given, list):
        return excluding(*given)
    return {word: section.table("excludes").number(word, above=0) for word in given}


def _field(name: str, section: _Section) -> Field:
    section.allow("label unit description low high")
    if not FIELD_NAME.fullmatch(name) or name in NAMES_IN_USE:
        raise section.error("an input's name must be new to Peakshed, in lower case, and at most ten characters")
    limits = {"low": section.number("low", -inf), "high": section.number("high", inf)}
    return Field(name, section.text("label", name), section.text("unit", ""), section.text("description", ""), **limits)


def _known(section: _Section, name: str, known: Any) -> str:
    if name not in known:
        raise section.error(f"{name} is not a numeric field of Peakshed's. Declare it under [inputs.{name}]")
    return name


def _term(section: _Section, numeric: set[str], earlier: Mapping[str, Term]) -> Term:
    section.allow("input scale add power times")
    name = _known(section, section.text("input"), numeric)
    times = earlier[_known(section, section.text("times"), earlier)] if "times" in section.content else None
    if times and times.times:
        raise section.error("times must be a field, or an earlier term that is not itself a product")
    return Term(name, section.number("scale", 1), section.number("add", 0), section.number("power", None), times)


def _maps(section: _Section, numeric: set[str]) -> dict[str, Quadrangles]:
    maps: dict[str, Quadrangles] = {}
    for name in section.content:
        cells = [section.numbers("each quadrangle", cell, 3) for cell in section.listed(_known(section, name, numeric))]
        if not all(west.is_integer() and south.is_integer() and isfinite(value) for west, south, value in cells):
            raise section.error("each quadrangle must be [west, south, value], with its corner in whole degrees")
        maps[name] = {(west, south): value for west, south, value in cells}
    return maps


def _bounds(section: _Section) -> Extent | None:
    if "bounds" not in section.content:
        return None
    west, south, east, north = section.numbers("bounds", section.content["bounds"], 4)
    if not (-180 <= west < east <= 180 and -90 <= south < north <= 90):
        raise section.error("bounds must be [west, south, east, north] in degrees")
    return west, south, east, north


def _ranges(section: _Section, numeric: set[str]) -> Ranges:
    ranges = {}
    for name, pair in section.content.items():
        low, high = section.numbers(_known(section, name, numeric), pair, 2)
        if low > high:
            raise section.error(f"{name} must be [low, high]")
        ranges[name] = (low, high)
    return ranges


def _region(section: _Section, terms: Mapping[str, Term], numeric: set[str]) -> Region:
    switches = ("fallback", "everywhere", "named_only", "urban", "weight_flows", "contributing")
    section.allow(f"name model note bounds gauges ranges when blend {' '.join(switches)} excludes peaks depths")
    gauges = [section.numbers("each gauge", gauge, 2) for gauge in section.listed("gauges", [])]
    if len(gauges) == 1 or any(abs(lon) > 180 or abs(lat) > 90 for lon, lat in gauges):
        raise section.error("gauges must be two or more of [longitude, latitude]")
    ranges = _ranges(section.table("ranges"), numeric)
    if not ranges:
        raise section.error("ranges is missing. Without it, no basin could be flagged as out of range")
    blend = _ranges(section.table("blend"), numeric)
    if len(blend) > 1 or not all(0 < high - low < inf for low, high in blend.values()):
        raise section.error("blend must be one input, with two different finite limits")
    return Region(
        name=section.text("name", "", WORD),
        model=section.text("model", section.text("name", ""), WORD),
        peaks=_equations(section.tables("peaks"), terms),
        depths=_equations(section.tables("depths", []), terms),
        ranges=ranges,
        when=_ranges(section.table("when"), numeric),
        blend=blend,
        bounds=_bounds(section),
        gauges=tuple((lon, lat) for lon, lat in gauges),
        note=section.text("note", None),
        excludes=_excludes(section),
        **{key: section.switch(key) for key in switches},
    )


def _equations(sections: list[_Section], terms: Mapping[str, Term]) -> dict[int, Equation]:
    equations = {}
    for section in sections:
        section.allow("years a log_a b error_pct error_log10 model_variance covariance freedom")
        years, given = section.number("years", above=1), section.content.keys()
        if years != int(years) or years in equations or years > 100_000:
            raise section.error("years must be a whole number, used once")
        if len(given & {"a", "log_a"}) != 1 or given >= {"error_pct", "error_log10"}:
            raise section.error("give one of a and log_a, and at most one of error_pct and error_log10")
        log_a = log10(section.number("a", above=0)) if "a" in given else section.number("log_a")
        sigma = None
        if "error_pct" in given:
            sigma = sigma_of_percent(section.number("error_pct", above=0))
        elif "error_log10" in given:
            sigma = section.number("error_log10", above=0) * log(10)
        b = section.table("b")
        if not b.content:
            raise section.error("b is missing")
        products = tuple((b.number(key), terms[_known(b, key, terms)]) for key in b.content)
        variance, covariance = _covariance(section, len(products) + 1)
        freedom = section.number("freedom", None, above=1)
        equations[int(years)] = Equation(log_a, products, sigma, variance, covariance, freedom)
    return equations


def _covariance(section: _Section, size: int) -> tuple[float, tuple[tuple[float, ...], ...]]:
    """The model's error variance and the coefficients' covariance, which come together or not at all."""
    if not section.content.keys() & {"model_variance", "covariance"}:
        return 0, ()
    rows = tuple(section.numbers("each row of covariance", row, size) for row in section.listed("covariance"))
    if len(rows) != size or not all(isfinite(cell) for row in rows for cell in row):
        raise section.error(f"covariance must have {size} rows of finite numbers: one for a, and one for each b")
    if (variance := section.number("model_variance")) < 0:
        raise section.error("model_variance must not be negative")
    return variance, rows
