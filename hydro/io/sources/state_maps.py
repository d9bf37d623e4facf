"""The national layers that stand in for the maps to which states fitted their equations."""

from collections.abc import Callable, Collection, Iterator
from functools import partial
from typing import Any

import shapely

from ...basin.derived import with_their_needs
from ...basin.states import state_index
from ...terms.fields import Value
from ...terms.findings import Finding
from ..equations.states import regression_of, rural_id
from .arcgis import FEATURE_SQUARES, WATERBODIES
from .atlas2 import ATLAS_2_STATES
from .choosing import Choice, Offer, choose
from .hydrography import STREAM_FIELDS, keep_streams, keep_waterbodies, storage_offer, stream_offer, stream_service
from .polygon_maps import POLYGON_MAPS, PolygonMap
from .web import Web
from .whole_grids import ANNUAL_BY_STATE, DAILY_DEPTHS, NORMALS, WholeGrids

STORAGE = "stor_pct"
OF_A_BASIN = (*STREAM_FIELDS, STORAGE)  # which mean nothing at a point


def to_download(inputs: Collection[str], state: str) -> list[str]:
    """The fields of `StateMaps` that are among these inputs in a state, or from which one of them is worked out."""
    wanted = with_their_needs(inputs)
    names = [name for name in (*NORMALS, *POLYGON_MAPS, *STREAM_FIELDS) if name in wanted]
    return [*names, STORAGE] if STORAGE in wanted and takes_the_nhds_storage(state) else names


def takes_the_nhds_storage(state: str) -> bool:
    """Whether a state's rural equations refuse the land cover's water and wetland."""
    return rural_id(state) in state_index()["methods"] and STORAGE in regression_of(rural_id(state)).no_stand_in


class StateMaps:
    """The sources of the stand-ins, for basins in WGS 84. Close it after use."""

    def __init__(self, web: Web) -> None:
        self._web, self.grids = web, WholeGrids(web)
        self._maps = {name: PolygonMap(about, web) for name, about in POLYGON_MAPS.items()}

    def close(self) -> None:
        self.grids.close()
        for each in self._maps.values():
            each.close()

    def over(self, field: str, state: str, basin: shapely.Geometry) -> Choice[Value]:
        """A field's value for a basin in a state. No equation can take one without streams, so that has none."""
        service, offer = self.source(field, state)
        choice = choose(self._web, field, {service: partial(offer, basin)})
        if field in STREAM_FIELDS and choice.value == 0:
            said = Finding("no_mapped_streams", field=field, source=self._web.services[service].title)
            return Choice(None, None, (said,))
        return choice

    def ahead(self, state: str, area: shapely.Geometry) -> Iterator[tuple[str, Callable[[], object]]]:
        """Each download that stores what a state's rural equations take in an area, with its service."""
        web, grids = self._web, list(DAILY_DEPTHS.values()) if state in ATLAS_2_STATES else []
        grids += [ANNUAL_BY_STATE[state]] if state in ANNUAL_BY_STATE else []
        for field in to_download(state_index()["methods"].get(rural_id(state), {}).get("inputs", ()), state):
            service, _ = self.source(field, state)
            if field in NORMALS:
                grids.append(NORMALS[field])
            elif layer := self._maps.get(field):
                yield from ((service, partial(layer.keep, square)) for square in layer.squares(area))
            else:
                keep = partial(keep_waterbodies, web) if field == STORAGE else partial(keep_streams, web, service)
                yield from ((service, partial(keep, square)) for square in FEATURE_SQUARES.under(area))
        yield from ((grid.service, partial(grid.keep, web)) for grid in grids)

    def source(self, field: str, state: str) -> tuple[str, Callable[[shapely.Geometry], Offer[Any] | None]]:
        """The service that gives a field in a state, and how to ask it about a basin."""
        if field in NORMALS:
            return NORMALS[field].service, partial(self.grids.offer, NORMALS[field])
        if layer := self._maps.get(field):
            return layer.about.service, layer.offer
        if field == STORAGE:
            return WATERBODIES, partial(storage_offer, self._web)
        return stream_service(state), partial(stream_offer, self._web, stream_service(state), field)
