"""The inputs that a state took from its own maps: which of them a site's regions take, and their downloads."""

from collections.abc import Collection, Iterable

import shapely

from ...basin.states import states_at
from ...io.equations.states import regression_of
from ...io.sources.choosing import Choice
from ...io.sources.downloads import Downloads
from ...io.sources.state_maps import OF_A_BASIN, to_download
from ...methods.base import Method, Site
from ...methods.nationwide import possible_sets
from ...terms.fields import Value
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
