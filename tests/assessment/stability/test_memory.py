"""What a search remembers of a model never changes a factor."""

from pathlib import Path

import numpy as np
import pytest

from assessment.stability.answering import answer
from assessment.stability.kernel import bench, factors
from assessment.stability.memory import new_memory
from assessment.stability.requests import Request
from assessment.stability.search import Limits, Section, search
from assessment.stability.situations import building, pit, tree
from pipeline.readers.stix import read_stix

MODELS = Path(__file__).parents[3] / "data_samples/demo/models"


@pytest.fixture(scope="module")
def given():
    return read_stix(MODELS / "plain_clay.stix")[0]


@pytest.fixture(scope="module")
def s(given):
    """The surface that governs."""
    return search(Section(given.model), given.space, rough=True).surface


@pytest.mark.parametrize("size", [4, 4096])
def test_objects_that_share_a_memory_get_their_own_factors(given, s, size):
    """Each arc comes back with several others, and with each object, beside it or in it."""
    section, memory, rules = Section(given.model), new_memory(size), Limits().rules(1)
    surfaces = np.array(
        [
            (s.x + back, s.z, s.tangent + up, s.x + back + bar, s.z - lower)
            for up in (0, 0.5)
            for back in (0, -2)
            for bar, lower in ((0, 0), (1, 4), (6, 4), (6, 6))
        ]
    )
    places = s.x + np.array([-12, -6, 0, 3, 6, 10, 14, 30])
    seen = set()
    for x in places.tolist():
        for each in (pit(x), pit(x, 8, 2), building(x, x + 6, 20), tree(x, 20)):
            first, *other = (section.changed(each.pits, ls, 1).mesh(1) for ls in each.load_sets)
            other_loads = other[0].loads if other else None
            for rough in (True, False):
                alone = [
                    factors(
                        bench(first, rules, rough=rough, other_loads=other_loads), row[None]
                    ).item()
                    for row in surfaces
                ]
                shared = factors(
                    bench(first, rules, rough=rough, memory=memory, other_loads=other_loads),
                    surfaces,
                )
                assert shared.tolist() == alone
                seen |= set(shared["factor"].tolist())
    assert len(seen) > 400


def test_an_answer_does_not_depend_on_what_was_asked_before(given, s):
    x = round(s.x)
    requests = [
        Request("hole", 2.0, x + 4, x + 12),
        Request("inflow", 3.0, x - 30, x + 5),
        Request("load", 20.0, x - 12, x - 6),
        Request("hole", 1.0, x - 8, x - 1),
    ]
    together = answer(given.model, given.space, s, requests)
    shared = {request: slides for request, slides in together.items() if request not in requests}
    for request in requests[1:]:
        alone = answer(given.model, given.space, s, [request], shared)
        assert alone[request].tobytes() == together[request].tobytes()
        assert np.isfinite(alone[request]["factor"]).all()
