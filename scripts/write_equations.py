"""Write resources/equations/usgs-*.toml and their index from the flowfreq package's data.

Run write_regions.py first if the gauges have changed.
"""

import json
import re
from importlib.metadata import version
from math import inf, isfinite

from states import errata, retyped, sets, variables
from states.errata import years_of

from peakshed import resources
from peakshed.hydro.basin.states import state_name
from peakshed.hydro.io.equations.reading import read_regression

FOLDER = resources.FOLDER / "equations"
ONLY_LIMITS = {"HIGHREG", "LC11IMPALT"}  # a region's number, and the limit that `excludes` states
REGION_KEYS = (
    "name",
    "model",
    "note",
    "when",
    "blend",
    "fallback",
    "everywhere",
    "named_only",
    "urban",
    "weight_flows",
    "excludes",
)


def toml(value):
    """A value as TOML writes it on one line."""
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{key} = {toml(each)}" for key, each in value.items()) + " }"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(toml, value))}]"
    return json.dumps(value, ensure_ascii=False) if isinstance(value, str | bool) else f"{value:.8g}"


def lines(table):
    return [f"{key} = {toml(value)}" for key, value in table.items() if value]


def of_state(table, state, code):
    return table.get(f"{state} {code}") or table.get(code)


class File:
    """One method's file, with the inputs, terms and sources that its sets turn out to need."""

    def __init__(self, state, entries, urban):
        self.state, self.entries, self.urban = state, entries, urban
        self.id = f"usgs-{state.lower()}" + "-urban" * urban
        self.inputs, self.terms, self.fitted_to = {}, {}, {}
        self.rows = [row for entry in entries for row in errata.equations(state, entry)]

    def text(self):
        regions = [self.region(entry) for entry in self.entries]
        origin = f"# Written by scripts/write_equations.py from the USGS's figures in flowfreq {version('flowfreq')}."
        maps = {name: cells for name, cells in variables.QUADRANGLES.items() if name in self.inputs}
        tables = {"fitted_to": self.fitted_to, "inputs": self.inputs, "quadrangles": maps, "terms": self.terms}
        blocks = [
            [origin, *lines(self.head())],
            *([f"[{key}]", *lines(table)] for key, table in tables.items() if table),
            *regions,
        ]
        return "\n\n".join("\n".join(block) for block in blocks) + "\n"

    def head(self):
        kind, name = "urban" if self.urban else "rural", state_name(self.state)
        notes = [self.provenance(), "" if self.urban else sets.NOTES.get(self.state, "")]
        has_regions = any(entry["name"] for entry in self.entries)
        return {
            "format": 1,
            "id": self.id,
            "title": f"Current USGS regressions for {'urban ' * self.urban}{name}",
            "citation": "; ".join(dict.fromkeys(cited(row["citation"]) for row in self.rows)),
            "region": f"{name}, {kind} basins",
            "error": self.error(),
            "note": " ".join(notes).strip(),
            "state": self.state,
            "region_input": has_regions and f"{self.state.lower()}_{'urban' if self.urban else 'region'}",
            "weight_logs": self.state in sets.WEIGHTS_LOGS,
            "urban": self.urban,
            "excludes": ["regulated"] if self.urban else ["urban", "regulated"],
            **({} if self.urban else sets.OWN_KEYS.get(self.state, {})),
        }

    def provenance(self):
        """What to say of coefficients that were not transcribed from their report."""
        if errata.library(self.state)["status"] != "nss_snapshot":
            return ""
        origins = {False: "from an unreviewed copy of NSS", True: "retyped by a model"}
        said = ", or ".join(origins[later] for later in sorted({each["code"] in retyped.SETS for each in self.entries}))
        return f"{self.id}'s coefficients are {said}; check them against its report."

    def error(self):
        errors = [row["sep_log"] for row in self.rows if "sep_log" in row and years_of(row)]
        if not errors:
            return "None is at hand"
        text = f"Standard error {min(errors):.2f} to {max(errors):.2f} log units"
        text += "; the site's own where there is a covariance" * any("covariance" in row for row in self.rows)
        return text + "; none for some sets" * any("sep_log" not in row for row in self.rows if years_of(row))

    def region(self, entry):
        rows = sorted((row for row in errata.equations(self.state, entry) if years_of(row)), key=years_of)
        fixed, ranges, used = entry.get("fixed", {}), {}, set()
        for row in rows:
            for variable, b in zip(row["variables"], row["coefficients"], strict=True):
                if variable["code"] not in ONLY_LIMITS | fixed.keys():
                    name, factor, shift = self.field(variable["code"])
                    ranges[name] = sorted((variable[end] - shift) / factor for end in ("minimum", "maximum"))
                    used |= {name} if b else set()
        ranges |= {"area_mi2": entry["areas"]} if "areas" in entry else {}
        keys = {key: entry.get(key) for key in REGION_KEYS}
        keys["contributing"] = any(each["code"] == "CONTDA" for row in rows for each in row["variables"])
        if used & variables.OF_DEVELOPMENT and not self.urban:
            keys["excludes"] = ["regulated"]
        peaks = [f"  {toml(self.equation(row, fixed))}," for row in rows]
        return ["[[regions]]", f"# {entry['code']}", *lines(keys | {"ranges": ranges}), "peaks = [", *peaks, "]"]

    def equation(self, row, fixed):
        log_a, b = row["intercept"], {}
        for variable, coefficient in zip(row["variables"], row["coefficients"], strict=True):
            if variable["code"] in fixed:
                log_a += coefficient * fixed[variable["code"]]
            elif coefficient or "covariance" in row:
                b[self.term(variable)] = coefficient
        a = float(f"{10**log_a:.5g}")  # as the report prints it, if it is that short
        equation = {"years": years_of(row), **({"a": a} if abs(a / 10**log_a - 1) < 1e-9 else {"log_a": log_a}), "b": b}
        if "sep_log" in row:
            equation["error_log10"] = round(row["sep_log"], 4)
        if "covariance" in row:
            equation |= {"model_variance": row["model_error_variance"], "covariance": row["covariance"]}
        if "sep_log" in row and "n_sites" in row:
            equation["freedom"] = row["n_sites"] - len(b) - 1
        return equation

    def field(self, code):
        """Our field for a characteristic, with the factor and the shift that turn it into that."""
        if source := of_state(variables.SOURCES, self.state, code):
            self.fitted_to[of_state(variables.FIELDS, self.state, code)[0]] = source
        if known := of_state(variables.FIELDS, self.state, code):
            return *known, variables.SHIFTS.get(code, 0)
        name, *about = variables.ASKED[code]
        low, high = variables.LIMITS.get(name, (0, 100) if about[1] == "%" else (-inf, inf))
        declared = dict(zip(("label", "unit", "description"), about, strict=False))
        self.inputs[name] = declared | ({"low": low, "high": high} if isfinite(high) else {})
        return name, 1, 0

    def term(self, variable):
        """The name of the term that a characteristic makes, which is declared if it is not a plain logarithm."""
        name, factor, shift = self.field(variable["code"])
        scale, transform = variable.get("scale", 1), variable["transform"]
        term = {"input": name, "scale": scale * factor}
        term["add"] = scale * shift + variable.get("offset", 0) + (transform == "log10_plus1")
        term["power"] = 1 if transform == "identity" else variable.get("exponent")
        term = {key: value for key, value in term.items() if value and (key, value) != ("scale", 1)}
        if len(term) == 1:
            return name
        earlier = [key for key, other in self.terms.items() if other["input"] == name]
        key = next((key for key in earlier if self.terms[key] == term), f"{name}_{len(earlier) + 1}")
        self.terms[key] = term
        return key


def cited(citation):
    """A report's citation without its count of pages, and with its address if it has none."""
    text = re.sub(r", \d+ ?p\..*", "", " ".join(citation["publication"].split())).rstrip(".")
    return text if "http" in text else f"{text}, {citation['url'].strip()}"


def polygons(state, regression):
    """The id and the code in NSS of each region's polygon, and the region that is whatever those leave.

    Minnesota's B1 has no known polygon either, but what the others leave may as well be Iowa.
    """
    if state in sets.NO_POLYGONS or len(regression.candidates) < 2:
        return {}
    found = {}
    for entry in sets.RURAL[state]:
        if entry["name"] in regression.candidates and "share_of" not in entry and entry["code"] not in retyped.SETS:
            row = errata.equations(state, entry)[0]
            text = f"{row['region_code']} {row['region_name']} {row['citation']['table']}"
            number = sets.NSS_IDS.get(state, {}).get(entry["name"])
            number = number or int(re.search(r"(?:NSS|regression) region (\d+)", text)[1])
            found.setdefault(entry["name"], (number, re.search(r"GC\d+", text)[0]))
    rest = (entry["name"] for entry in sets.RURAL[state] if "share_of" in entry and entry["name"] not in found)
    return {"nss": found, "rest": next(rest, None)}


def index_row(path):
    """All that the catalog needs to know of a file without reading it."""
    regression, method = read_regression(path)
    own = [field for field in method.fields if not field.choices]
    keys = ("name", "label", "unit", "description", "low", "high")
    return {
        **{key: getattr(method, key) for key in ("title", "citation", "region", "error", "excludes", "urban")},
        "inputs": method.inputs,
        "years": method.years,
        "state": regression.state,
        "region_input": regression.region_input,
        "regions": list(dict.fromkeys(part.name for part in regression.regions)),
        "named_only": not regression.candidates,
        "fields": [{key: value for key in keys if (value := getattr(field, key)) not in (inf, -inf)} for field in own],
        **({} if method.urban else polygons(regression.state, regression)),
    }


def files():
    rural = [File(state, entries, False) for state, entries in sets.RURAL.items()]
    return rural + [File(state, entries, True) for state, entries in sets.URBAN.items()]


def index():
    rows = (f'"{file.id}": {json.dumps(index_row(FOLDER / f"{file.id}.toml"), ensure_ascii=False)}' for file in files())
    return '{"methods": {\n' + ",\n".join(rows) + "\n}}\n"


if __name__ == "__main__":
    for file in files():
        (FOLDER / f"{file.id}.toml").write_text(file.text(), encoding="utf-8")
    (FOLDER / "index.json").write_text(index(), encoding="utf-8")
