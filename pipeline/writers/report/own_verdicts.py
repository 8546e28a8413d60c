"""The engineer's own verdicts, which stand beside the computed ones that are counted and drawn."""

from dataclasses import dataclass, field

import pandas as pd

from assessment.terms import VERDICTS


@dataclass(frozen=True)
class OwnVerdicts:
    verdicts: dict[str, int] = field(default_factory=dict)  # objects, once the own verdicts count
    stricter: list[str] = field(default_factory=list)  # ids of those that then come out worse
    not_counting: int = 0  # rows that have lapsed, or are not confirmed


def own_verdicts(layers: dict[str, pd.DataFrame]) -> OwnVerdicts:
    if "overrides" not in layers:  # a column `override_verdict` would then be the user's
        return OwnVerdicts()
    columns = ["object_id", "verdict", "override_verdict"]
    objects = pd.concat([layers[name][columns] for name in ("trees", "buildings")]).dropna()
    computed, own = (pd.Index(VERDICTS).get_indexer(objects[name]) for name in columns[1:])
    counts = objects["override_verdict"].value_counts()
    # From not applicable to sufficient is no worse.
    is_stricter = (own < computed) & (own < VERDICTS.index("sufficient"))
    return OwnVerdicts(
        verdicts={verdict: int(counts[verdict]) for verdict in VERDICTS if verdict in counts},
        stricter=list(objects.loc[is_stricter, "object_id"]),
        not_counting=int(layers["overrides"]["status"].ne("active").sum()),
    )
