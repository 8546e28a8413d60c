"""Calculating stability models side by side, and keeping the answers for a later run."""

import hashlib
import json
import zlib
from collections import defaultdict
from collections.abc import Iterator
from copy import copy
from dataclasses import dataclass, field
from functools import cache, cached_property
from itertools import islice
from math import ceil
from pathlib import Path

import numpy as np

import assessment.stability
from assessment.stability.requests import SLIDE, Request
from pipeline.readers.stix import Calculation
from pipeline.support.cache import Cache, Reuse
from pipeline.support.progress import Progress, silent
from pipeline.support.workers import Spread, in_turn

Answers = dict[Request, np.ndarray]
_PER_TASK = 250  # requests, so that one busy model can use several cores
_MESHES_KEPT = 150  # models, of some 2 MB each; any more are meshed again in each round


@dataclass
class Store:
    folder: Path | None = None  # of the cache
    spread: Spread = in_turn
    progress: Progress = silent
    calculations: dict[str, Calculation] = field(default_factory=dict)
    answers: dict[str, Answers] = field(default_factory=dict)
    thorough: bool = False
    fresh: bool = False  # take nothing from the cache
    reuse: Reuse = field(default_factory=lambda: Reuse("stability models"))
    _meshes: dict[str, dict] = field(default_factory=dict)
    # By model the number of its tasks, and the answers of them all.
    _running: tuple[dict[str, int], Iterator[Answers]] = field(
        default_factory=lambda: ({}, iter(()))
    )

    def add(self, path: Path, number: int, calculation: Calculation) -> str:
        """Returns its id, which changes with the file and with the code that calculates it."""
        id_ = hashlib.sha256(_method() + path.read_bytes() + bytes(number)).hexdigest()[:24]
        if id_ not in self.calculations:
            self.calculations[id_], self.answers[id_] = calculation, self._kept(id_)
        return id_

    def anew(self) -> "Store":
        """A store of the same models, which answers an exact request by a whole new search.

        That is slow, and serves to check a run. It keeps nothing on disk.
        """
        known = {
            id_: {request: slides for request, slides in answers.items() if not request.exact}
            for id_, answers in self.answers.items()
        }
        return Store(None, self.spread, self.progress, self.calculations, known, thorough=True)

    def start(self, wanted: set[tuple[str, Request]]) -> None:
        """Have the workers begin on what is not known yet. `ask` waits for them."""
        self._finish()
        new = defaultdict(list)
        for id_, request in sorted(wanted):
            if request not in self.answers[id_]:
                new[id_].append(request)
        tasks, counts = [], {}
        for id_, requests in new.items():
            if len(self._meshes) < _MESHES_KEPT:
                self._meshes.setdefault(id_, {})
            given, kept, meshes = self.calculations[id_], self.answers[id_], self._meshes.get(id_)
            counts[id_] = count = ceil(len(requests) / _PER_TASK)
            for n in range(count):
                share = requests[n * len(requests) // count : (n + 1) * len(requests) // count]
                own_meshes = copy(meshes) if n else meshes  # a task adds to them
                tasks.append((given, share, kept, self.thorough, own_meshes))
        self._running = counts, self.spread(_answer, tasks)

    def ask(self, wanted: set[tuple[str, Request]]) -> dict[tuple[str, Request], np.ndarray]:
        self.start(wanted)
        self._finish()
        return {(id_, request): self.answers[id_][request] for id_, request in wanted}

    def _finish(self) -> None:
        (counts, results), self._running = self._running, ({}, iter(()))
        for done, (id_, count) in enumerate(counts.items(), 1):
            for found in list(islice(results, count)):
                self.answers[id_].update(found)
            self._keep(id_)
            self.progress("Calculating stability models", done, len(counts))

    @cached_property
    def _cache(self) -> Cache | None:
        return Cache(self.folder, self.fresh) if self.folder else None

    def _kept(self, id_: str) -> Answers:
        self.reuse.total += 1
        if not self._cache:
            return {}
        if not (packed := self._cache.read(f"{id_}.bin")):
            self.reuse.refused += self._cache.offers(f"{id_}.bin")
            return {}
        self.reuse.reused += 1
        index, _, numbers = zlib.decompress(packed).partition(b"\n")
        slides = np.frombuffer(numbers, SLIDE)
        return {Request(*key): slides[first:stop] for key, first, stop in json.loads(index)}

    def _keep(self, id_: str) -> None:
        """A line of JSON that says which slides answer which request, and then those slides."""
        if self._cache:
            answers = self.answers[id_]
            edges = np.cumsum([0, *map(len, answers.values())]).tolist()
            index = json.dumps(list(zip(answers, edges, edges[1:], strict=False))).encode()
            packed = zlib.compress(
                b"".join([index, b"\n", *(a.tobytes() for a in answers.values())]), 1
            )
            self._cache.write(f"{id_}.bin", packed)


def _answer(
    given: Calculation, requests: list[Request], kept: Answers, anew: bool, meshes: dict | None
) -> Answers:
    from assessment.stability.answering import answer  # the compiler takes a second to load

    return answer(given.model, given.space, given.surface, requests, kept, anew, meshes)


@cache
def _method() -> bytes:
    here, there = Path(__file__).parents[1], Path(assessment.stability.__file__).parent
    sources = [*there.glob("*.py"), there.parent / "tree_load.py", *here.glob("readers/stix*.py")]
    return hashlib.sha256(b"".join(path.read_bytes() for path in sorted(sources))).digest()
