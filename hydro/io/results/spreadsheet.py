"""One table as CSV or XLSX."""

import io
import re

import pandas
import pyogrio

from ..files.atomic import PathLike, replacing
from ..tables.layer import Layer
from .csv_file import write_csv

DTYPES = {float: "float64", int: "Int64", bool: "boolean", str: "object"}
NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f]")
LONGEST_NUMBER = 10**15  # a spreadsheet keeps fifteen digits, so longer identifiers go as text


def write_spreadsheet(path: PathLike, layer: Layer) -> None:
    """Write a layer as CSV or XLSX, by the path's suffix.

    GDAL writes text to XLSX as text, so nothing in it can run as a formula.
    """
    if str(path).lower().endswith(".csv"):
        write_csv(path, layer)
        return
    columns = {field.name: ([row.get(field.name) for row in layer.rows], DTYPES[field.kind]) for field in layer.fields}
    frame = pandas.DataFrame({name: pandas.Series(cells, dtype=dtype) for name, (cells, dtype) in columns.items()})
    frame = frame.replace(NOT_IN_XML, " ", regex=True)
    for field in layer.fields:
        if field.kind is int and (frame[field.name].abs() >= LONGEST_NUMBER).any():
            frame[field.name] = frame[field.name].astype("string")
    with replacing(path) as scratch:
        workbook = io.BytesIO()  # GDAL does not notice when a workbook meets a full disk
        pyogrio.write_dataframe(frame, workbook, layer=layer.name, driver="XLSX")
        scratch.write_bytes(workbook.getvalue())
