"""Writing one layer as CSV."""

import csv
import re

from ..files.atomic import PathLike, replacing
from ..tables.layer import Layer

PLAIN_NUMBER = re.compile(r"[-+]?\d*[.,]?\d+([eE][-+]?\d+)?")


def write_csv(path: PathLike, layer: Layer) -> None:
    with replacing(path) as scratch, scratch.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(map(_cell, names := [field.name for field in layer.fields]))
        writer.writerows(map(_cell, map(row.get, names)) for row in layer.rows)


def _cell(value: object) -> object:
    """A value as it is written. Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    if isinstance(value, float):
        is_identifier = value.is_integer() and 1e11 < abs(value) < 1e20  # GIS files hold long ones as reals
        return f"{value:.0f}" if is_identifier else f"{value:.15g}" if abs(value) > 1e9 else f"{value:.12g}"
    if isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@")) and not PLAIN_NUMBER.fullmatch(value):
        return f"'{value}"
    return value
