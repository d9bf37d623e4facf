"""Which of flowfreq's sets of equations each method has, and what we call them.

Superseded sets are left out, with those for regulated streams, for channel widths, and for single Texas basins.
"""

from math import inf


def one(code, name="", **keys):
    """A set: its code in flowfreq or later.toml, its region's word, and any other keys for its table in our file.

    `fixed` holds characteristics that only say which region it is, and `areas` a range of area in place of NSS's.
    """
    return {"code": code if isinstance(code, str) else f"GC{code}", "name": name, **keys}


def run(first, names):
    """Sets whose codes follow one another."""
    return [one(first + i, name) for i, name in enumerate(names.split())]


def same(codes):
    """Sets that are named for their codes."""
    return [one(code, code.lower().replace("_", "-")) for code in codes.split()]


def paired(full, simple, name="", **keys):
    """A region's full set, and the one from area alone that serves when it lacks an input."""
    model = f"{name}-area-only".lstrip("-")
    return [one(full, name, **keys), one(simple, name, model=model, fallback=True, **keys)]


def navajo(codes):
    names = {"Navajo6": "navajo-6", "Navajo8": "navajo-8", "Navajo11": "navajo-11", "NavajoHighElev": "navajo-high"}
    return [one(code, names[code], named_only=True) for code in codes.split()]


def local(code, name, **keys):
    return one(code, name, named_only=True, **keys)


def southeast(main, small):
    """Georgia's and the Carolinas' regions: the sets of 2014 for a small or urban basin, and of 2023 for any other."""
    sets = []
    for number in range(1, 6 if 5 in small else 5):
        name = str(number)
        if number in small:
            of_2014 = {"name": name, "weight_flows": True}
            urban = of_2014 | {"urban": True, "excludes": ["regulated"]}
            most = {1: 3, 3: 459, 4: 53.5, 5: 10}[number]  # square miles, in table 7
            sets.append(one(small[number], model=f"{name}-small", when={"area_mi2": (0, 1)}, **of_2014))
            sets.append(
                one(small[number], model=f"{name}-urban", when={"area_mi2": (1, most)}, areas=(1, most), **urban)
            )
            if number == 1:
                sets.append(one("urban-southeast-1", model="1-urban-large", when={"area_mi2": (most, 436)}, **urban))
        sets.append(one(main, name, fallback=number in small, share_of=number))
    return sets


def ohio(full, simple, name):
    return paired(full, simple, name, fixed={"OHREGA": int(name == "a"), "OHREGC": int(name == "c")})


HIGH = (7500, inf)
OMEGA_NOTE = "usgs-tx's map of OmegaEM is rebuilt from the values at its report's gauges."
VIRGINIA = (
    "southern-highlands southern-valley-ridge northern-highlands southern-blue-ridge central-valley-ridge piedmont "
    "northern-blue-ridge northern-valley-ridge northern-piedmont coastal-plain delmarva"
)
WEST_VIRGINIA = (
    "western-plateau northern-highlands southern-highlands southern-valley-ridge southern-blue-ridge "
    "northern-valley-ridge"
)

RURAL = {
    "AK": [one(1656, when={"area_mi2": (0, 1000)}), one(1657, model="large")],
    "AL": [*run(1499, "1 2 3 4"), one(1503, "small-streams", everywhere=True, when={"area_mi2": (0, 5)})],
    "AR": [*run(1715, "a b1 b2 c"), one(1917, "alluvial-plain"), local(1719, "d")],
    "AZ": [
        one("1", "1", everywhere=True, when={"emean_ft": HIGH}),
        *same("2 3 4 5"),
        *navajo("Navajo8 Navajo11 NavajoHighElev"),
    ],
    "CA": run(1529, "north-coast lahontan sierra-nevada central-coast south-coast desert"),
    "CO": [
        one("Plains", "plains", excludes=["urban", "regulated", "snowmelt"]),
        *same("Foothills Mountain Northwest"),
        one("RioGrande", "rio-grande"),
        *same("Southwest"),
        *navajo("Navajo8 NavajoHighElev"),
    ],
    "CT": paired(1801, 1800),
    "DE": run(1881, "coastal-plain piedmont"),
    "FL": run(1535, "1 2 3 4"),
    "GA": southeast(1934, {1: 1572, 3: 1573, 4: 1574, 5: 1575}),
    "HI": run(1918, "1 2 3 4 5 6 7 8 9 10"),
    "IA": [*paired(1561, 1564, "1"), *paired(1562, 1627, "2"), *paired(1563, 1628, "3")],
    "ID": same("1_2 3 4 5 6_8 7"),
    "IL": run(2001, "1 2 3 4 5 6 7"),
    "IN": run(1005, "1 2 3 4 5 6 7 8"),
    "KS": run(1743, "1 2"),
    "KY": [*run(524, "1 2 3 4 5 6 7"), local(531, "jefferson", excludes=["regulated"])],
    "LA": run(1888, "alluvial-plain coastal-plain"),
    "MA": [one(1741)],
    "MD": [
        *run(1478, "eastern-coastal western-coastal"),
        one("urban-maryland-piedmont", "piedmont-blue-ridge", model="piedmont-urban", urban=True),
        one(1480, "piedmont-blue-ridge", fallback=True),
        one(1482, "appalachian"),
    ],
    "ME": paired(1798, 1799),
    "MI": run(106, "1 2 3 4 5"),
    "MN": [*run(1928, "a b c d e f"), one("rainy-river", "b1")],
    "MO": run(1483, "1 2 3"),
    "MS": [*run(1772, "a b c"), one(1912, "alluvial-plain")],
    "MT": same("W NW NWF NEP ECP SEP UYCM SW"),
    "NC": southeast(1936, {1: 1580, 3: 1581, 4: 1582}),
    "ND": run(138, "a b c"),
    "NE": [
        one(141, "high-permeability"),
        local(142, "high-permeability-composite"),
        *run(143, "northern-western northeastern central eastern upper-republican big-blue"),
    ],
    "NH": paired(1460, 1459),
    "NJ": run(1255, "glaciated-piedmont inner-coastal outer-coastal unglaciated-piedmont valley-ridge"),
    "NM": [*same("1 2 3 4 5 6 7 8 9"), *navajo("Navajo6 Navajo8 Navajo11 NavajoHighElev")],
    "NV": [one("1", "1", everywhere=True, when={"elev_ft": HIGH}), *same("2 3 5 6 10")],
    "NY": [each for i in range(6) for each in paired(1071 + i, 1065 + i, str(i + 1))],
    "OH": [*ohio(1788, 1785, "a"), *ohio(1789, 1786, "b"), *ohio(1790, 1787, "c")],
    "OK": [one(1487, "1"), one(1791, "2"), one(1629, "panhandle")],
    "OR": [
        *same("1"),
        one("2A", "2", model="2a", when={"emean_ft": (2875, inf)}, blend={"emean_ft": (2875, 3125)}),
        one("2B", "2", model="2b"),
        *same("E1 E2 E3 E4 E5 E6"),
    ],
    "PA": [*run(907, "1 2 3 4"), one(1793, "5")],
    "PR": [one(1863, "1"), one(1862, "2")],
    "RI": [one(191)],
    "SC": southeast(1935, {1: 1587, 3: 1588, 4: 1589}),
    "SD": run(667, "a b c d e f g"),
    "TN": [each for i in range(4) for each in paired(2015 + i, 2019 + i, str(i + 1))],
    "TX": [
        one("omega-em", "statewide", model="2009", when={"area_mi2": (0, 10_000)}, note=OMEGA_NOTE),
        one(2146, "statewide", model="2008", fallback=True),
        local(2146, "2008"),
    ],
    "UT": [*same("1 2 3 4 5 6 7"), *navajo("Navajo8")],
    "VA": run(2087, VIRGINIA),
    "VT": paired(2067, 2068),
    "WA": same("1 2 3 4"),
    "WI": run(1913, "1 2 3 4"),
    "WV": run(2081, WEST_VIRGINIA),
    "WY": same("1 2 3 4 5 6"),
}

URBAN = {
    "AL": [one("urban-alabama-mississippi")],
    "DE": [one(684)],
    "FL": [local(1024, "leon"), local(1025, "lake-lafayette"), local(1030, "tampa")],
    "IL": [local(2008, "1"), *(local(2009 + i, str(3 + i)) for i in range(5))],
    "MO": [one(1486)],
    "MS": [one("urban-alabama-mississippi")],
    "OH": [one(1235)],
    "TN": [
        one("urban-tennessee", "statewide"),
        one(
            351,
            "statewide",
            model="1984",
            fallback=True,
            note="usgs-tn-urban's set of 1984 is not for Memphis or Nashville.",
        ),
        local(350, "memphis"),
    ],
    "TX": [local(1489, "austin"), local(1495, "dallas-fort-worth"), local(1497, "houston")],
    "WI": [one(1467, "statewide"), local(1466, "milwaukee")],
}

NOTES = {
    "IN": "usgs-in's report gives the model's error alone, so the interval is a little narrow.",
    "MD": "Maryland's own practice uses a later edition, of 2023.",
    "NV": "usgs-nv's report blends in its high region below 7,500 ft, and lowers it north of 41° N; this does not.",
}
WEIGHTS_LOGS = {"GA", "NC", "SC"}  # their report's one equation in the regions' shares amounts to that
# Other keys of a state's rural file.
OWN_KEYS = {
    # Their storage is the NHD's. The land cover can have four times as much wetland.
    "DE": {"no_stand_in": ["stor_pct"]},
    "RI": {"no_stand_in": ["stor_pct"]},
    # Over the McKenzie River near Vida, the one basin for which both were found, the report's map has 3.20 in where
    # the atlas has 4.18.
    "OR": {
        "atlas_2": {
            "times": 0.77,
            "allowance": 1.15,
            "source": "NOAA Atlas 2, times Peakshed's own factor of 0.77 for the report's map",
        }
    },
}

# The polygons of NSS whose ids flowfreq lists without their regions. They are taken to be in the order of their codes.
NSS_IDS = {
    "AZ": {"2": 28, "3": 29, "4": 30, "5": 31},
    "CO": {"mountain": 58, "northwest": 59, "plains": 60, "rio-grande": 61, "southwest": 62, "foothills": 81},
    "UT": {str(number): 680 + number for number in range(1, 8)},
}
NO_POLYGONS = {"NM", "NV", "OR", "WY"}  # NSS has none, or in Oregon's case they overlap
