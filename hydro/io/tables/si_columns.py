"""Reading a table whose columns are in SI, or in any other unit than their fields'."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from ...terms.errors import PeakshedError
from ...terms.fields import Field
from ...terms.parsing import to_amount
from ...terms.si import originals, other_names, twin
from ...terms.unit_names import MEASURES, factor_between, split_unit, unit_named
from .cells import is_code
from .table import Table, column_key
from .units import unit_taken

Found = dict[str, tuple[Field, str]]  # by column, its field and its unit

OTHER_STEMS: dict[str, tuple[str, ...]] = {"area": ("drainage_area", "basin_area", "catchment_area", "watershed_area")}
OTHER_STEMS["own"] = ("design_flow", "design_discharge", "design_flood", "design_q")


def table_from_si(table: Table, fields: Iterable[Field]) -> Table:
    """The table with each SI column of these fields, and each that the user has named, in the field's own unit."""
    return in_own_units(table, chosen_columns(table, list(fields), "si"))


def chosen_columns(table: Table, fields: Sequence[Field], units: str) -> Found:
    """The columns that are named as a field, but which are in another unit. In SI, so are those of its twin's name."""
    forms, found = other_names(fields) | {field.name: (field, field) for field in fields}, Found()
    signed = [column_key(column) for column in table.columns if "%" in column]  # as "path_slope (%)" is
    for name in (*signed, *(originals(fields) if units == "si" else ()), *table.aliases):
        if name in forms and (named := unit_named(forms[name][1].unit)) and (column := table.column(name)):
            field, unit = forms[name][0], unit_taken(table, column, named)
            found |= {column: (field, unit)} if name != field.name or unit != named else {}
    return found


def restated_columns(table: Table, fields: Iterable[Field], taken: Found) -> Found:
    """For each field that has no column yet, those that are headed as it is but for the unit: "Area (acres)".

    A length in other units is another thing, as len_ft is a barrel's and len_mi a basin's. So is a bare slope.
    """
    by_stem: dict[str, dict[str, str]] = {}
    free = [field for field in fields if not table.column(field.name) and all(field != f for f, _ in taken.values())]
    used = {*table.aliases.values(), *taken, *table.ignored}
    for column in (column for column in (*table.repeated, *table.columns) if column not in used):
        stem, unit = split_unit(column)
        by_stem.setdefault(column_key(stem), {}).update({column: unit} if unit else {})
    found = Found()
    for field in free:
        own, stem = unit_named(field.unit), column_key(split_unit(field.name)[0])
        stems = {field.name, *OTHER_STEMS.get(stem, ()), *[stem] * (stem != "slope")}
        usual = [own, unit_named(twin(field)[0].unit), "cm" if own == "in" else own]
        fitting = {
            column: unit
            for each in sorted(stems)
            for column, unit in by_stem.get(each, {}).items()
            if own and factor_between(unit, own) and (unit in usual or MEASURES[own] != "length")
        }
        best = {column: unit for column, unit in fitting.items() if unit == own} or fitting
        found |= {table.column(column) or column: (field, unit) for column, unit in best.items()}
    return found


def in_own_units(table: Table, found: Mapping[str, tuple[Field, str]]) -> Table:
    """The table with these columns converted, and named as their fields are."""
    names = {column: column for column in table.columns}
    for column, (field, _) in found.items():
        rivals = [other for other, (same, _) in found.items() if same is field] + [table.column(field.name) or column]
        if rival := next((other for other in rivals if other != column), None):
            raise PeakshedError(f"{table.name} has both {column} and {rival}. Remove one.")
        names[column] = column if field.name in table.aliases else field.name
    if not found:
        return table
    rows, unlike = [], {column: pair for column, pair in found.items() if pair[1] != unit_named(pair[0].unit)}
    for row in table.rows:
        cells, problem = dict(row.cells), row.problem
        for column, (field, unit) in unlike.items():
            try:
                cell = table.value(row, column)
                is_missing = cell is None or is_code(cell, field.low)
                cells[column] = None if is_missing else to_amount(column, cell, field.unit, unit)
            except PeakshedError as error:
                cells[column], problem = None, problem or str(error)
        rows.append(replace(row, cells={names[column]: cell for column, cell in cells.items()}, problem=problem))
    converted = {names[column]: (column, unit) for column, (_, unit) in found.items()}
    return replace(table, columns=list(names.values()), rows=rows, converted={**table.converted, **converted})
