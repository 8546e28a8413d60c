"""The project file, nwo.toml. docs/project-file.md describes each key."""

import datetime
from itertools import pairwise
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    ValidationError,
    ValidationInfo,
    model_validator,
)
from pyproj import CRS
from pyproj.exceptions import CRSError

from assessment.terms import ALL_MECHANISMS
from geo.dike import LINE_TYPES
from pipeline.errors import InputError, suggest
from pipeline.readers.dates import read_day
from pipeline.readers.result import FORMAT_VERSION, newer_format
from pipeline.readers.toml import read_toml
from pipeline.readers.values import parse_probability


def _beside_project(value: object, info: ValidationInfo) -> Path:
    if not isinstance(value, str) or not value.strip() or "\0" in value:
        raise ValueError("give a path, in quotes")
    return (info.context or {}).get("folder", Path()) / value.strip().replace("\\", "/")


def _mechanism(value: str) -> str:
    if value.upper() not in ALL_MECHANISMS:
        raise ValueError(f"'{value}' is no mechanism. {suggest(value, ALL_MECHANISMS)}")
    return value.upper()


def _crs(value: str) -> CRS:
    try:
        return CRS.from_user_input(value).to_2d()
    except CRSError as error:
        raise ValueError(f"'{value}' is no coordinate system. RD is \"EPSG:28992\"") from error


def _metric_crs(value: str) -> str:
    crs = _crs(value)
    if not crs.is_projected or crs.axis_info[0].unit_name != "metre" or crs.to_epsg() == 3857:
        raise ValueError(f"'{value}' is not in true metres. Use one that is, such as EPSG:28992")
    return crs.to_string()


def _cell(value: object) -> object:
    if not isinstance(value, str | int | float):
        raise ValueError("give one number, or text in quotes")
    return value


def _day(value: object) -> datetime.date | None:
    if not str(value).strip():
        return None
    if not isinstance(value, datetime.date | str | int) or not (day := read_day(str(value))):
        raise ValueError(f"'{value}' is no date. Write it as 2026-12-01, or as \"1-12-2026\"")
    return day


def _listed(value: object) -> list[object]:
    return value if isinstance(value, list) else [value]


def _files(value: object) -> list[object]:
    return [{"path": item} if isinstance(item, str) else item for item in _listed(value)]


Location = Annotated[Path, BeforeValidator(_beside_project)]
Cell = Annotated[Any, BeforeValidator(_cell)]
Mechanism = Annotated[str, AfterValidator(_mechanism)]
Positive = Annotated[float, Field(gt=0)]
Share = Annotated[float, Field(gt=0, le=1)]
Norm = Annotated[
    float, BeforeValidator(lambda value: parse_probability(str(value))), Field(gt=0, lt=1)
]
Folded = BeforeValidator(lambda value: value.strip().lower() if isinstance(value, str) else value)


class _Table(BaseModel):
    model_config = ConfigDict(
        frozen=True, allow_inf_nan=False, coerce_numbers_to_str=True, str_strip_whitespace=True
    )

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, data: Any) -> Any:
        known = [name for name, field in cls.model_fields.items() if not field.exclude]
        if isinstance(data, dict) and (unknown := [key for key in data if key not in known]):
            raise ValueError(" ".join(f"Unknown key '{k}'. {suggest(k, known)}" for k in unknown))
        return data


class File(_Table):
    path: Annotated[list[Location], BeforeValidator(_listed), Field(min_length=1)]
    layer: str | None = None
    columns: dict[str, str] = {}
    where: dict[str, Annotated[list[str], BeforeValidator(_listed)]] = {}
    type: str | None = None  # of all characteristic lines in it
    crs: Annotated[str, AfterValidator(lambda value: _crs(value).to_string())] | None = None
    encoding: str | None = None
    decimal: Literal[".", ","] | None = None
    incomplete: bool = False  # accepted although it says that it is a part of a download


class Results(File):
    id_prefix: str = ""
    ignore_leading_zeros: bool = False
    combine: Annotated[Literal["worst"], Folded] | None = None  # several results of one section


class GridFile(File):
    unit: Annotated[Literal["m", "dm", "cm", "mm"], Folded] | None = None


class ProfileFile(File):
    outer_crest: Annotated[float, Field(ge=-100, le=100)] | None = None  # its offset


class LineFile(File):
    """These two are for a file that does not tell."""

    discharge: Annotated[float, Field(gt=0, le=1e5)] | None = None  # l/s/m
    section_id: str | None = None


class SectionBlock(File):
    mechanism: Mechanism
    results: Annotated[Results, BeforeValidator(lambda value: _files(value)[0])] | None = None
    omega: Share | None = None
    a: Annotated[float, Field(ge=0, le=1)] | None = None
    b: Positive | None = None
    N: Annotated[float, Field(ge=1)] | None = None
    model_factor: Annotated[float, Field(ge=0.5, le=2)] | None = None
    level: Annotated[Literal["cross_section", "section"], Folded] = "cross_section"
    load_lines: Annotated[list[LineFile], BeforeValidator(_files)] = []
    cluster_by: Annotated[list[str], BeforeValidator(_listed)] = []
    values: dict[str, Cell] = {}  # per role, for every section that states none
    models: Location | None = None  # the folder with the stability models
    year: int | None = None  # of a VRTOOL database; default: its first


Files = Annotated[list[File], BeforeValidator(_files)]
GridFiles = Annotated[list[GridFile], BeforeValidator(_files)]


class InputFiles(_Table):
    reference_line: Annotated[Files, Field(min_length=1)]
    characteristic_lines: Files = []
    profiles: Annotated[list[ProfileFile], BeforeValidator(_files)] = []
    trees: Files = []
    buildings: Files = []
    terrain: GridFiles = []
    surface: GridFiles = []
    point_clouds: Files = []
    previous: Location | None = None
    calculations: Files = []
    overrides: Files = []
    survey: Files = []

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.surface and not (self.terrain or self.point_clouds):
            raise ValueError("`surface` gives heights only above a `terrain`. Add that")
        if any(spec.crs for spec in self.point_clouds):
            raise ValueError(
                "point_clouds takes no `crs`: a cloud that states none is in that of the project"
            )
        return self


class Traject(_Table):
    id: Annotated[str, Field(min_length=1)]
    signal_norm: Norm | None = None
    lower_limit: Norm | None = None
    ipo_class: Literal["I", "II", "III", "IV", "V"] | None = None
    length_m: Positive | None = None
    chainage_start: float | None = None  # of tables, at the first point of the reference line
    water_side: Annotated[Literal["left", "right"], Folded] | None = None
    load_event: Annotated[Literal["storm_surge", "river"], Folded] = "storm_surge"
    profile: dict[str, Annotated[float, Field(ge=-500, le=500)]] | None = None

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        norms = [norm for norm in (self.signal_norm, self.lower_limit) if norm]
        if len(norms) != (0 if self.ipo_class else 2):
            raise ValueError(
                'give signal_norm and lower_limit, such as "1/30000" and "1/10000"; or, for a '
                "regional dike, only an ipo_class"
            )
        if norms and norms[0] > norms[1]:
            raise ValueError(
                f"signal_norm (1/{1 / norms[0]:.0f}) is a higher probability than "
                f"lower_limit (1/{1 / norms[1]:.0f}). Swap them"
            )
        if self.profile is not None:
            for name in self.profile:
                if name not in LINE_TYPES:
                    raise ValueError(f"profile has no '{name}'. {suggest(name, LINE_TYPES)}")
            if lacking := [n for n in LINE_TYPES if n not in self.profile and n != "berm_start"]:
                raise ValueError(f"profile lacks {', '.join(lacking)}. Give each an offset")
            offsets = [self.profile[name] for name in LINE_TYPES if name in self.profile]
            if any(a > b for a, b in pairwise(offsets)):
                raise ValueError(
                    f"profile must go up in the order {', '.join(LINE_TYPES)}, since offsets are "
                    "positive landward"
                )
        return self


class Settings(_Table):
    solitary_distance_m: Positive = 10.0
    reach_m: Annotated[Positive, Field(le=2000)] = 50.0
    piping_reach_m: Annotated[Positive, Field(le=2000)] = 100.0
    lines_from_terrain: bool | None = None  # None: for a traject without a `profile`
    calculate: Annotated[Literal["every_object", "governing_object"], Folded] = "every_object"
    building_load_kpa: Annotated[float, Field(ge=0, le=500)] = 20.0
    deepest_cellar_m: Annotated[float, Field(ge=0, le=20)] = 4.0
    slide_width_m: Annotated[float, Field(ge=0, le=500)] = 20.0  # 0: plane slides only


class Assembly(_Table):
    length_effect: Annotated[Literal["full", "fraction", "none"], Folded] = "full"
    cap: Annotated[float, Field(ge=1)] | None = None  # of N within a section


class Measures(_Table):
    protected: Annotated[list[str], BeforeValidator(_listed)] = []  # ids
    without: Annotated[list[str], BeforeValidator(_listed)] = []  # ids, taken as removed


class Discharge(_Table):
    """In l/s/m: the moments of a lognormal distribution. A bare number is a fixed one."""

    mean: Annotated[float, Field(ge=0.01, le=1000)]
    deviation: Annotated[float, Field(ge=0, le=2000)] = 0.0


OwnDischarge = Annotated[
    Discharge | None,
    BeforeValidator(lambda value: value if isinstance(value, dict) else {"mean": value}),
]


class Overtopping(_Table):
    closed_sod: OwnDischarge = None
    open_sod: OwnDischarge = None
    tree: OwnDischarge = None
    building: OwnDischarge = None
    pit: OwnDischarge = None


class Inspection(_Table):
    interval_months: Positive
    detection_chance: Share
    repair_months: Annotated[float, Field(ge=0)]
    tree_failures_per_year: Share  # of one tree


class Report(_Table):
    """The title block of the report."""

    organisation: str = ""
    reference: str = ""
    status: str = ""
    date: Annotated[datetime.date | None, BeforeValidator(_day)] = None
    author: str = ""
    checked_by: str = ""
    approved_by: str = ""


class Project(_Table):
    path: Path = Field(Path(), exclude=True)  # of the file itself
    format_version: Annotated[int, Field(ge=1)] = 1
    name: str = "nwo-toets"
    language: Annotated[Literal["nl", "en"], Folded] = "nl"
    crs: Annotated[str, AfterValidator(_metric_crs)] = "EPSG:28992"
    mechanisms: Annotated[list[Mechanism], BeforeValidator(_listed), Field(min_length=1)] | None = (
        None
    )
    catalogue: Location | None = None
    trajects: Annotated[list[Traject], BeforeValidator(_listed), Field(min_length=1)]
    inputs: InputFiles
    sections: Annotated[list[SectionBlock], BeforeValidator(_listed)] = []
    settings: Settings = Settings()
    overtopping: Overtopping = Overtopping()
    assembly: Assembly = Assembly()
    measures: Measures = Measures()
    inspection: Inspection | None = None
    report: Report = Report()

    @model_validator(mode="after")
    def _distinct_trajects(self) -> Self:
        ids = [traject.id for traject in self.trajects]
        if len(set(ids)) < len(ids):
            raise ValueError(f"traject '{max(ids, key=ids.count)}' is given twice. Keep one")
        return self


def load_project(path: Path) -> Project:
    """Read a project file, or the nwo.toml in a folder."""
    path = path / "nwo.toml" if path.is_dir() else path
    content = read_toml(path)
    if isinstance(version := content.get("format_version"), int) and version > FORMAT_VERSION:
        raise newer_format(path, version)
    try:
        project = Project.model_validate(content, context={"folder": path.parent})
    except ValidationError as error:
        raise InputError("\n".join(f"{path}: {_describe(e)}" for e in error.errors())) from error
    return project.model_copy(update={"path": path})


def _describe(error: Any) -> str:
    place = "".join(f"[{p + 1}]" if isinstance(p, int) else f".{p}" for p in error["loc"])[1:]
    if error["type"] == "missing":
        return f"{place} is missing. Add it."
    message = error["msg"].removeprefix("Value error, ")
    if error["type"] != "value_error":
        message += f", not {str(error['input'])[:80]!r}"
    return f"{place}{': ' if place else ''}{message}{'' if message[-1] in '.?' else '.'}"
