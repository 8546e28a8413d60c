"""The sections of a run: where they lie, and their category without the objects."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from assessment.categories import (
    BOI_NAMES,
    NOT_RELEVANT,
    category_bounds,
    reference_categories,
    requirement,
)
from geo.reference_line import ReferenceLine
from geo.sections import SLIVER_M, gaps_and_overlaps, section_spans
from pipeline.errors import InputError
from pipeline.inputs import Inputs
from pipeline.inputs.project import Project
from pipeline.support.issues import Issues
from pipeline.support.messages import sections as say

_KEYS = ["section", "traject"]


@dataclass(frozen=True)
class Sections:
    table: pd.DataFrame  # a row per section, mechanism and traject
    columns: pd.DataFrame  # the user's own, with the same index
    spans: pd.DataFrame  # section (row of the table), mechanism, traject, from_m, to_m
    bounds: np.ndarray  # of the categories per section, and a last row of NaN for "no section"


def place_sections(project: Project, inputs: Inputs, issues: Issues) -> Sections:
    lines, given = inputs.lines, inputs.sections
    spans = _without_overshoots(section_spans(lines, given))
    places = _places(given, spans, lines, issues)
    stated = pd.DataFrame(given.drop(columns=["geometry", "traject", "from_m", "to_m"]))
    table = places.join(stated, on="section")
    if "safety_factor" in table:  # its probability is calibrated for primary dikes only
        regional = table["traject"].isin([t.id for t in project.trajects if t.ipo_class])
        table.loc[regional & table["safety_factor"].notna(), "p_ref"] = np.nan

    table = table.join(_requirements(project, table, lines, issues))
    if "sensitive_fraction" in table:  # for the assembly; the traject's N keeps the block's a
        table["a"] = table["sensitive_fraction"].fillna(table["a"])
    bounds = category_bounds(table["signal_norm"], table["lower_limit"], table["omega"], table["N"])
    # Where probabilities are classed at all, BOI assembles "not relevant" as 0.
    irrelevant = (table["category"] == NOT_RELEVANT) & ~np.isnan(bounds).any(axis=1)
    table["p_ref"] = table["p_ref"].mask(irrelevant & table["p_ref"].isna(), 0.0)
    table["category_ref"] = _categories(table, bounds, issues)

    # From here on, `section` is a row of the table and no longer one of the input.
    spans = spans.merge(table[[*_KEYS, "mechanism"]].reset_index(names="row"), on=_KEYS)
    spans = spans.drop(columns="section").rename(columns={"row": "section"})
    _report_coverage(spans, lines, issues)
    columns = inputs.section_columns.loc[table.pop("section")].reset_index(drop=True)
    no_section = np.full(bounds.shape[1], np.nan)
    return Sections(table, columns, spans, np.vstack([bounds, no_section]))


def _without_overshoots(spans: pd.DataFrame) -> pd.DataFrame:
    """The overshoot of a section into the next traject is a matter of drawing."""
    lengths = (spans["to_m"] - spans["from_m"]).groupby([spans["section"], spans["traject"]])
    in_traject = lengths.transform("sum")
    longest = in_traject.groupby(spans["section"]).transform("max")
    return spans[(in_traject > SLIVER_M) | (in_traject == longest)]


def _places(
    given: pd.DataFrame, spans: pd.DataFrame, lines: dict[str, ReferenceLine], issues: Issues
) -> pd.DataFrame:
    """A row per section and traject. A section that lies along no line has no chainage."""
    placed = spans.groupby(_KEYS, as_index=False).agg(
        from_m=("from_m", "min"), to_m=("to_m", "max")
    )
    astray = given[~given.index.isin(placed["section"])]
    if astray.empty:
        return placed
    for row in astray.itertuples():
        issues.add("warning", say.ASTRAY(mechanism=row.mechanism, section=row.section_id))
    traject = astray["traject"].fillna(next(iter(lines))) if len(lines) == 1 else astray["traject"]
    unplaced = pd.DataFrame({"section": astray.index, "traject": traject})
    return pd.concat([placed, unplaced]).sort_values(_KEYS, ignore_index=True)


def _requirements(
    project: Project, table: pd.DataFrame, lines: dict[str, ReferenceLine], issues: Issues
) -> pd.DataFrame:
    """The norms, ω, a, b and N of each section, from its block and its traject.

    What the block leaves open may be stated by its file, in the columns `source_...`.
    """
    source = table.reindex(columns=[f"source_{n}" for n in ("omega", "a", "b", "N", "length_m")])
    # Like a probability, a BOI class gets its category from the requirement.
    classed = table["p_ref"].notna() | table["category"].isin(set(BOI_NAMES) - {NOT_RELEVANT})
    names = ["signal_norm", "lower_limit", "omega", "a", "b", "N"]
    columns = pd.DataFrame(np.nan, index=table.index, columns=names).assign(level=None)
    for number, block in enumerate(project.sections):
        mechanism, in_block = block.mechanism, table["block"] == number
        columns.loc[in_block, "level"] = block.level
        if "source_level" in table and "level" not in block.model_fields_set:
            columns.loc[in_block & table["source_level"].notna(), "level"] = table["source_level"]
        for traject in project.trajects:
            rows = in_block & (table["traject"] == traject.id)
            if traject.ipo_class or not rows.any():
                continue
            has_probabilities = classed[rows].any()
            stated = source[rows].astype(float).max().dropna()
            required = requirement(
                mechanism,
                traject.length_m or max(lines[traject.id].length, stated.get("source_length_m", 0)),
                omega=block.omega or stated.get("source_omega"),
                a=stated.get("source_a") if block.a is None else block.a,
                b=block.b or stated.get("source_b"),
                n=block.N or stated.get("source_N"),
                has_probabilities=has_probabilities,
            )
            if required.n_assumed:
                message = say.N_ASSUMED(mechanism=mechanism, traject=traject.id, n=required.n)
                issues.add("warning", message)
            if has_probabilities and not required.complete:
                raise InputError(
                    f"{project.path}: [[sections]] block {number + 1}: {mechanism} has no standard "
                    "requirement to class a probability by. Set `omega` and `N` in the block, or "
                    "give each section a `category` of WBI2017 or a `judgement`."
                )
            norms = [traject.signal_norm, traject.lower_limit]
            columns.loc[rows, names] = [*norms, required.omega, required.a, required.b, required.n]
    return columns


def _categories(table: pd.DataFrame, bounds: np.ndarray, issues: Issues) -> pd.Series:
    categories = reference_categories(table, bounds)
    for row in table.index[categories["contradicted"]]:
        message = say.OTHER_CATEGORY(
            mechanism=table.at[row, "mechanism"],
            section=table.at[row, "section_id"],
            stated=table.at[row, "category"],
            computed=categories.at[row, "category_ref"],
        )
        issues.add("warning", message)
    return categories["category_ref"]


def _report_coverage(spans: pd.DataFrame, lines: dict[str, ReferenceLine], issues: Issues) -> None:
    for (mechanism, traject), along in spans.groupby(["mechanism", "traject"]):
        for start, end, sections in gaps_and_overlaps(along, lines[traject].length).to_numpy():
            if end - start > SLIVER_M:
                what = say.OVERLAP() if sections else say.GAP()
                message = say.COVERAGE(
                    mechanism=mechanism, traject=traject, start=start, end=end, what=what
                )
                issues.add("warning", message)
