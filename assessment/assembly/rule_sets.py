"""One traject, with its objects, by an official set of rules."""

from typing import Any

import numpy as np
import pandas as pd

from assessment import categories
from assessment.assembly import official
from assessment.assembly.combine import grade, independent_sum
from assessment.assembly.traject import CORRELATED
from assessment.terms import CATEGORIES, NO_CATEGORY


def apply_rules(
    rules: str, sections: pd.DataFrame, assembly: pd.DataFrame, traject: dict[Any, Any]
) -> dict[str, pd.DataFrame]:
    """The tables `official` and `layout` by "wbi2017" or "boi2023".

    `assembly` and `sections` (joined with its ranking, and with omega and N, which may be NaN)
    are those of `assemble_run`, for this traject.
    """
    s, o, length = traject["signal_norm"], traject["lower_limit"], traject["length_m"]
    partial = dict(zip(assembly["mechanism"], assembly["partial"], strict=True))
    boi = rules == "boi2023"
    rows, classed = [], []
    for name, own in sections.groupby("mechanism", sort=False):
        omega, n = _factors(str(name), own, length)
        p = own["p_section_with"].to_numpy()
        profile = np.minimum(own["p_ref"] * np.fmax(own["r"], 1), 1)
        label = None
        if boi:
            classes = [official.boi_class(x, s, o) for x in p]
            total = official.boi_mechanism(p, profile, "P2" if name in CORRELATED else "P1", n)
        else:
            classes = list(categories.category(profile, categories.category_bounds(s, o, omega, n)))
            if name in official.PROBABILISTIC:
                total = official.wbi_mechanism(p, len(p) if np.isnan(n) else n)
                label = official.wbi_category(total, s, o, omega)
            else:
                known = [CATEGORIES.index(c) for c in classes if c != NO_CATEGORY]
                total = np.nan
                label = official.MECHANISM_CATEGORIES[max(known)] if known else "VIIt"
        if np.isnan(p).all():
            total = np.nan
        if label and partial[name] and label not in ("IVt", "Vt", "VIt"):
            label = "VIIt"
        rows.append((name, total, label, partial[name] or label == "VIIt"))
        unknown = "D" if boi else NO_CATEGORY
        classed.append(own.assign(**{"class": np.where(own["r"].isna(), unknown, classes)}))

    table = pd.DataFrame(rows, columns=["mechanism", "probability", "class", "partial"])
    numeric = table[table["probability"].notna()]
    incomplete = bool(partial["all"] or table["partial"].any())
    if boi:
        total = official.boi_traject(numeric["probability"], numeric["mechanism"].isin(CORRELATED))
        label = grade(total, s, o, incomplete)
    else:
        total = independent_sum(numeric["probability"])
        others = table["class"][~table["mechanism"].isin(official.PROBABILISTIC)]
        joint = official.wbi_category(total, s, o, official.JOINT_OMEGA)
        label = official.wbi_grade([joint, *others], incomplete)
    table.loc[len(table)] = ["all", total if len(numeric) else np.nan, label, incomplete]
    order = (*official.BOI_CLASSES, "D") if boi else (*CATEGORIES, NO_CATEGORY)
    layout = official.combined_layout(pd.concat(classed), length, order)
    return {"official": table, "layout": layout}


def _factors(name: str, sections: pd.DataFrame, length_m: float) -> tuple[float, float]:
    """ω and N: the strictest that are given, or else the defaults."""
    omega, n = sections["omega"].min(), sections["N"].max()
    if np.isnan(n) and name in categories.LENGTH_EFFECT:
        a, b = categories.LENGTH_EFFECT[name]
        own = sections["a"].fillna(a) / sections["b"].fillna(b)
        n = categories.length_factor(own.max(), 1, length_m)
    elif np.isnan(n) and name in CORRELATED:
        n = categories.ASSUMED_N.get(name, max(categories.ASSUMED_N.values()))
    return categories.OMEGA.get(name, np.nan) if np.isnan(omega) else omega, n
