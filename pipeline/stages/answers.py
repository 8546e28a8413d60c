"""Calculating stability models side by side, and keeping the answers for a later run."""

import hashlib
import json
from collections import defaultdict
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path

import numpy as np

import assessment.stability
from assessment.errors import AssessmentError
from assessment.stability.requests import Request
from pipeline.readers.stix import Calculation
from pipeline.support.files import write_fresh
from pipeline.support.progress import Progress, silent
from pipeline.support.workers import Spread, in_turn

Answers = dict[Request, np.ndarray]
_ALWAYS = (Request("wide"), Request("pit"), Request("tree", 10.0), Request("tree", 20.0))
_NOTHING = np.full((2, 9), np.nan)  # for a request that no slide answers


@dataclass
class Store:
    folder: Path | None = None  # of the cache
    spread: Spread = in_turn
    progress: Progress = silent
    calculations: dict[str, Calculation] = field(default_factory=dict)
    answers: dict[str, Answers] = field(default_factory=dict)
    _running: tuple[Mapping[str, list[Request]], Iterable[list[np.ndarray]]] = ({}, ())

    def add(self, path: Path, number: int, calculation: Calculation) -> str:
        """Returns its id, which changes with the file and with the code that calculates it."""
        id_ = hashlib.sha256(_method() + path.read_bytes() + bytes(number)).hexdigest()[:24]
        if id_ not in self.calculations:
            self.calculations[id_], self.answers[id_] = calculation, self._kept(id_)
        return id_

    def start(self, wanted: set[tuple[str, Request]]) -> None:
        """Have the workers begin on what is not known yet. `ask` waits for them."""
        self._finish()
        # Each round of work on a model starts with its wide search, so one round should do.
        widely = {id_ for id_, request in wanted if request.kind not in ("stored", "own")}
        new = defaultdict(list)
        for id_, request in sorted(wanted | {(id_, r) for id_ in widely for r in _ALWAYS}):
            if request not in self.answers[id_]:
                new[id_].append(request)
        tasks = [(self.calculations[id_], requests) for id_, requests in new.items()]
        self._running = new, self.spread(_answer, tasks)

    def ask(self, wanted: set[tuple[str, Request]]) -> dict[tuple[str, Request], np.ndarray]:
        self.start(wanted)
        self._finish()
        return {(id_, request): self.answers[id_][request] for id_, request in wanted}

    def _finish(self) -> None:
        (new, results), self._running = self._running, ({}, ())
        for done, (id_, found) in enumerate(zip(new, results, strict=True), 1):
            self.answers[id_].update(zip(new[id_], found, strict=True))
            self._keep(id_)
            self.progress("Calculating stability models", done, len(new))

    def _kept(self, id_: str) -> Answers:
        if self.folder:
            with suppress(OSError, ValueError, TypeError):  # a damaged cache is calculated again
                pairs = json.loads((self.folder / f"{id_}.json").read_bytes())
                return {Request(*key): np.array(rows, float).reshape(-1, 9) for key, rows in pairs}
        return {}

    def _keep(self, id_: str) -> None:
        if self.folder:
            text = json.dumps([(key, rows.tolist()) for key, rows in self.answers[id_].items()])
            write_fresh(self.folder / f"{id_}.json", lambda path: path.write_bytes(text.encode()))


def _answer(given: Calculation, requests: list[Request]) -> list[np.ndarray]:
    from assessment.stability.influence_lines import answer  # the compiler takes a second to load

    try:
        return answer(given.model, given.space, given.surface, requests)
    except AssessmentError:
        if len(requests) == 1:
            return [_NOTHING]
        return [_answer(given, [request])[0] for request in requests]


@cache
def _method() -> bytes:
    here, there = Path(__file__).parents[1], Path(assessment.stability.__file__).parent
    sources = [*there.glob("*.py"), there.parent / "tree_load.py", *here.glob("readers/stix*.py")]
    return hashlib.sha256(b"".join(path.read_bytes() for path in sorted(sources))).digest()
