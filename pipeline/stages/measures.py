"""The fewest objects to remove or examine, for each section to pass."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from scipy.spatial import KDTree

from assessment.advice.gains import rank_measures
from assessment.primary.governing import worst_cases
from assessment.route import Method, what_if
from assessment.terms import OPEN
from pipeline.inputs.project import Project
from pipeline.stages.objects import solitude
from pipeline.stages.site import Site

_ROUNDS = 8  # of objects that fail once others have gone; a real project needs one or two
_NEEDED = [
    *("object", "object_type", "object_id", "solitary", "traject", "mechanism", "section"),
    *("section_id", "p_ref", "category_ref", "cluster_id", "r", "verdict_simple", "verdict"),
]
_SHOWN = [
    *("rank", "traject", "mechanism", "section_id", "step", "steps", "action", "cause"),
    *("object_type", "object_id", "verdict", "r", "r_after", "category_ref", "category_after"),
    *("gain", "section_passes"),
]


def measure_layer(
    project: Project,
    site: Site,
    method: Method,
    cases: pd.DataFrame,
    results: pd.DataFrame,
    sections: pd.DataFrame,
) -> gpd.GeoDataFrame:
    """`cases` are assessed. An override in `results` goes before their verdict."""
    objects, keys = site.objects.table, ["object", "mechanism"]
    overruled = results.dropna(subset="override_verdict").set_index(keys)["override_verdict"]
    cases = cases.loc[(cases["section"] >= 0) & cases["in_reach"], _NEEDED]
    cases = cases.join(overruled.rename("overruled"), on=keys)
    cases = cases.assign(verdict=cases["overruled"].fillna(cases["verdict"]))
    # Removing trees does not mend a regional dike that fails without them.
    cases = cases[cases["verdict_simple"] != "insufficient"]
    listed = _open(cases).assign(cause="verdict")
    listed = _with_solitary_spared(project, site, method, cases, listed)

    for _ in range(_ROUNDS):
        gone = np.unique(listed.loc[~objects["protected"][listed["object"]].to_numpy(), "object"])
        left = _without(project, site, method, cases, gone)
        more = _open(left)
        more = more[~_keys(more).isin(_keys(listed))]
        listed = pd.concat([listed, more.assign(cause="after_removal")], ignore_index=True)
        if more.empty:
            break

    listed["protected"] = objects["protected"][listed["object"]].to_numpy()
    felled = (listed["verdict"] == "insufficient") | (listed["cause"] == "frees_neighbour")
    listed["action"] = np.where(felled & ~listed["protected"], "remove", "examine")
    listed["cause"] = listed["cause"].mask(listed["protected"], "protected")
    stuck = listed.loc[listed["protected"], "section"]
    listed["section_passes"] = ~listed["section"].isin([*stuck, *more["section"]])
    staying = left[~_keys(left).isin(_keys(listed))].groupby("section")["r"].max().clip(lower=1)
    ranked = rank_measures(listed, staying, sections, method.bounds)
    places = shapely.centroid(objects["geometry"][ranked["object"]].to_numpy())
    shown = ranked[_SHOWN].round({"r": 3, "r_after": 3}).reset_index(drop=True)
    return gpd.GeoDataFrame(shown, geometry=places, crs=project.crs)


def _keys(rows: pd.DataFrame) -> pd.Series:
    return rows["section"] * 2**32 + rows["object"]


def _open(cases: pd.DataFrame) -> pd.DataFrame:
    """A row for each object that keeps a section from passing."""
    return worst_cases(cases[cases["verdict"].isin(OPEN)], ["section", "object"])


def _again(site: Site, method: Method, cases: pd.DataFrame, solitary: object) -> pd.DataFrame:
    again = what_if(site.cases.loc[cases.index].assign(solitary=solitary), method)
    return cases.assign(**again).assign(verdict=cases["overruled"].fillna(again["verdict"]))


def _without(
    project: Project, site: Site, method: Method, cases: pd.DataFrame, gone: np.ndarray
) -> pd.DataFrame:
    """The cases of the other objects, as a run without those that are gone would give them."""
    objects = site.objects.table
    cases = cases[~cases["object"].isin(gone)]
    alone = solitude(objects, objects["removed"] | objects.index.isin(gone), project)[1]
    solitary = pd.Series(alone[cases["object"]], cases.index)
    changed = solitary != cases["solitary"]
    # A tree that comes to stand alone gets another event tree, so its override lapses.
    lapses = changed & (cases["object_type"] == "tree") & (cases["overruled"] == "sufficient")
    cases = cases.assign(overruled=cases["overruled"].mask(lapses))
    if len(method.supplied) or not method.every_object:  # the next object takes over its cluster
        changed |= cases["cluster_id"].notna()
    if not changed.any():
        return cases
    return pd.concat([cases[~changed], _again(site, method, cases[changed], solitary[changed])])


def _with_solitary_spared(
    project: Project, site: Site, method: Method, cases: pd.DataFrame, listed: pd.DataFrame
) -> pd.DataFrame:
    """Take off the list each tree that passes once its neighbours have gone."""
    objects = site.objects.table
    grouped = listed[(listed["object_type"] == "tree") & ~listed["solitary"]]
    own = cases[_keys(cases).isin(_keys(grouped))]
    if own.empty:
        return listed
    alone = _again(site, method, own, True)
    # A supplied result belongs to a cluster, which a tree leaves when it comes to stand alone.
    still_open = alone["verdict"].isin(OPEN) | (alone["detailed_method"] == "supplied")
    # Nor is it a measure to let a tree slip through the simple assessment, against a calculation.
    still_open |= alone["calculated"] == "insufficient"
    hopeful = grouped[~_keys(grouped).isin(_keys(alone[still_open]))]

    trees = objects[(objects["object_type"] == "tree") & ~objects["removed"]].dropna(
        subset="geometry"
    )
    index = KDTree(shapely.get_coordinates(trees["geometry"].to_numpy()))
    xy = shapely.get_coordinates(objects["geometry"][hopeful["object"]].to_numpy())
    near = index.query_ball_point(xy, project.settings.solitary_distance_m + 0.0005)
    on_list = set(zip(listed["section"], listed["object"], strict=True))
    protected = set(objects.index[objects["protected"]])
    kept, cleared, added = set(protected), set(), []
    spared = np.zeros(len(hopeful), bool)
    # Greedily, with the fewest neighbours first: in a row, that keeps every second tree.
    rows = list(zip(hopeful["section"], hopeful["object"], near, strict=True))
    for n in np.lexsort(([len(row[2]) for row in rows], ~hopeful["object"].isin(protected))):
        section, tree, others = rows[n]
        neighbours = set(trees.index[others]) - {tree}
        extra = [other for other in neighbours if (section, other) not in on_list]
        # Felling a neighbour that passes is only worth it to save a protected tree.
        if tree in cleared or neighbours & kept or (extra and tree not in protected):
            continue
        spared[n] = True
        kept.add(tree)
        cleared |= neighbours
        added += [(n, other) for other in extra]
        on_list |= {(section, other) for other in extra}

    listed = listed[~_keys(listed).isin(_keys(hopeful[spared]))]
    saved = np.array(added, int).reshape(-1, 2)
    felled = objects.loc[saved[:, 1], "object_id"].to_numpy()
    extras = hopeful.iloc[saved[:, 0]].assign(object=saved[:, 1], object_id=felled, verdict=None)
    listed = pd.concat([listed, extras], ignore_index=True)
    frees = listed["object"].isin(cleared) & listed["section"].isin(hopeful["section"][spared])
    return listed.assign(cause=listed["cause"].mask(frees, "frees_neighbour"))
