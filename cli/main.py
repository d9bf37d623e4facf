"""Arguments and exit codes. The commands import the engine late, so that --help is instant."""

import argparse
import io
import os
import sys
from collections.abc import Sequence
from importlib import import_module
from typing import Any

from .. import __version__
from ..hydro.analyses.arguments import COMMANDS, Command
from ..hydro.errors import PeakshedError
from ..hydro.options import (
    FINDER_HELP,
    LAYERS,
    LEAST_CROSSING_MI2,
    LEAST_POND_DEPTH_M,
    LEAST_POND_MI2,
    OPTIONS,
    WITHOUT_A_DEM,
    Options,
)
from ..hydro.terms.si import UNIT_SYSTEMS
from . import fetch, inspect, methods, precompile, sources
from .options import add_layers, add_options
from .tuning import collecting_seldom, reuse_memory, spare_the_cores
from .wording import CommandWording

UNUSABLE_INPUT = 2
INTERRUPTED = 130
DEM_HELP = "Any raster that GDAL reads, such as a VRT, or a folder of tiles."


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the `peakshed` command, and return its exit code."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # a console's code page may lack a character
    given = parser().parse_args(arguments)
    spare_the_cores()
    reuse_memory()
    try:
        with collecting_seldom():
            action = getattr(given, "action", None) or getattr(import_module(".commands", __package__), given.command)
            return action(given) or 0
    except PeakshedError as error:
        from ..hydro.io.equations.catalog import Catalog

        wording = CommandWording(getattr(given, "units", None) or Options.units, Catalog.load().inputs)
        print(f"peakshed: {wording.say(error.finding)}", file=sys.stderr)
        return UNUSABLE_INPUT
    except MemoryError:
        print("peakshed: this computer's memory ran out. Split the input.", file=sys.stderr)
        return UNUSABLE_INPUT
    except BrokenPipeError:  # the summary's reader, such as `head`, has had enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except KeyboardInterrupt:
        print("peakshed: interrupted. Any earlier output is unchanged.", file=sys.stderr)
        return INTERRUPTED
    return 0


def parser() -> argparse.ArgumentParser:
    top = argparse.ArgumentParser(
        prog="peakshed", description="Basins and design floods from a DEM and culvert points."
    )
    top.add_argument("--version", action="version", version=f"peakshed {__version__}")
    commands = top.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, summary: str) -> argparse.ArgumentParser:
        # Abbreviations would break scripts whenever an option is added.
        return commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)

    demo = command("demo", "Make a synthetic landscape and run the whole job on it.")
    demo.add_argument("-o", "--output", default="peakshed-demo", metavar="DIR", help="Default: %(default)s.")
    add_options(demo, ["units"])

    run = command("run", "Delineate and measure each crossing's basin, and estimate its floods.")
    national = "The word 3dep downloads the USGS's 10 m DEM, and 3dep-1m its lidar, which sends the locations."
    run.add_argument("dem", metavar="DEM", help=f"{DEM_HELP} {national}")
    run.add_argument("crossings", metavar="CROSSINGS", help="A point layer, or a table with lon and lat or x and y.")
    run.add_argument("-o", "--output", required=True, metavar="OUT.gpkg", help="The GeoPackage to write.")
    reviewed = "An earlier result whose corrections and acceptances are applied. Default: the output, if it has any."
    run.add_argument("--review", metavar="RESULTS.gpkg", help=reviewed)
    add_options(run, OPTIONS)
    add_layers(run, LAYERS, roads="The word tiger downloads the Census Bureau's.")
    spread = run.add_mutually_exclusive_group()
    spread.add_argument("--workers", type=int, metavar="N", help="Start a Dask cluster on this computer.")
    spread.add_argument("--scheduler", metavar="ADDRESS", help="Join a Dask cluster whose workers see the same files.")

    crossings = command("crossings", "Find where streams cross the roads. The output feeds run.")
    crossings.add_argument("dem", metavar="DEM", help=DEM_HELP)
    crossings.add_argument("roads", metavar="ROADS", help="Road centre lines.")
    crossings.add_argument("--route", dest="id_field", metavar="FIELD", help=FINDER_HELP["route"])
    _add_finder(crossings, LEAST_CROSSING_MI2, ("ponds", "streams", "sinks", "walls", "forbid"))

    ponds = command("ponds", "List likely ponds, for you to accept.")
    ponds.add_argument("dem", metavar="DEM", help=DEM_HELP)
    deep = f"{FINDER_HELP['least_depth_m']} Default: %(default)s."
    ponds.add_argument("--min-depth", type=float, default=LEAST_POND_DEPTH_M, metavar="METRES", help=deep)
    _add_finder(ponds, LEAST_POND_MI2, ("roads",))

    estimate = command("estimate", "Estimate floods from a table of basin values, without a DEM.")
    estimate.add_argument("table", metavar="TABLE", help="One basin a row, with columns such as eff_mi2 and rf_ft.")
    estimate.add_argument("-o", "--output", required=True, metavar="OUT.csv", help="The table to write.")
    add_options(estimate, WITHOUT_A_DEM)
    estimate.add_argument("--estimates", metavar="ALL.csv", help="Also write every method's flows, one to a row.")
    estimate.add_argument("--designs", metavar="DESIGNS.csv", help="Also write each crossing's culvert designs.")

    report = command("report", "Write a result's report, calculation sheets, HY-8 project or tables.")
    report.add_argument("results", metavar="RESULTS.gpkg", help="The output of peakshed run.")
    report.add_argument("-o", "--output", required=True, metavar="OUT", help="A .pdf, .docx, .hy8, .xlsx or .csv.")
    report.add_argument("--units", choices=UNIT_SYSTEMS, help="Default: those of the result.")
    report.add_argument("--dem", help="The DEM for the hillshade, if it has moved since the run.")
    report.add_argument("--title", help="The project's name, for the first page and the footer.")
    report.add_argument("--sheet", action="store_true", help="Make the PDF of calculation sheets, as a .docx is.")
    report.add_argument("--site", action="append", metavar="ID", help="Write only this crossing. May be repeated.")
    report.add_argument("--design", metavar="KIND", help="The culvert: existing, pipe, box, arch, fish or pick.")
    report.add_argument("--project", action="append", metavar="LABEL=WORDS", help="A line of the project block.")

    inspect.add_arguments(command("inspect", inspect.SUMMARY))
    methods.add_arguments(command("methods", methods.SUMMARY))
    fetch.add_arguments(command("fetch", fetch.SUMMARY))
    sources.add_arguments(command("sources", sources.SUMMARY))
    precompile.add_arguments(command("compile", precompile.SUMMARY))

    for analysis in COMMANDS:
        _add_analysis(command(analysis.name, analysis.help), analysis)
    return top


def _add_analysis(command: argparse.ArgumentParser, analysis: Command) -> None:
    command.set_defaults(command="analyse", analysis=analysis)
    about = "The file to write. A plot and further tables go beside it."
    command.add_argument("-o", "--output", required=True, metavar=f"OUT{analysis.suffix}", help=about)
    kinds: dict[str, dict[str, Any]] = {
        "file": {"metavar": "FILE"},
        "text": {},
        "number": {"type": float, "metavar": "NUMBER"},
        "switch": {"action": "store_true"},
        "list": {"action": "append"},
        "pairs": {"action": "append", "metavar": "NAME=VALUE"},
    }
    for argument in analysis.arguments:
        text = argument.help.replace("%", "%%")
        if argument.place == "option":
            form: dict[str, Any] = kinds[argument.kind] | ({"choices": argument.words} if argument.words else {})
            command.add_argument(f"--{argument.key.replace('_', '-')}", dest=argument.name, help=text, **form)
        else:
            count = "?" if argument.place == "optional" else None
            command.add_argument(argument.name, metavar=argument.name.upper(), nargs=count, help=text)


def _add_finder(command: argparse.ArgumentParser, least_mi2: float, roles: Sequence[str]) -> None:
    command.add_argument("-o", "--output", required=True, metavar="OUT.gpkg", help="The GeoPackage to write.")
    large = f"{FINDER_HELP['least_mi2']} Default: %(default)s."
    command.add_argument("--min-area", type=float, default=least_mi2, metavar="MI2", help=large)
    add_options(command, ("crs", "units", "z_unit", "memory_mb", "cache"))
    add_layers(command, roles)
