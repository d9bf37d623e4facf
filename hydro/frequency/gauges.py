"""Stream gauges with their fitted floods: the table that ships, and any that were downloaded."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any

from ... import resources
from ..terms.fields import YEARS
from ..terms.findings import Finding

TABLE = "gauged_floods"
EARTH_RADIUS_KM = 6371.0
DOWNLOADED = "download"  # the `fit` of a gauge whose peaks were downloaded


@dataclass(frozen=True)
class Gauge:
    """One gauge: where it is, what drains to it, its years of record and its flood for each of `YEARS`."""

    site_no: str
    name: str
    lon: float
    lat: float
    area_mi2: float
    record_yr: int
    fit: str  # how its floods were got
    floods_cfs: tuple[float, ...]

    @classmethod
    def of(cls, row: Mapping[str, Any]) -> "Gauge":
        """From a row as `row` gives it, whose numbers may be text."""
        lon, lat, area_mi2 = (float(row[name]) for name in ("lon", "lat", "area_mi2"))
        floods = tuple(float(row[f"q{years}_cfs"]) for years in YEARS)
        return cls(row["site_no"], row["name"] or "", lon, lat, area_mi2, int(row["record_yr"]), row["fit"], floods)

    def row(self) -> dict[str, Any]:
        about = {name: value for name, value in vars(self).items() if name != "floods_cfs"}
        return about | {f"q{years}_cfs": flood for years, flood in zip(YEARS, self.floods_cfs, strict=True)}


@dataclass(frozen=True, eq=False)
class GaugeTable:
    """The gauges that a site may draw on, and why some are missing if a download failed."""

    gauges: tuple[Gauge, ...]
    failure: Finding | None = None

    def joined(self, newer: Iterable[Gauge], failure: Finding | None = None) -> "GaugeTable":
        """The same with more gauges, each in place of any that has its number."""
        by_number = {gauge.site_no: gauge for gauge in (*self.gauges, *newer)}
        return GaugeTable(tuple(by_number[number] for number in sorted(by_number)), failure)

    @cached_property
    def arrays(self) -> tuple[Any, Any, Any, Any]:
        """The gauges' places on the globe in km, the logarithms of their areas and floods, and their years."""
        import numpy as np  # late, because the plugin lists the methods before its packages are installed

        lons, lats, years = np.array([(gauge.lon, gauge.lat, gauge.record_yr) for gauge in self.gauges]).T
        logs = np.log([(gauge.area_mi2, *gauge.floods_cfs) for gauge in self.gauges])  # of a slice, the last bit varies
        return on_the_globe(lons, lats), logs[:, 0], logs[:, 1:], years


@cache
def shipped() -> GaugeTable:
    return GaugeTable(tuple(map(Gauge.of, resources.table(TABLE))))


def on_the_globe(lon: Any, lat: Any) -> Any:
    """Places as kilometres from the earth's centre, so that a straight line gives the distance between near ones."""
    import numpy as np

    lon, lat = np.radians(lon), np.radians(lat)
    return EARTH_RADIUS_KM * np.stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)], -1)
