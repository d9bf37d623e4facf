"""`peakshed inspect`."""

from argparse import ArgumentParser, Namespace
from collections.abc import Sequence
from typing import TYPE_CHECKING

from ..hydro.errors import PeakshedError
from ..hydro.options import Options
from ..hydro.terms.findings import Finding
from .options import add_options, options_of
from .wording import CommandWording

if TYPE_CHECKING:
    from ..hydro.pipeline.inspection import ColumnReading

SUMMARY = "Show how an inventory, a rainfall table, a DEM or a coded layer would be read, before any run."
MOST_LINES, MOST_NUMBERS = 30, 5


def add_arguments(command: ArgumentParser) -> None:
    command.add_argument("table", metavar="FILE", help="Crossings, rainfall, a DEM, a raster or POLYGONS:FIELD.")
    command.add_argument("--as", dest="role", metavar="NAME", help="Read it as dem, or as an input such as landcover.")
    command.add_argument("-o", "--output", metavar="MAPPING.toml", help="Also write a mapping file to complete.")
    command.add_argument("--all", action="store_true", help="List every distinct value, not just the commonest.")
    add_options(command, ("mapping", "columns", "settings", "id_field", "crs", "z_unit", "equations", "units"))
    command.set_defaults(action=run)


def run(given: Namespace) -> None:
    """Print each column's use, the reading of its values, and what would become of the rows."""
    from ..hydro.io.equations.catalog import Catalog
    from ..hydro.pipeline.inspection import inspect_table, write_starting_mapping
    from ..hydro.pipeline.layer_inspection import is_layer
    from ..hydro.pipeline.rainfall_inspection import inspect_rainfall

    options = options_of(given)
    if given.role or is_layer(given.table):
        _show_layer(given, options)
        return
    if rainfall := inspect_rainfall(given.table):
        for line in rainfall:
            _print(CommandWording(options.units).say(line))
        return
    found = inspect_table(given.table, options)
    if given.output:
        write_starting_mapping(found, given.output)
    wording = CommandWording(options.units, Catalog.load(options.equations).inputs)
    most = None if given.all else MOST_LINES

    def counted(title: str, lines: Sequence[tuple[Finding, int]]) -> None:
        _section(title, [f"{rows:>7,}  {wording.say(finding)}" for finding, rows in lines], most)

    _print(f"{found.table.name} has {len(found.table.rows):,} rows.")
    for title, is_used in (("Columns that are read", True), ("Columns that are not read", False)):
        uses = [(each.column, wording.say(each.use)) for each in found.columns if each.is_used == is_used]
        _section(title, _aligned(uses), None)
    for column in found.columns:
        meanings = _aligned([(value.text or "(blank)", wording.say(value.meaning)) for value in column.values])
        lines = [f"{value.rows:>7,}{meaning}" for value, meaning in zip(column.values, meanings, strict=True)]
        _section(f"Values of {column.column}", lines, most and _most_values(column))
    counted("Rows", found.outcomes)
    counted("Assumed in screening", found.assumptions)
    _section("Notes", [f"  {wording.say(note)}" for note in found.notes], None)
    if given.output:
        _print(f"\nWrote {given.output}")


def _show_layer(given: Namespace, options: Options) -> None:
    from ..hydro.io.equations.catalog import Catalog
    from ..hydro.pipeline.layer_inspection import inspect_layer

    if given.output:
        raise PeakshedError("A DEM or a layer takes no mapping file. Leave out -o.")
    wording = CommandWording(options.units, Catalog.load(options.equations).inputs)
    for number, reading in enumerate(inspect_layer(given.table, given.role, options)):
        for line in [*[""] * bool(number), *map(wording.say, reading.findings)]:
            _print(line)
        meanings = _aligned([(code, wording.say(meaning)) for code, meaning in reading.meanings.items()])
        shares = [f"{count / sum(reading.counts.values()):>7.1%}" for count in reading.counts.values()]
        lines = [share + meaning for share, meaning in zip(shares, meanings, strict=True)]
        _section("Codes, with their shares of its cells or polygons", lines, None if given.all else MOST_LINES)


def _most_values(column: "ColumnReading") -> int:
    """Plain numbers need only a few examples, after any that were not read."""
    from ..hydro.io.tables.cells import NUMERIC

    if any(value.text and not NUMERIC.fullmatch(value.text) for value in column.values if not value.problem):
        return MOST_LINES
    unread = sum(value.problem is not None for value in column.values)
    return MOST_LINES if len(column.values) <= 12 else min(unread + MOST_NUMBERS, MOST_LINES)


def _aligned(pairs: Sequence[tuple[str, str]]) -> list[str]:
    width = min(max((len(left) for left, _ in pairs), default=0), 40)
    return [f"  {left:<{width}}  {right}" for left, right in pairs]


def _section(title: str, lines: Sequence[str], most: int | None) -> None:
    if not lines:
        return
    print()
    for line in (title, *lines[:most]):
        _print(line)
    if most and len(lines) > most:
        print(f"         and {len(lines) - most:,} more, which --all lists")


def _print(text: str) -> None:
    from .display import printable

    print(printable(text))
