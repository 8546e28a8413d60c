"""Terrain as it is downloaded: the grids in a file, a folder or a zip."""

import re
import zipfile
from pathlib import Path, PurePosixPath

from pipeline.errors import InputError

SUFFIXES = (".tif", ".tiff", ".vrt", ".asc")
_SURFACE_MODEL = re.compile(r"(?i)dsm|^(\d{4}_|ahn\d_)?r5?_?\d\d[a-z]{2}")
_SIDECARS = (".tfw", ".tifw", ".tiffw", ".wld", ".prj", ".xml", ".aux", ".ovr", ".msk", ".qml")


def is_surface_model(name: str) -> bool:
    """Whether AHN or its user named it as a DSM, which has the roofs and crowns in it."""
    path = PurePosixPath(name)
    folder = path.parent.name.lower()
    if _SURFACE_MODEL.search(path.name):
        return "dtm" not in path.name.lower()
    return "dsm" in folder and "dtm" not in folder + path.name.lower()


def grid_files(paths: list[Path], surface: bool) -> list[Path]:
    """A folder stands for the grids in it. What a pattern caught beside a grid is left out."""
    files = []
    for path in paths:
        if path.is_dir() and not (path / "hdr.adf").exists():  # that is one grid, of ArcInfo
            inside = [p for p in sorted(path.iterdir()) if _is_grid(p.name) or zipped_grids(p)]
            if not inside:
                raise InputError(f"{path}: holds no terrain grid ({' '.join(SUFFIXES)}).")
            files += [p for p in inside if is_surface_model(p.name) == surface] or inside
        elif path.suffix.lower() not in _SIDECARS or len(paths) == 1:
            files.append(path)
    return files


def _is_grid(name: str) -> bool:
    return name.lower().endswith(SUFFIXES) and not PurePosixPath(name).name.startswith("._")


def zipped_grids(path: Path) -> list[str]:
    """The names of the grids in a zip; none for another file, or a damaged one."""
    if path.suffix.lower() != ".zip":
        return []
    try:
        with zipfile.ZipFile(path) as archive:
            return sorted(filter(_is_grid, archive.namelist()))
    except (OSError, zipfile.BadZipFile):
        return []


def members(path: Path, surface: bool) -> list[str | None]:
    """What to open of this file: None for all of it. Of a zip with DTM and DSM, the asked kind."""
    if path.suffix.lower() != ".zip":
        return [None]
    if not (names := zipped_grids(path)):
        cause = "holds no terrain grid" if zipfile.is_zipfile(path) else "is no whole zip file"
        raise InputError(f"{path}: {cause}. Download AHN's terrain model (DTM) as GeoTIFF.")
    return [*([name for name in names if is_surface_model(name) == surface] or names)]
