"""The inputs that a state took from its own maps: which of them a site's regions take, and their downloads."""

from collections.abc import Collection, Iterable

import shapely

from ...basin.region_map import regions_at, shares_by_state
from ...basin.states import states_at
from ...io.equations.states import regression_of
from ...io.sources.choosing import Choice
from ...io.sources.downloads import Downloads
from ...io.sources.state_maps import OF_A_BASIN, to_download
from ...methods.base import Method, Site
from ...methods.equation_sets import Region
from ...methods.regression import Regression
from ...terms.fields import Value
from ...terms.fields.national import MAP_REGION
from .measure import SPOT_DEGREES


def stand_ins(
    site: Site, methods: Iterable[Method], own: Collection[str], basin: shapely.Geometry, to: Downloads
) -> dict[str, Choice[Value]]:
    """A download for each such input that is not in `own`."""
    state = states_at(*site.lon_lat)[0] if site.lon_lat else ""
    taken = {name for method in methods for name in _taken(method, site)} - set(own)
    is_a_spot = basin.area < (2 * SPOT_DEGREES) ** 2  # which no basin is, in any unit
    names = set(to_download(taken, state)) - {*own, *(OF_A_BASIN if is_a_spot else ())}
    return {name: to.stand_in(name, state, basin) for name in sorted(names)}


def _taken(method: Method, site: Site) -> set[str]:
    """The inputs of the regions that the basin may be in. One that the user's file declares may mean anything."""
    if not method.needs_place:
        return set(method.inputs) - {field.name for field in method.fields}
    regression = regression_of(method.id)
    if not to_download(method.inputs, regression.state or ""):
        return set()
    return {name for part in possible_sets(regression, site) for name in part.takes}


def possible_sets(regression: Regression, site: Site) -> list[Region]:
    """A state's sets of equations that may serve some of a basin. The shipped map will do for this."""
    regions, state = set(site.shares(regression.region_input or "")), regression.state or ""
    if not regions and len(regression.candidates) == 1:
        regions = set(regression.candidates)
    elif not regions and site.lon_lat:
        place = regions_at(state, *site.lon_lat)
        regions = {place.region or "", *place.others, *shares_by_state(site.shares(MAP_REGION)).get(state, ())}
    return [part for part in regression.regions if part.name in regions]
