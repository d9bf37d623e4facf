"""Write the tables of states.md and stand-ins.md, in docs/reference. With an argument of -, print the pages."""

import json
import re
import sys

from pages import DOCS, table

from peakshed import resources
from peakshed.hydro.basin.region_map import mapped_regions, regions_at
from peakshed.hydro.basin.states import state_index, states_at
from peakshed.hydro.io.equations.states import regression_of, rural_id
from peakshed.hydro.io.sources.state_maps import takes_the_nhds_storage
from peakshed.hydro.methods.allowances import NHD_STORAGE
from peakshed.hydro.pipeline.listing import states_layer, still_needed
from peakshed.hydro.terms.fields.stand_ins import STATE_STAND_INS

PAGE = DOCS / "reference/states.md"
STAND_INS_PAGE = DOCS / "reference/stand-ins.md"
GAP_KM = 10


def scores(state, regions):
    """The gauges in a state, and the shares that are right alone, right from afar, not doubted, and then right."""
    gauges = [(name, *place) for name in mapped_regions(state) for place in regions.get(name, ())]
    gauges = [(name, *place) for name, *place in gauges if states_at(*place)[:1] == (state,)]
    alone = [(name, regions_at(state, lon, lat, 0)) for name, lon, lat in gauges]
    sure = [name == found.region for name, found in alone if not found.others]
    afar = sum(name == regions_at(state, lon, lat, GAP_KM).region for name, lon, lat in gauges)
    shares = (sum(name == found.region for name, found in alone), afar, len(sure))
    return (
        state,
        str(len(gauges)),
        *(f"{100 * n / len(gauges):.0f}" for n in shares),
        f"{100 * sum(sure) / len(sure):.0f}",
    )


def page():
    gauges = json.loads((resources.FOLDER / "regions" / "gauges.json").read_text(encoding="utf-8"))["states"]
    states = [
        (f"`{row['method']}`", row["regions"].removesuffix(", unmapped"), row["needs"], row["own"])
        for row in states_layer().rows
    ]
    tables = (
        table(("Method", "Regions", "Takes", "Its own inputs"), states),
        table(
            ("State", "Gauges", "Right", f"Right from {GAP_KM} km", "Not doubted", "Right when not doubted"),
            [scores(*each) for each in gauges.items()],
        ),
    )
    return with_tables(PAGE, tables)


def stand_ins_page():
    rural = {row["state"]: row["inputs"] for row in state_index()["methods"].values() if not row["urban"]}
    lacking = [
        (state, ", ".join(f"`{name}`{sets_of(state, sets)}" for name, sets in needs.items()))
        for state in sorted(rural)
        if (needs := still_needed(state))
    ]
    states = sorted(rural)
    takers = [(each, ", ".join(own for own in states if each.field.name in rural[own])) for each in STATE_STAND_INS]
    takers += [(storm.stand_in, state) for state in states if (storm := regression_of(rural_id(state)).atlas_2)]
    takers.append((NHD_STORAGE, " and ".join(filter(takes_the_nhds_storage, states))))
    stand_ins = [
        (f"`{each.field.name}`", named, each.source[0].upper() + each.source[1:], allowance(each))
        for each, named in takers
    ]
    tables = (
        table(("State", "Still needs (in these regions)"), lacking),
        table(("Input", "States", "Stand-in", "Allowance"), stand_ins),
    )
    return with_tables(STAND_INS_PAGE, tables)


def sets_of(state, models):
    return "" if len(models) == len(regression_of(rural_id(state)).regions) else f" ({', '.join(models)})"


def allowance(stand_in):
    factor, amount = f"A factor of {stand_in.times:g}", f"{stand_in.plus:g} {stand_in.field.unit}".strip()
    return ", and ".join([factor] * (stand_in.times != 1) + [amount] * bool(stand_in.plus))


def with_tables(path, tables):
    """A page's text, with each table in place of the one that has its heading."""
    text = path.read_text(encoding="utf-8")
    for new in tables:
        text = re.sub(rf"^{re.escape(new.splitlines()[0])}\n(\|.*\n)*", new.rstrip() + "\n", text, flags=re.M)
    return text


if __name__ == "__main__":
    for path, text in ((PAGE, page()), (STAND_INS_PAGE, stand_ins_page())):
        if sys.argv[1:] == ["-"]:
            print(text, end="")
        else:
            path.write_text(text, encoding="utf-8")
