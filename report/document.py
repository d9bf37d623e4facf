"""Everything that is written from a result."""

from collections.abc import Mapping, Sequence
from contextlib import closing
from dataclasses import replace
from pathlib import Path

from .. import __version__
from ..hydro.errors import PeakshedError
from ..hydro.io.files.atomic import PathLike, check_output, replacing
from ..hydro.io.hy8.writing import write_hy8
from ..hydro.io.rasters.raster import Raster
from ..hydro.io.results.csv_file import write_csv
from ..hydro.io.results.stored import Stored, open_stored
from ..hydro.io.sources.national_dem import is_national
from ..hydro.terms import si
from ..hydro.terms.progress import Progress, silent
from .fonts import printable
from .gauges import gauge_table
from .hy8 import hy8_project
from .maps import Maps
from .page import Pages
from .pdf_pen import PdfPen
from .provenance import SYNTHETIC_BANNER
from .relief import Hillshades
from .sheet.contents import calculation_sheets, project_block
from .sheet.pdf import draw_sheets
from .site_page import site_page
from .style import Units
from .summary import Contents, fontless_note, front_pages
from .verdict import DESIGN_NAMES
from .workbook import tables_of

__all__ = ["write_report"]

REPORT_SUFFIXES = (".pdf", ".docx", ".hy8", ".csv", ".xlsx")
DEFAULT_TITLE = "Design floods at stream crossings"


def write_report(
    results: PathLike,
    output: PathLike,
    *,
    units: str | None = None,
    dem: PathLike | None = None,
    title: str | None = None,
    sheet: bool = False,
    sites: Sequence[str] | None = None,
    design: str | None = None,
    project: Mapping[str, str] | None = None,
    progress: Progress = silent,
) -> list[str]:
    """Write a PDF report, calculation sheets, an HY-8 project or tables, by the suffix. Returns notes for the user.

    A .docx holds calculation sheets, as a .pdf does with `sheet`. `sites` are the ids to write, if not all.
    `design` is the culvert of a sheet or an HY-8 project: existing, pipe, box, arch, fish or pick.
    `project` has the labels and words of a sheet's project block, such as {"Designed by": "AB"}.
    """
    if units not in (None, *si.UNIT_SYSTEMS):
        raise PeakshedError(f"The units {units!r} are not one of {', '.join(si.UNIT_SYSTEMS)}.")
    if design not in (None, *DESIGN_NAMES):
        raise PeakshedError(f"The design {design!r} is not one of {', '.join(DESIGN_NAMES)}.")
    check_output(output, REPORT_SUFFIXES[:2] if sheet else REPORT_SUFFIXES, [results, dem])
    if dem and not is_national(str(dem)):
        Raster(dem).close()
    suffix, block = Path(output).suffix.lower(), project_block(title, project or {})
    with open_stored(results, units) as stored:
        stored, shown = _only(stored, sites), Units(units or stored.units)
        if suffix == ".hy8":
            made, notes = hy8_project(stored.sites, design, shown.system, block["Project"], block["Designed by"])
            write_hy8(output, made)
            return notes
        if suffix == ".csv":
            write_csv(output, tables_of(stored, shown)[0])
            return []
        if suffix == ".xlsx":
            from ..hydro.io.results.spreadsheet import write_workbook  # late, because no other output needs openpyxl

            write_workbook(output, *tables_of(stored, shown))
            return []
        relief, fontless = Hillshades(stored.path, stored.crs, str(dem) if dem else None), set[str]()
        with closing(relief), replacing(output) as scratch, open(scratch, "wb") as file:
            maps = Maps(stored, relief, shown)
            sheets = calculation_sheets(stored, maps, shown, design, block, progress)
            if suffix == ".docx":
                from .sheet.word import write_docx  # late, because no other output needs python-docx

                write_docx(file, sheets)
            else:
                pen = PdfPen(file)
                draw_sheets(pen, sheets) if sheet else _draw(
                    pen, stored, maps.using(pen), shown, title or DEFAULT_TITLE, progress
                )
                pen.save()
                fontless = pen.fontless
    notes = [f"The maps have no hillshade, because {name} was not found. Give the DEM." for name in relief.missing]
    return notes + [fontless_note(fontless)] * bool(fontless)


def _only(stored: Stored, ids: Sequence[str] | None) -> Stored:
    if not ids:
        return stored
    wanted = dict.fromkeys(map(str, [ids] if isinstance(ids, str) else ids))
    found = {name: site for site in stored.sites if (name := str(site.row["id"])) in wanted}
    if absent := [name for name in wanted if name not in found]:
        raise PeakshedError(f"{stored.path} has no crossing with the id {absent[0]!r}.")
    return replace(stored, sites=[found[name] for name in wanted])


def _draw(pen: PdfPen, stored: Stored, maps: Maps, units: Units, title: str, progress: Progress) -> None:
    """The sites are read twice, a few at a time: for the front pages, and then for their own."""
    pages = Pages(pen, f"Peakshed {__version__}  |  {title}")
    contents, total = Contents(), len(stored.sites)
    for done, site in enumerate(stored.sites):
        progress(0.1 * done / total, "Drawing the overview")
        contents.add(site, maps.is_synthetic(site))
    marks = front_pages(pages, stored, contents, maps, units, title)
    pages.end_front()
    for done, (site, row) in enumerate(zip(stored.sites, contents.rows, strict=True)):
        progress(0.1 + 0.9 * done / total, "Drawing the sites")
        pages.start(str(row["id"]), SYNTHETIC_BANNER * row["synthetic"])
        pages.anchor(row["place"])
        site_page(pages, stored, site, maps, units)
        states = [word for word in (row["status"], row.get("screening")) if word in ("check", "failed", "undersized")]
        marks.append((f"{row['id']} ({', '.join(states)})" if states else str(row["id"]), row["place"]))
    if stored.gauges:
        pages.start("gauges", "")
        pages.anchor("gauges")
        gauge_table(pages, stored, units)
        marks.append(("Nearby gauges", "gauges"))
    for words, place in marks:
        pen.canvas.addOutlineEntry(printable(words) or " ", place)
    pen.canvas.showOutline()
    pen.canvas.setTitle(printable(title))
    pen.canvas.setCreator(f"Peakshed {__version__}")
    pen.canvas.setAuthor("")
    pen.canvas.setSubject("")
