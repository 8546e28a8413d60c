"""Sections (toetsvakken) and their results, from one file or joined from two."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from assessment.categories import DOMINANT
from assessment.regional.trees import FACTS
from assessment.terms import ALL_MECHANISMS
from pipeline.errors import InputError, suggest
from pipeline.inputs.block_values import Values, values_as_table, with_values
from pipeline.inputs.chainage import along_lines
from pipeline.inputs.geotechnics import MODEL_ROLES, PIPING_ROLES, geotechnics
from pipeline.inputs.grass import GRASS_ROLES, grass_facts
from pipeline.inputs.joining import join_results, other_names
from pipeline.inputs.lines import TRAJECT_NAMES
from pipeline.inputs.project import File, SectionBlock
from pipeline.inputs.roles import Reading, Table, find_files, tables
from pipeline.inputs.scenarios import scenario_groups, with_scenarios_merged
from pipeline.inputs.section_results import RESULTS, read_results
from pipeline.inputs.vrtool import vrtool_table
from pipeline.inputs.zeros import doubt_zeros
from pipeline.readers.values import bare_name
from pipeline.readers.vrtool import is_vrtool
from pipeline.support.files import matching
from pipeline.support.messages import sections as say
from pipeline.support.messages.places import some

ROLES = {
    "id": ("section_id", "vaknaam", "vak", "vak_id", "vaknummer", "naam", "name"),
    "mechanism": ("mechanisme", "faalmechanisme"),
    "traject": TRAJECT_NAMES,
    "from": ("from_m", "van", "m_start"),
    "to": ("to_m", "tot", "m_eind"),
    **dict.fromkeys((*RESULTS, *FACTS, "sensitive_fraction"), ()),
    **dict.fromkeys((*MODEL_ROLES, *PIPING_ROLES, *GRASS_ROLES), ()),
}
_REAL_ZEROS = (*FACTS, "sensitive_fraction", *PIPING_ROLES, "wave_growth", "crest_level")
YES_NO = {
    **dict.fromkeys(("true", "yes", "waar", "ja", "1", "y", "j"), True),
    **dict.fromkeys(("false", "no", "onwaar", "nee", "0", "n"), False),
}
_COLUMNS = {
    **dict.fromkeys(("mechanism", "section_id", "traject", "category", "judgement"), object),
    **dict.fromkeys(
        ("from_m", "to_m", "p_ref", "entry_point", "exit_point", "model_factor"), float
    ),
    "block": int,
    "geometry": object,
}


def no_sections() -> pd.DataFrame:
    return pd.DataFrame({name: np.empty(0, kind) for name, kind in _COLUMNS.items()})


def read_block(reading: Reading, number: int) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The sections of one [[sections]] block, and the user's columns with the same index."""
    block = reading.project.sections[number]
    found = _tables(reading, f"sections {block.mechanism}", block, block)
    apart = _tables(reading, f"results {block.mechanism}", block.results, block)
    _check_keys(reading, block, [*found, *apart])
    columns = pd.concat([table.own_columns() for table in found], ignore_index=True)
    own_values, joined_values = _divided_values(block, apart)
    found = [with_values(table, own_values) for table in found]
    parts = [_places(reading, table, block) for table in found]
    sections = along_lines(reading, pd.concat(parts, ignore_index=True), str(found[0]))
    if block.results is None:
        results = pd.concat([read_results(reading, t, block) for t in found], ignore_index=True)
    else:
        stated = [(table, _stated(reading, table, block, joined_values)) for table in apart]
        ids, aliases = sections["section_id"], other_names(found)
        results, more = join_results(reading, block, block.results, stated, ids, aliases)
        columns = columns.join(more.rename(columns={name: f"{name}_result" for name in columns}))
    if both := [name for name in results if name in sections]:
        sections = sections.assign(**sections[both].combine_first(results[both]))
    sections = sections.join(results.drop(columns=both), how="outer")
    if block.results is None or "piping" not in results:
        group = scenario_groups(sections, _place_of(sections))
        sections = with_scenarios_merged(reading, sections, group, sections["section_id"])
    sections = sections.assign(
        mechanism=block.mechanism, block=number, model_factor=block.model_factor
    )
    sections = _with_default_result(reading, sections.astype(_COLUMNS), block)
    sections["category"] = sections["category"].mask(sections["category"] == DOMINANT)
    if ids := some(sections.loc[_lacks_result(sections), "section_id"]):
        reading.issues.add("warning", say.WITHOUT_RESULT(mechanism=block.mechanism, ids=ids))
    return sections, columns.loc[sections.index]


def _tables(reading: Reading, name: str, spec: File | None, block: SectionBlock) -> list[Table]:
    """The rows of the block's mechanism in each file."""
    if spec is None:
        return []
    paths = [path for pattern in spec.path for path in matching(pattern)]
    if spec.layer or not any(map(is_vrtool, paths)):
        return [_of_mechanism(t, block, spec) for t in tables(reading, name, [spec], ROLES)]
    if others := [path for path in paths if not is_vrtool(path)]:
        raise InputError(f"{others[0]}: is no VRTOOL database. Give it a block of its own.")
    return [vrtool_table(reading, name, p, spec, block) for p in find_files(reading, name, spec)]


def _check_keys(reading: Reading, block: SectionBlock, found: list[Table]) -> None:
    place = f"{reading.project.path}: sections {block.mechanism}"
    for role in block.values:
        if role not in ROLES:
            raise InputError(f"{place}: `values` has no role '{role}'. {suggest(role, ROLES)}")
    if block.year is not None and not any(is_vrtool(table.source.path) for table in found):
        raise InputError(f"{place}: only a VRTOOL database has a `year`. Leave it out.")
    if block.models and not block.models.is_dir():
        raise InputError(f"{place}: `models`: there is no folder {block.models}. Correct the path.")
    names_models = "model" in block.values or any("model" in table.columns for table in found)
    if block.models and not (names_models and block.mechanism in ("STBI", "STBU")):
        raise InputError(
            f"{place}: `models` is for STBI and STBU, from a VRTOOL database or with a column "
            "`model` that names the files. Add that column, or leave `models` out."
        )


def _stated(reading: Reading, table: Table, block: SectionBlock, values: Values) -> pd.DataFrame:
    """All that a separate table of results says of its sections."""
    results = read_results(reading, table, block)
    return results.join(_facts(reading, with_values(table, values), block))


def _with_default_result(
    reading: Reading, sections: pd.DataFrame, block: SectionBlock
) -> pd.DataFrame:
    """A result in `values` is for the sections that state none in any form, nor are dominant."""
    stated = {role: value for role, value in block.values.items() if role in RESULTS}
    if not stated:
        return sections
    table = values_as_table(reading.project.path, stated)
    result = read_results(reading, table, block)
    if "safety_factor" in stated and _has_regional(reading):  # which compares the factor itself
        result["safety_factor"] = table.number("safety_factor")
        sections = sections.reindex(columns=sections.columns.union(result.columns, sort=False))
    bare = _lacks_result(sections)
    if ids := some(sections.loc[bare, "section_id"]):
        reading.issues.add("info", say.RESULT_OF_VALUES(mechanism=block.mechanism, ids=ids))
    return sections.assign(**{n: sections[n].mask(bare, result[n].item()) for n in result})


def _has_regional(reading: Reading) -> bool:
    return any(traject.ipo_class for traject in reading.project.trajects)


def _lacks_result(sections: pd.DataFrame) -> pd.Series:
    return sections[["p_ref", "category", "judgement"]].isna().all(axis=1)


def _divided_values(block: SectionBlock, results: list[Table]) -> tuple[Values, Values]:
    """The facts in `values` for the table of sections, and those for the table of results."""
    there = {role for table in results for role in table.columns} - {"id", "traject", "from", "to"}
    there |= {*MODEL_ROLES} if "model" in there else set()
    there |= {*PIPING_ROLES, "entry_point", "exit_point"} if "d70" in there else set()
    facts = {role: value for role, value in block.values.items() if role not in RESULTS}
    return (
        {role: value for role, value in facts.items() if role not in there},
        {role: value for role, value in facts.items() if role in there},
    )


def _place_of(sections: pd.DataFrame) -> list[pd.Series]:
    """What the rows of one section have in common. A row without a line takes the one above it."""
    lines = pd.Series(shapely.to_wkb(sections["geometry"].to_numpy(object)), sections.index)
    lines = lines.groupby(sections["section_id"]).ffill()
    return [lines, *(sections[name] for name in ("section_id", "traject", "from_m", "to_m"))]


def _of_mechanism(table: Table, block: SectionBlock, spec: File) -> Table:
    """Of a long table, the rows of the block's mechanism, unless `where` has chosen them."""
    codes = [bare_name(name) for name in ALL_MECHANISMS]
    names = table.understood("mechanism", lambda cell: bare_name(cell) in codes).map(bare_name)
    own = names == bare_name(block.mechanism)
    if own.any():
        return table.subset(own)
    if table.given is not None and "mechanism" not in map(bare_name, spec.where):  # an export
        held = some(table.text("mechanism").dropna().unique())
        raise InputError(
            f"{table}: has no results of {block.mechanism}, only of {held}. If one of those is "
            'meant, choose it with where = { mechanism = "..." }.'
        )
    others = names.isin(codes)
    table.refuse(others, "mechanism", f"is not {block.mechanism}, and no row is. Check the block")
    return table


def _places(reading: Reading, table: Table, block: SectionBlock) -> pd.DataFrame:
    table.require("id")
    known = [traject.id for traject in reading.project.trajects]
    ids, trajects = table.ids(), table.understood("traject", known.__contains__)
    table.refuse(ids.isna(), "id", "is no id. Give every section one")
    if len(known) == 1 and trajects.nunique() == 1:
        trajects = pd.Series(known[0], index=ids.index)
    places = pd.DataFrame(
        {"section_id": ids, "traject": trajects, "from_m": np.nan, "to_m": np.nan}
    )
    if isinstance(table.rows, gpd.GeoDataFrame) and (table.rows.geom_type != "Point").any():
        places["geometry"] = shapely.make_valid(table.geometry())
        places["traject"] = trajects.where(trajects.isin(known))
    else:
        table.require("from", "to", *(["traject"] if len(known) > 1 else []))
        places = places.assign(geometry=None, from_m=table.number("from"), to_m=table.number("to"))
        for role in ("from", "to"):
            table.refuse(places[f"{role}_m"].isna(), role, "is no chainage. Give it in metres")
        if trajects.isna().all():
            places["traject"] = known[0]
    return places.join(_facts(reading, table, block))


def _facts(reading: Reading, table: Table, block: SectionBlock) -> pd.DataFrame:
    """All that a section states besides its place and its result."""
    doubt_zeros(table, _REAL_ZEROS, reading.issues)
    points = pd.DataFrame({role: table.number(role) for role in ("entry_point", "exit_point")})
    for role, side in (("entry_point", -1), ("exit_point", 1)):
        table.refuse(
            points[role].notna() & ~(side * points[role]).between(-25, 5000),
            role,
            "is not on its side of the dike. Give an offset in metres, negative toward the water",
        )
    if "sensitive_fraction" in table.columns:
        points["sensitive_fraction"] = share = table.number("sensitive_fraction")
        table.refuse((share < 0) | (share > 1), "sensitive_fraction", "is not from 0 to 1")
    if _has_regional(reading):
        read = {"number": table.number, "text": table.text}
        for role in (role for role in FACTS if role in table.columns):
            points[role] = (
                read[FACTS[role]](role) if FACTS[role] in read else table.choice(role, YES_NO)
            )
    if block.mechanism == "GEKB":
        points = points.assign(**grass_facts(reading, table))
    points = points.assign(**geotechnics(reading, table, block))
    return points if table.given is None else points.assign(**table.given)
