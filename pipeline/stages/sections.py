"""The sections of a run: where they lie, and their category without the objects."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from assessment.categories import (
    ASSUMED_N,
    LENGTH_EFFECT,
    OMEGA,
    category,
    category_bounds,
    length_factor,
)
from assessment.terms import NO_CATEGORY
from geo.reference_line import ReferenceLine
from geo.sections import SLIVER_M, gaps_and_overlaps, section_spans
from pipeline.errors import InputError
from pipeline.inputs import Inputs
from pipeline.inputs.project import Project
from pipeline.support.issues import Issues

# How WBI2017 classes the result of a mechanism that has no probability.
_JUDGED = {"sufficient": "IIv", "insufficient": "Vv"}


@dataclass(frozen=True)
class Sections:
    table: pd.DataFrame  # a row per section, mechanism and traject
    columns: pd.DataFrame  # the user's own, with the same index
    spans: pd.DataFrame  # section (row of the table), mechanism, traject, from_m, to_m
    bounds: np.ndarray  # of the categories per section, and a last row of NaN for "no section"


def place_sections(project: Project, inputs: Inputs, issues: Issues) -> Sections:
    lines, given = inputs.lines, inputs.sections
    spans = section_spans(lines, given)
    # The overshoot of a section into the next traject is a matter of drawing.
    lengths = (spans["to_m"] - spans["from_m"]).groupby([spans["section"], spans["traject"]])
    length = lengths.transform("sum")
    longest = length.groupby(spans["section"]).transform("max")
    spans = spans[(length > SLIVER_M) | (length == longest)]

    keys = ["section", "traject"]
    placed = spans.groupby(keys, as_index=False).agg(from_m=("from_m", "min"), to_m=("to_m", "max"))
    astray = given[~given.index.isin(placed["section"])]
    for row in astray.itertuples():
        issues.add(
            "warning",
            f"{row.mechanism} section '{row.section_id}' does not lie along a reference line, so "
            "no object gets its result. Check its geometry, chainage and traject.",
        )
    home = astray["traject"].fillna(next(iter(lines))) if len(lines) == 1 else astray["traject"]
    placed = pd.concat([placed, pd.DataFrame({"section": astray.index, "traject": home})])
    placed = placed.sort_values(keys, ignore_index=True)

    own = pd.DataFrame(given.drop(columns=["geometry", "traject", "from_m", "to_m"]))
    table = placed.join(own, on="section")
    if "safety_factor" in table:  # its probability is calibrated for primary dikes only
        regional = table["traject"].isin([t.id for t in project.trajects if t.ipo_class])
        table.loc[regional & table["safety_factor"].notna(), "p_ref"] = np.nan
    table = table.join(_requirements(project, table, lines, issues))
    if "sensitive_fraction" in table:  # for the assembly; the traject's N keeps the block's a
        table["a"] = table["sensitive_fraction"].fillna(table["a"])
    bounds = category_bounds(*(table[k] for k in ("signal_norm", "lower_limit", "omega", "N")))
    table["category_ref"] = _categories(table, bounds, issues)
    spans = spans.merge(table[[*keys, "mechanism"]].reset_index(names="row"), on=keys)
    spans = spans.drop(columns="section").rename(columns={"row": "section"})
    _report_coverage(spans, lines, issues)
    columns = inputs.section_columns.loc[table.pop("section")].reset_index(drop=True)
    return Sections(table, columns, spans, np.vstack([bounds, np.full(5, np.nan)]))


def _requirements(
    project: Project, table: pd.DataFrame, lines: dict[str, ReferenceLine], issues: Issues
) -> pd.DataFrame:
    """The norms, ω, a, b and N of each section, from its block and its traject."""
    names = ["signal_norm", "lower_limit", "omega", "a", "b", "N"]
    found = pd.DataFrame(np.nan, index=table.index, columns=names).assign(level=None)
    for number, block in enumerate(project.sections):
        mechanism = block.mechanism
        a, b = LENGTH_EFFECT.get(mechanism, (np.nan, np.nan))
        a, b = (a if block.a is None else block.a), block.b or b
        omega = block.omega or OMEGA.get(mechanism, np.nan)
        found.loc[table["block"] == number, "level"] = block.level
        for traject in project.trajects:
            rows = (table["block"] == number) & (table["traject"] == traject.id)
            if traject.ipo_class or not rows.any():
                continue
            n = block.N or length_factor(a, b, traject.length_m or lines[traject.id].length)
            needed = table.loc[rows, "p_ref"].notna().any()
            if np.isnan(n) and mechanism in ASSUMED_N and needed:
                n = ASSUMED_N[mechanism]
                issues.add(
                    "warning",
                    f"{mechanism} of traject {traject.id}: N = {n:g} is assumed, the safe end of "
                    "the official 1 to 3. Give the traject's own N in its [[sections]] block.",
                )
            if needed and np.isnan(omega * n):
                raise InputError(
                    f"{project.path}: [[sections]] block {number + 1}: {mechanism} has no standard "
                    "requirement to class a probability by. Set `omega` and `N` in the block, or "
                    "give each section a `category` or a `judgement`."
                )
            found.loc[rows, names] = [traject.signal_norm, traject.lower_limit, omega, a, b, n]
    return found


def _categories(table: pd.DataFrame, bounds: np.ndarray, issues: Issues) -> pd.Series:
    computed = pd.Series(category(table["p_ref"], bounds), index=table.index, dtype=object)
    computed = computed.mask(computed == NO_CATEGORY)
    stated = table["category"].astype(object).mask(table["category"] == NO_CATEGORY)
    for row in table[computed.notna() & stated.notna() & (computed != stated)].itertuples():
        issues.add(
            "warning",
            f"{row.mechanism} section '{row.section_id}' is given category {row.category}, but its "
            f"probability is in {computed[row.Index]}, which is used. Check the norms, ω and N.",
        )
    judged = table["judgement"].map(_JUDGED).astype(object)
    return computed.fillna(stated).fillna(judged).fillna(NO_CATEGORY).astype("str")


def _report_coverage(spans: pd.DataFrame, lines: dict[str, ReferenceLine], issues: Issues) -> None:
    for (mechanism, traject), own in spans.groupby(["mechanism", "traject"]):
        for start, end, count in gaps_and_overlaps(own, lines[traject].length).to_numpy():
            if end - start > SLIVER_M:
                what = (
                    "sections overlap; the worse one counts there"
                    if count
                    else "a gap without a section; objects there have no reference"
                )
                place = f"{mechanism} of traject {traject}, chainage {start:.0f} to {end:.0f} m"
                issues.add("warning", f"{place}: {what}.")
