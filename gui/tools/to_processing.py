"""The dock's choices as the parameters of Peak flows at crossings."""

import os
from typing import Any

from ...hydro.errors import PeakshedError
from ...hydro.options import LAYERS, NATIONAL_DEMS, OPTIONS, Option
from ...maps.convert import geometry_of
from ...processing.parameters import method_ids, second_id
from ..state.layers import scratch_layer
from ..state.session import Session

PONDS_NAME = "Ponds that are on in the dock"


def parameters_of(session: Session) -> dict[str, Any]:
    """What the algorithm's dialog should start with. The output is left to be chosen, so no result is replaced."""
    choices = session.choices
    given = {
        "NATIONAL_DEM" if choices.dem in NATIONAL_DEMS else "DEM": choices.dem,
        "CROSSINGS": choices.crossings,
        **{layer.parameter: choices.of(role) for role, layer in LAYERS.items()},
        "REVIEW": choices.results if session.results.saved.review.changes else None,
    }
    for name, option in OPTIONS.items():
        given |= _as_parameters(option, choices.of(name))
    if choices.ponds_added or choices.ponds_off:
        given["PONDS"] = _ponds_that_are_on(session)
    return {name: value for name, value in given.items() if value not in (None, "")}


def open_algorithm(session: Session) -> None:
    from qgis import processing

    processing.execAlgorithmDialog("peakshed:peakflows", parameters_of(session))


def _as_parameters(option: Option, value: Any) -> dict[str, Any]:
    key = option.parameter
    match option.kind:
        case "pairs":
            return {key: "\n".join(f"{name}={each}" for name, each in value.items())}
        case "tomls" if value:
            return {key: value[0], second_id(option): "\n".join(value[1:])}
        case "methods" if value:
            listed = value[0] in method_ids()
            return {key: value[0] if listed else None, second_id(option): ", ".join(value[listed:])}
        case "path" if value and os.path.isdir(value):
            return {second_id(option): value}
        case "cache" if value is False:
            return {second_id(option): True}
    return {} if value == () else {key: value}


def _ponds_that_are_on(session: Session) -> str | None:
    """The id of a scratch layer of those ponds, or None if there are none."""
    shapes = [geometry_of(pond.shape) for pond in session.dem.ponds if pond.on]
    layer = scratch_layer(PONDS_NAME, shapes, session.dem.crs)
    if (shapes and layer is None) or not session.dem.ready:
        raise PeakshedError("The clicked ponds cannot go to Processing in one layer. Run the crossings from the dock.")
    return None if layer is None else session.project.addMapLayer(layer).id()
