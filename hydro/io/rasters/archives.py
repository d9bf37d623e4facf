"""The files in folders and zips, however deeply they are nested, by the names that GDAL opens them with."""

import re
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO
from zipfile import BadZipFile, ZipFile

from ...terms.errors import PeakshedError

IN_A_ZIP = re.compile(r"/vsizip/\{?(.+\.zip)\}?/(.+)", re.IGNORECASE)
HIDDEN = re.compile(r"(^|/)(\.|__MACOSX/)")


def files_in(path: str) -> dict[str, str]:
    """GDAL's name for each file in a folder or a zip, by its name within. Hidden files are left out."""
    if Path(path).is_dir():
        root = Path(path).resolve()
        inside = {file.relative_to(root).as_posix(): str(file) for file in root.rglob("*") if file.is_file()}
    else:
        with opened(path) as file, ZipFile(file) as archive:
            inside = {name: f"/vsizip/{{{path}}}/{name}" for name in archive.namelist() if not name.endswith("/")}
    found: dict[str, str] = {}
    for name in sorted(name for name in inside if not HIDDEN.search(name)):
        if name.lower().endswith(".zip"):
            found |= {f"{name}/{inner}": file for inner, file in files_in(inside[name]).items()}
        else:
            found[name] = inside[name]
    return found


def exists(path: str) -> bool:
    with suppress(PeakshedError), opened(path):
        return True
    return False


@contextmanager
def opened(path: str) -> Iterator[IO[bytes]]:
    """A file on disk or in a zip, open for reading."""
    try:
        if inner := IN_A_ZIP.fullmatch(path):
            with opened(inner[1]) as outer, ZipFile(outer) as archive, archive.open(inner[2]) as file:
                yield file
        else:
            with open(path, "rb") as file:
                yield file
    except (BadZipFile, EOFError, KeyError, OSError, RuntimeError, zlib.error) as error:
        raise PeakshedError(f"{path} is damaged or cannot be read: {error}.") from error
