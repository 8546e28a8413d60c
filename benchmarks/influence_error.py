"""The ΔF that a tree reads from a shared influence line, against a new search at its position.

Usage: python benchmarks/influence_error.py MODEL.stix ...
"""

import sys
from pathlib import Path

import numpy as np

from assessment.stability.baseline import baseline, searched_anew
from assessment.stability.influence_lines import answer
from assessment.stability.requests import VALUE, Request, read_line
from assessment.stability.situations import pit, placed, tree
from pipeline.readers.stix import choose_calculation, read_stix

POSITIONS = 30  # per model and request
REQUESTS = [Request("pit"), *(Request("tree", height) for height in (10, 20, 30))]


def errors(path, rng):
    """A row per request. Positive where the line is on the unsafe side."""
    given = (found := read_stix(path))[choose_calculation(found, None)]
    base = baseline(given.model, given.space, given.surface)
    length = abs(base.own.exit - base.own.entry)
    lines = answer(given.model, given.space, given.surface, REQUESTS)
    for asked, line in zip(REQUESTS, lines, strict=True):
        reach = length + 10 if asked.kind == "pit" else length / 4
        at = base.own.entry + base.own.direction * rng.uniform(-3, reach, POSITIONS)
        situations = [pit(x) if asked.kind == "pit" else tree(x, asked.size) for x in at]
        own = [searched_anew(base, *placed(base, each)).change for each in situations]
        yield read_line(line, at)[:, VALUE] - own


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    rng = np.random.default_rng(0)
    table = np.hstack([list(errors(Path(name), rng)) for name in sys.argv[1:]])
    for asked, found in zip(REQUESTS, table, strict=True):
        print(
            f"{asked.kind} {asked.size or '':2}: of {len(found)} positions, "
            f"{(found > 0.005).mean():.1%} are too good by over 0.005; "
            f"from {found.min():+.3f} to {found.max():+.3f}, with a mean of {found.mean():+.3f}"
        )
