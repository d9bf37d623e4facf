"""What a site's page, its sheet and its row in the workbook lead with: the design flood, and one verdict."""

from typing import NamedTuple

from ..hydro.culverts.appraisal import criteria_at
from ..hydro.culverts.hydraulics import Culvert
from ..hydro.io.results.stored import StoredSite
from ..hydro.methods import clarke_1968, rational
from ..hydro.methods.base import Site
from .standing import is_other_fault, standing
from .style import ALARM, FAINT, FLOW, STATUS_COLOURS, Units

DESIGN_NAMES = {
    "existing": "Existing",
    "pipe": "Smallest pipe",
    "box": "Smallest box",
    "arch": "Smallest pipe-arch",
    "fish": "For fish",
    "pick": "Engineer's pick",
}
VERDICT_WORDS = {
    "failed": ("FAILED", STATUS_COLOURS["failed"]),
    "undersized": ("UNDERSIZED", ALARM),
    "check": ("CHECK", STATUS_COLOURS["check"]),
    "ok": ("PASSES", STATUS_COLOURS["ok"]),
}
CONCENTRATION_TIMES = ("tc_min", "tc_oc_min", "tr55_min")


class Verdict(NamedTuple):
    """A word or two with its colour, and a sentence."""

    word: str
    colour: str
    sentence: str


def design_years(site: StoredSite) -> int:
    """The return period that the culvert was judged by, or else that one would be."""
    if site.basis:
        return criteria_at(site.basis).years
    for finding in site.said.get("screen_why", {}).values():  # an older result has no basis
        if finding.code == "criteria":
            return int(finding["years"])
    return Site({"design_yr": str(site.row["design_yr"])} if site.row.get("design_yr") else {}).design_year


def design_flood(row: dict, years: int, units: Units) -> str:
    if row.get(f"q{years}_cfs") is None:
        return f"No design flood: there is no Q{years}"
    return f"Design flood: Q{years} = {units.flow(row[f'q{years}_cfs'])} {units.unit(FLOW)}"


def verdict_on(site: StoredSite) -> Verdict:
    """It is green only if a culvert passes and nothing is in doubt."""
    row, is_doubted, why = site.row, site.row["status"] == "check", site.said.get("screen_why", {})
    faults = [words for words, finding in why.items() if is_other_fault(finding)]
    stands = standing(row["status"], row.get("screening") == "undersized", bool(faults))
    if stands == "failed":
        return Verdict(*VERDICT_WORDS[stands], "Nothing could be worked out for this crossing.")
    if stands == "undersized":
        said = [f"The existing culvert, {row['culvert']}, is too small."]
    elif row.get("screening"):
        said = [f"The existing culvert, {row['culvert']}, passes.", *faults]
    else:
        said = ["No existing culvert was judged."]
    word, colour = VERDICT_WORDS[stands] if row.get("screening") or stands != "ok" else ("NO CULVERT", FAINT)
    if row.get("picked"):
        said.append(f"The pick, {row['picked']}, {'meets' if row['pick_meets'] == 'yes' else 'fails'} the criteria.")
    elif row.get("suggest") and row.get("screening") != "passes":
        said.append(f"The smallest size that passes is {row['suggest']}.")
    elif site.basis and site.designs and row.get("screening") != "passes":
        said.append("No standard size meets the criteria.")
    return Verdict(word, colour, " ".join(said + ["See the points to check."] * is_doubted))


def subject_of(site: StoredSite, design: str | None) -> tuple[str, Culvert | None] | None:
    """The kind of culvert to hand in, with the culvert itself unless it is the existing one.

    Unless a `design` is named, it is the engineer's pick, or else the existing culvert, or else the size that passes.
    """
    if not site.basis:
        return None
    there: dict[str, Culvert | None] = {"existing": None} if site.basis.existing else {}
    there |= site.basis.designs
    passing = [
        kind for kind in DESIGN_NAMES if (size := site.row.get(f"alt_{kind}")) and size == site.row.get("suggest")
    ]
    wanted = [design] if design else ["pick", "existing", *passing]
    return next(((kind, there[kind]) for kind in wanted if kind in there), None)


def time_field(row: dict) -> str:
    """Which of a row's times of concentration to show: the one that its design flood took, or else TR-55's."""
    methods = f"{row.get('method')}+{row.get('model')}".split("+")
    takes_kirpichs = rational.ID in methods or clarke_1968.ID in methods
    return "tc_min" if takes_kirpichs or not row.get("tr55_min") else "tr55_min"
