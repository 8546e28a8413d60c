"""From two bounds to a verdict. This rule is ours; docs/bounds.md explains it.

A case is sufficient if its cautious bound passes, insufficient if its mild bound fails, and
otherwise open. So a value on the safe side can pass an object, but never fail it.
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import pandas as pd
from pandas.api.extensions import ExtensionArray

from assessment.categories import BOI_NAMES, Allowed, allowed_by, category_index
from assessment.columns import arrays, one_of, picked
from assessment.effects import NO_SHIFT, Gap
from assessment.method import Method
from assessment.primary.rules import SMALLEST, Passes, passes
from assessment.primary.situations import SITUATIONS
from assessment.reliability import WIDEST_BETA_GAP, beta_from_probability, probability_from_beta
from assessment.terms import CATEGORIES, NO_CATEGORY

_PARTS_OF_CLASS = 16  # in which a category is tried, if the section has no probability
_DEPTH_OF_IV = 1e-3  # Iv has no lower end. Its r is given down to this share of its upper end
_CATEGORIES = (*CATEGORIES, NO_CATEGORY)
_OBJECTS_IN_RESULT = Gap.RESULT_INCLUDES | Gap.BARE_DIKE


@dataclass(frozen=True)
class Harm:
    """One bound. Each table has a row per case and a column per situation."""

    chance: pd.DataFrame
    chance_alone: pd.DataFrame  # if the tree were solitary
    shift: pd.DataFrame  # of the section's β, by our calculation
    least_factor: pd.DataFrame  # on the section's probability, by an estimate or a supplied result

    def factors(self, p_ref: np.ndarray) -> np.ndarray:
        """P(failure | situation) / p_ref.

        The section's own β is shifted, so that its result stands and our model's bias cancels.
        """
        shift = self.shift.to_numpy()
        harmed = np.flatnonzero((shift != 0).any(axis=1))
        p, own = p_ref[harmed, None], shift[harmed]
        shifted = np.ones_like(shift, float)
        with_object = probability_from_beta(beta_from_probability(p) + own)
        shifted[harmed] = np.where(own == 0, 1.0, with_object / p)
        return np.maximum(shifted, self.least_factor.to_numpy())

    def r(self, p_ref: np.ndarray) -> np.ndarray:
        """r = Σ P(situation) × P(failure | situation) / p_ref (section 2.2.2).

        A tree in a group falls sooner, but earns no credit for that where it does more harm
        standing.
        """
        excess = self.factors(p_ref) - 1
        in_place, alone = (
            np.where(chance > 0, chance * excess, 0.0).sum(axis=1)
            for chance in (self.chance.to_numpy(), self.chance_alone.to_numpy())
        )
        return 1 + np.maximum(in_place, alone)


@dataclass(frozen=True)
class Bounds:
    """Of the cases in the index of `gaps`."""

    mild: Harm
    cautious: Harm
    plane: Harm  # the cautious bound, if each object ran along the whole dike
    gaps: pd.Series
    beta_without: pd.Series  # our own
    by_the_letter: pd.Series  # of section 2.2.3, as a supplied result is judged


@dataclass(frozen=True)
class _Reference:
    """What each case's section allows in one category. `steps` rise through its probabilities."""

    steps: list[np.ndarray]
    category: np.ndarray  # 0 for Iv
    bounds: np.ndarray


def judge(cases: pd.DataFrame, bounds: Bounds, method: Method) -> pd.DataFrame:
    """Per case of `bounds`: `r_low`, `r_high`, `verdict`, what it `passes_by`, and the `gaps`.

    Also whether the section's result is `contradicted`, its `beta_ref`, the categories that the
    two bounds lead to, `plane_passes`, and the cautious factor of each situation. A section with
    only a BOI class has that as its `class_ref`, and may be as good as its `category_best`.
    The mild factors are `standing_mild` and so on.
    """
    index, gaps = bounds.gaps.index, bounds.gaps.to_numpy()
    own = arrays(cases, ("section", "p_ref", "category_ref"), cases.index.get_indexer(index))
    allowed = allowed_by(own, method.sections, method.bounds)
    limits, p_ref = method.bounds[own["section"]], own["p_ref"].astype(float)
    references = _references(p_ref, allowed, limits)
    lowest, highest = references[0].steps[0], references[-1].steps[-1]
    letter, in_class = bounds.by_the_letter.to_numpy(), np.isnan(p_ref)

    ground = _passes_throughout(bounds.cautious, references, letter)
    # A result that counts objects may owe its category to them, so keeping that passes nothing.
    counts_objects = (gaps & _OBJECTS_IN_RESULT.value > 0) & ~letter
    ground = np.where(counts_objects & (ground != Passes.REQUIREMENT), Passes.NOT, ground)
    fails = np.all([_fails_throughout(bounds.mild, each, letter) for each in references], axis=0)
    # Iv goes down to where any shift passes. The class of a mere judgement is a convention.
    row = method.sections.index.get_indexer(own["section"])
    stated = np.append(method.sections["category"].to_numpy(object), [None])[row]
    fails &= ~(in_class & ((allowed.lowest == 0) | pd.isna(stated)))

    beta_ref = beta_from_probability(highest)
    has_effect = (bounds.cautious.shift.to_numpy() < -NO_SHIFT).any(axis=1)
    contradicted = has_effect & (bounds.beta_without.to_numpy() < beta_ref - WIDEST_BETA_GAP)
    sufficient = (ground != Passes.NOT) & ~contradicted
    verdicts = {"sufficient": sufficient, "insufficient": fails & ~contradicted}
    verdict = np.select(list(verdicts.values()), range(len(verdicts)), len(verdicts))

    # The same shift is a higher factor on a lower probability.
    r_low, r_high = bounds.mild.r(highest), bounds.cautious.r(lowest)
    grounds = [None if each == Passes.NOT else each.name.lower() for each in Passes]
    judged = {
        "r_low": np.fmin(r_low, r_high),
        "r_high": r_high,
        "verdict": picked([*verdicts, "assess_further"], verdict),
        "passes_by": picked(grounds, np.where(sufficient, ground, Passes.NOT)),
        "gaps": gaps | Gap.PROBABILITY.value * (in_class & (r_high > 1)),
        "contradicted": contradicted,
        "beta_ref": beta_ref,
        "class_ref": np.where(one_of(stated, BOI_NAMES), stated, own["category_ref"]),
        "category_best": picked(_CATEGORIES, allowed.best),
        "category_low": _category(bounds.mild.r(lowest) * lowest, limits),
        "category_high": _category(r_high * highest, limits),
        "plane_passes": _passes_throughout(bounds.plane, references, letter) != Passes.NOT,
    }
    factors = dict(zip(SITUATIONS, bounds.cautious.factors(lowest).T, strict=True))
    mild = zip(SITUATIONS, bounds.mild.factors(highest).T, strict=True)
    factors |= {f"{situation}_mild": factor for situation, factor in mild}
    return pd.DataFrame(judged | factors, index, copy=False)


def _category(probability: np.ndarray, bounds: np.ndarray) -> ExtensionArray:
    return picked(_CATEGORIES, category_index(np.minimum(probability, 1), bounds))


def _references(p_ref: np.ndarray, allowed: Allowed, bounds: np.ndarray) -> list[_Reference]:
    """One for each category that a BOI class spans. A case that spans fewer repeats its last."""
    parts = _PARTS_OF_CLASS if np.isnan(p_ref).any() else 1
    references = []
    for further in range((allowed.worst - allowed.best).max(initial=0) + 1):
        index = np.minimum(allowed.best + further, allowed.worst)
        lowest, highest = allowed.within(index, bounds)
        highest = highest.clip(SMALLEST)
        depth = np.where(p_ref == 0, 1, _DEPTH_OF_IV)
        lowest = np.where(lowest > 0, lowest, highest * depth)
        steps = [lowest * (highest / lowest) ** share for share in np.linspace(0, 1, parts + 1)]
        references.append(_Reference(steps, index, bounds))
    return references


def _passes_throughout(harm: Harm, references: list[_Reference], letter: np.ndarray) -> np.ndarray:
    """The weakest ground on which it passes, wherever the section's probability lies.

    Between two steps, r is at most that of the lower, and r × p at most that of the higher.
    """
    grounds = [
        passes(r_at_low, r_at_high * high, reference.category, reference.bounds, letter)
        for reference in references
        for (_, r_at_low), (high, r_at_high) in pairwise(_r_along(harm, reference.steps))
    ]
    return np.max(grounds, axis=0)


def _fails_throughout(harm: Harm, reference: _Reference, letter: np.ndarray) -> np.ndarray:
    """r is lowest at the highest probability, and r × p at the lowest. Neither may pass."""
    (lowest, r_at_lowest), (_, r) = _r_along(harm, [reference.steps[0], reference.steps[-1]])
    ground = passes(r, r_at_lowest * lowest, reference.category, reference.bounds, letter)
    return (ground == Passes.NOT) & np.isfinite(r)


def _r_along(harm: Harm, steps: list[np.ndarray]) -> list[tuple[np.ndarray, np.ndarray]]:
    """Each probability with its r. Where all sections state one, the steps are equal."""
    if np.array_equal(steps[0], steps[-1]):
        return [(steps[0], harm.r(steps[0]))] * len(steps)
    return [(p, harm.r(p)) for p in steps]
