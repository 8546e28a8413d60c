"""What sets two bounds apart, as the roles to supply and in words."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from assessment.effects import Gap
from assessment.sentences import Sentence, Text
from assessment.sentences import bounds as say

# Their names are those of the roles that settle them.
_FACTS = {
    Gap.CELLAR_DEPTH: say.CELLAR_DEPTH,
    Gap.FOUNDATION: say.FOUNDATION,
    Gap.HEIGHT: say.HEIGHT,
    Gap.FORELAND_COVER: say.FORELAND_COVER,
    Gap.EXIT_POINT: say.EXIT_POINT,
    Gap.EXIT_LEVEL: say.EXIT_LEVEL,
    Gap.RESPONSE_FACTOR: say.RESPONSE_FACTOR,
    Gap.SCENARIO_PROBABILITY: say.SCENARIO_PROBABILITY,
    Gap.TERRAIN: say.TERRAIN,
    Gap.MODEL_PROBABILITY: say.MODEL_PROBABILITY,
    Gap.MODEL: say.MODEL,
    Gap.PROBABILITY: say.PROBABILITY,
    Gap.SOD: say.SOD,
    Gap.WAVE_HEIGHT: say.WAVE_HEIGHT,
    Gap.WAVE_PERIOD: say.WAVE_PERIOD,
    Gap.WAVE_GROWTH: say.WAVE_GROWTH,
    Gap.OUTER_SLOPE: say.OUTER_SLOPE,
    Gap.DECIMATION_HEIGHT: say.DECIMATION_HEIGHT,
    Gap.LOAD_LINES: say.LOAD_LINES,
    Gap.RESULT_INCLUDES: say.RESULT_INCLUDES,
}
_UNSETTLED = {
    Gap.ROOTS: say.ROOTS,
    Gap.DIKE_BODY: say.DIKE_BODY,
    Gap.CRAWL_SPACE: say.CRAWL_SPACE,
    Gap.SMALL_PIT: say.SMALL_PIT,
    Gap.PHREATIC_LINE: say.PHREATIC_LINE,
    Gap.SLIDE_WIDTH: say.SLIDE_WIDTH,
    Gap.NEIGHBOURS: say.NEIGHBOURS,
    Gap.PIPING_FACTOR: say.PIPING_FACTOR,
    Gap.GOVERNING_OBJECT: say.GOVERNING_OBJECT,
    Gap.OTHER_SECTION: say.OTHER_SECTION,
    Gap.ROUNDING: say.ROUNDING,
    Gap.CRITICAL_DISCHARGE: say.CRITICAL_DISCHARGE,
    Gap.WAVES_ALONE: say.WAVES_ALONE,
    Gap.BESIDE_THE_FLOW: say.BESIDE_THE_FLOW,
    Gap.BARE_DIKE: say.BARE_DIKE,
    Gap.BERM: say.BERM,
}


def roles(gaps: pd.Series) -> pd.Series:
    """The roles to supply, comma-separated; empty if there are none."""
    return _per_kind(gaps, _roles)


def waits_for(gaps: pd.Series) -> pd.Series:
    """The roles to supply, or `review` if all facts are known."""
    return _per_kind(gaps, lambda gap: _roles(gap) or "review")


def not_known(gaps: pd.Series) -> pd.Series:
    """A Text with the facts that the cautious bound takes at their worst; empty if none."""
    return _per_kind(gaps, lambda gap: _listed(say.NOT_KNOWN, "facts", _FACTS, gap))


def unsettled(gaps: pd.Series) -> pd.Series:
    """A Text with what no input settles; empty if nothing."""
    return _per_kind(gaps, lambda gap: _listed(say.UNSETTLED, "causes", _UNSETTLED, gap))


def _listed(sentence: Sentence, blank: str, clauses: dict[Gap, Sentence], gap: Gap) -> Text | str:
    present = [clause() for each, clause in clauses.items() if each in gap]
    return sentence(**{blank: present}) if present else ""


def _roles(gap: Gap) -> str:
    return ",".join(str(fact.name).lower() for fact in _FACTS if fact in gap)


def _per_kind(gaps: pd.Series, write: Callable[[Gap], str]) -> pd.Series:
    kind, distinct = pd.factorize(gaps.to_numpy(int))
    texts = np.array([write(Gap(value)) for value in distinct.tolist()], dtype=object)
    return pd.Series(texts[kind], gaps.index, dtype=object)
