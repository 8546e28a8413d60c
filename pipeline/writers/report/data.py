"""The tables of a result, packed by column for a page. templates/data.js unpacks them."""

import base64
import json
import zlib
from typing import Any

import numpy as np
import pandas as pd
import shapely

from geo.dike import LINE_TYPES
from pipeline.support.dutch import in_dutch
from pipeline.support.words import words
from pipeline.writers import legends
from pipeline.writers.entry_names import name_entries
from pipeline.writers.report.grounds import KEY, high_r
from pipeline.writers.report.map_data import map_tables

_OF_OBJECT = """verdict risk_class governing_mechanism mechanisms_not_assessed traject chainage_m
    offset_m ground_level_m crest_width_m inner_slope outer_slope retaining_height_m"""
_OF_KIND = {
    "tree": "zone height_m stem_diameter_m crown_diameter_m nearest_tree_m solitary",
    "building": "zones footprint_m2 foundation cellar_depth_m",
}
_OF_PROFILE = [f"{name}_m" for name in ("start", *LINE_TYPES, "offset_from", "offset_to")]
_OF_PROFILE += ["profile_source"]
_TABLES = {
    "results": """mechanism zone section_id p_ref category_ref event_tree r_simple risk_class
        verdict_simple cluster_id detailed_method r_detailed p_with category_with verdict reason
        r_low r_high passes_by waits_for hangs_on override_verdict override_reason""",
    "calculated": """mechanism factor_without factor_standing factor_failed required_factor
        factor_mild factor_plane doubt assumed factor_with_mild factor_with_cautious required_mild
        r_standing r_failed r verdict model model_x active_x active_z tangent_z passive_x
        passive_z entry_x exit_x r_standing_low r_failed_low""",
    "load_lines": "traject section_id basis reference_level_m discharge level_m probability",
    "measures": """rank mechanism section_id step steps action cause r r_after category_after gain
        section_passes prune_to_m""",
    "survey": "rank fact mechanism section_id objects passes in_words also_waits_for address",
    "sections": """traject mechanism section_id from_m to_m p_ref factor_ref category_ref objects r
        p_with category_with p_added""",
    "clusters": """cluster_id mechanism object_type zone objects sections governing_object_id
        section_highest section_lowest r_detailed sections_decided""",
    "worklist": "cluster_id mechanism section_id object_type zone situation object_id p_ref",
    "robustness": "rank kind object_type subject estimate value worse verdicts objects",
    "overrides": "object_id mechanism verdict reason author status lapsed_because",
    "models": """mechanism section_id model calculation method probability stored_factor factor
        model_inner_crest model_inner_toe model_outer_crest model_outer_toe problem drawing fit""",
    "issues": "severity object_id message",
    "catalogue": """id object_type mechanism zone solitary load_event conditions event_tree r basis
        reason""",
    "trajects": "traject length_m",
}
_PER_OBJECT = ("results", "calculated", "measures", "survey", "issues")
SENTENCE_COLUMNS = (  # ours, unlike the reason of an override
    ("results", "reason"),
    ("catalogue", "reason"),
    ("issues", "message"),
    ("overrides", "lapsed_because"),
    ("models", "problem"),
    ("survey", "in_words"),
    ("calculated", "doubt"),
    ("calculated", "assumed"),
)
_LEGENDS = {
    "verdict": legends.VERDICTS,
    "zone": legends.ZONES,
    "category": legends.CATEGORIES,
    "permit": legends.PERMITS,
    "action": legends.ACTIONS,
    "change": legends.CHANGES,
}


def page_words(language: str) -> dict[str, dict[str, str]]:
    known = words(language)
    on_maps = {
        value: getattr(key, language)
        for name, keys in _LEGENDS.items()
        for value, key in keys.items()
        if name != "category"
    }
    return known | {"values": on_maps | known["values"]}


def page_data(
    layers: dict[str, pd.DataFrame], language: str, with_map: bool = True
) -> dict[str, Any]:
    objects = _objects(layers)
    index = pd.MultiIndex.from_frame(objects[KEY])
    profiles = layers["profiles"].set_index(KEY).reindex(index)
    tables = {
        "objects": objects.drop(columns="geometry").join(profiles.filter(_OF_PROFILE), on=KEY)
    }
    for name in _TABLES.keys() & layers.keys():
        tables[name] = pd.DataFrame(layers[name]).filter(_TABLES[name].split())
        if name in _PER_OBJECT:
            tables[name]["object"] = index.get_indexer(pd.MultiIndex.from_frame(layers[name][KEY]))
    tables["results"]["high_r"] = high_r(layers["results"])
    tables["catalogue"]["in_use"] = tables["catalogue"]["id"].isin(
        set(tables["results"]["event_tree"].unique())
    )
    name_entries(tables, page_words(language))
    tables["profile_points"], tables["objects"]["points"] = _profile_points(profiles["geometry"])
    if with_map:
        places, tables["shapes"], tables["shape_points"] = map_tables(layers, objects)
        tables["objects"] = tables["objects"].join(places)

    packed = bytearray()
    described = {
        name: {
            c: _pack(table[c], packed, language == "nl" and (name, c) in SENTENCE_COLUMNS)
            for c in table
        }
        for name, table in sorted(tables.items())
    }
    return {
        "language": language,
        "words": page_words(language),
        "legends": {
            name: {value: [key.colour, getattr(key, language)] for value, key in keys.items()}
            for name, keys in _LEGENDS.items()
        },
        "deepest_cellar_m": _deepest_cellar(layers["run_info"]),
        "tables": described,
        "packed": base64.b64encode(zlib.compress(packed, 1)).decode(),
    }


def _deepest_cellar(run_info: pd.DataFrame) -> float:
    """What the run took an unknown cellar to be. Without that setting it was 2.5 m."""
    settings = json.loads(run_info.set_index("key")["value"].get("settings", "{}"))
    return settings.get("deepest_cellar_m", 2.5)


def _objects(layers: dict[str, pd.DataFrame]) -> pd.DataFrame:
    """Trees and buildings together, with none of the user's own columns."""
    info = set(layers["run_info"]["key"])
    # In a result without these inputs, columns of these names would be the user's.
    optional = []
    if "robustness" in layers:
        optional.append("fragile")
    if "overrides" in layers:
        optional.append("override_verdict")
    if "fingerprint:point_clouds" in info:
        optional += ["scan_status", "height_m"]
    parts = []
    for kind, own in _OF_KIND.items():
        own += " max_height_m" * (kind == "tree" and "survey" in layers)
        names = dict.fromkeys(["object_id", *f"{_OF_OBJECT} {own}".split(), *optional, "geometry"])
        rows = pd.DataFrame(layers[f"{kind}s"][list(names)]).rename(columns={"zones": "zone"})
        parts.append(rows.assign(object_type=kind))
    return pd.concat(parts, ignore_index=True)


def _profile_points(lines: pd.Series) -> tuple[pd.DataFrame, np.ndarray]:
    """Steps along and up from each point to the next, in cm; and the number of points per line."""
    xyz, line = shapely.get_coordinates(lines.to_numpy(), include_z=True, return_index=True)
    known = np.isfinite(xyz[:, 2])
    xyz, line = xyz[known], line[known]
    counts = np.bincount(line, minlength=len(lines))
    first = (counts.cumsum() - counts)[line]
    along = np.hypot(*(xyz[:, :2] - xyz[first, :2]).T)
    steps = np.diff(np.round(100 * np.c_[along, xyz[:, 2]]).astype(int), axis=0, prepend=0)
    return pd.DataFrame(steps, columns=["along", "up"]), counts


def _pack(column: pd.Series, packed: bytearray, dutch: bool) -> dict[str, Any]:
    """Add a column as 4-byte numbers: its own, or positions in a list of its distinct values."""
    described: dict[str, Any] = {"at": len(packed), "length": len(column)}
    if column.dtype.kind == "f":
        values, described["type"] = _singles(column), "float"
    elif column.dtype.kind in "iu" and not column.hasnans:
        values = np.ascontiguousarray(column, "<i4")
    else:
        codes, distinct = pd.factorize(column)
        values, described["values"] = codes.astype("<i4"), distinct.tolist()
        if dutch:
            described["values"] = in_dutch(described["values"])
    # All first bytes, then all second ones and so on: those compress far better.
    packed += values.view("u1").reshape(-1, 4).T.tobytes()
    return described


def _singles(column: pd.Series) -> np.ndarray:
    """As float32. The r on a reference probability of 0 can be beyond that."""
    return column.to_numpy(float, na_value=np.nan).clip(max=1e38).astype("<f4")
