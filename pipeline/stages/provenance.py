"""The layer `run_info`: what a result was made from. It holds no time and no absolute path.

So equal input gives an equal GeoPackage. The days on which the files were last changed are for the
report alone, and go with the table as `attrs["changed"]`.
"""

import hashlib
import json
from concurrent.futures import ThreadPoolExecutor
from datetime import date
from importlib.metadata import version
from pathlib import Path

import pandas as pd

from pipeline.inputs import Inputs
from pipeline.inputs.project import Project
from pipeline.readers.result import FORMAT_VERSION
from pipeline.stages.dikes import mechanism_table

_SHAPEFILE_PARTS = (".dbf", ".prj", ".cpg")
_FILES_NAMED = 3  # of an input
_FIRST, _LAST = 4e8, 4e9  # 1982 to 2096. Archives give a file without a date 1970 or 1980


def run_info(project: Project, inputs: Inputs, catalogue: pd.DataFrame) -> pd.DataFrame:
    mechanisms = mechanism_table(project)
    info = {
        "format_version": str(FORMAT_VERSION),
        "program_version": version("nwo-toets"),
        "name": project.name,
        "language": project.language,
        "crs": str(project.crs),
        "mechanisms": ",".join(mechanisms.query("assessed")["mechanism"].unique()),
        "mechanisms_not_assessed": ",".join(mechanisms.query("~assessed")["mechanism"].unique()),
        "settings": json.dumps(
            project.settings.model_dump() | project.model_dump(include={"assembly", "inspection"})
        ),
        "catalogue": f"built-in, with {project.catalogue.name}"
        if project.catalogue
        else "built-in",
        "catalogue_fingerprint": hashlib.sha256(
            catalogue.to_csv(lineterminator="\n").encode()
        ).hexdigest(),
    }
    if own := project.overtopping.model_dump(exclude_none=True):
        info["critical_discharges"] = json.dumps(own)
    if project.measures.without:
        info["taken_as_removed"] = json.dumps(project.measures.without, ensure_ascii=False)
    primary = (traject for traject in project.trajects if not traject.ipo_class)
    if unstated := [each.id for each in primary if "load_event" not in each.model_fields_set]:
        info["load_event_assumed"] = json.dumps(unstated, ensure_ascii=False)
    info |= {f"report:{key}": str(value) for key, value in project.report if value}
    files = {"project": [project.path]} | inputs.files
    info |= _fingerprints(files)
    files |= {"catalogue": [project.catalogue] if project.catalogue else []}
    files = {name: sorted(set(paths)) for name, paths in files.items() if paths}
    info |= {f"input:{name}": _described(name, paths, inputs) for name, paths in files.items()}
    table = pd.DataFrame({"key": list(info), "value": list(info.values())})
    table.attrs["changed"] = {name: _changed(paths) for name, paths in files.items()}
    return table


def _described(name: str, paths: list[Path], inputs: Inputs) -> str:
    described = {
        "files": len(paths),
        "names": [path.name for path in paths[:_FILES_NAMED]],
        "left_out": {why: n for (of, why), n in inputs.left_out.items() if of == name and n},
    }
    return json.dumps(described, ensure_ascii=False)


def _changed(paths: list[Path]) -> list[str]:
    """The first and the last day on which one of these was last changed; none if none tells."""
    moments = [max((part.stat().st_mtime for part in _parts(path)), default=0) for path in paths]
    days = [date.fromtimestamp(at).isoformat() for at in moments if _FIRST < at < _LAST]
    return [min(days), max(days)] if days else []


def _fingerprints(files: dict[str, list[Path]]) -> dict[str, str]:
    """One per input, of the content of its files, whatever their names and order."""
    distinct = list({path for paths in files.values() for path in paths})
    with ThreadPoolExecutor() as pool:
        digests = dict(zip(distinct, pool.map(_digest, distinct), strict=True))
    fingerprints = {}
    for name, paths in files.items():
        together = b"".join(sorted(digests[path] for path in paths))
        fingerprints[f"fingerprint:{name}"] = hashlib.sha256(together).hexdigest()
    return fingerprints


def _digest(path: Path) -> bytes:
    digests = []
    for part in _parts(path):
        with part.open("rb") as file:
            digests.append(hashlib.file_digest(file, "sha256").digest())
    return b"".join(digests)


def _parts(path: Path) -> list[Path]:
    """A file with its companions, or those of a folder such as a File Geodatabase."""
    parts = sorted(path.rglob("*")) if path.is_dir() else [path]
    if path.suffix.lower() == ".shp":
        parts += [path.with_suffix(suffix) for suffix in _SHAPEFILE_PARTS]
    return [part for part in parts if part.is_file() and part.suffix != ".lock"]
