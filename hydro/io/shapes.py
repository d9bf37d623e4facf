"""Polygons as people and services give them: their valid parts, and their area on the earth."""

import shapely
from pyproj import Geod
from shapely.geometry.polygon import orient

from ..terms.units import M2_PER_MI2

EARTH = Geod(ellps="WGS84")


def areas_of(shape: shapely.Geometry) -> shapely.MultiPolygon:
    """The valid polygons of a shape, which may cross itself as one drawn by hand does."""
    parts = shapely.get_parts(shapely.get_parts(shapely.make_valid(shape)))
    return shapely.MultiPolygon([part for part in parts if part.area])


def geodesic_mi2(shape: shapely.Geometry) -> float:
    """The area of a shape in degrees, less its holes, whichever way its rings run."""
    return sum(EARTH.geometry_area_perimeter(orient(part))[0] for part in areas_of(shape).geoms) / M2_PER_MI2
