"""The factor of a given slip surface, and the search for the governing one."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import replace
from functools import partial
from math import inf

import numpy as np

from assessment.errors import AssessmentError
from assessment.stability.kernel import factors
from assessment.stability.loads import with_loads
from assessment.stability.mesh import Mesh, build_mesh, with_pit
from assessment.stability.model import Load, Model, Pit, Surface, mirrored
from assessment.stability.optimise import evolve
from assessment.stability.space import Limits, Slide, Space, along

_NO_SLIDE = 1e3
_SEEDS = 3


class Section:
    """A model that is ready to calculate. The kernel slides towards +x, so -x is mirrored."""

    def __init__(self, model: Model, slices: int = 0) -> None:
        self.model, self.slices = model, slices
        self._meshes: dict[tuple[int, float], Mesh] = {}

    def mesh(self, direction: int, lowered: float = 0.0) -> Mesh:
        """With `lowered`, that of the model with so much dug off everywhere."""
        if (direction, lowered) not in self._meshes:
            model = self.model
            if lowered:
                left, _, right, _ = model[-1].bounds
                everywhere = Pit((left + right) / 2, right - left + 2, lowered)
                model = (*model[:-1], replace(model[-1], pits=(*model[-1].pits, everywhere)))
            model = model if direction > 0 else mirrored(model)
            self._meshes[direction, lowered] = build_mesh(model)
        return self._meshes[direction, lowered]

    def changed(self, pits: tuple[Pit, ...], loads: tuple[Load, ...], direction: int) -> "Section":
        """The section with an object in its last stage, ready to slide in that direction."""
        stage, mesh = self.model[-1], self.mesh(direction)
        for pit in pits:
            stretch = along((pit.x - pit.width / 2, pit.x + pit.width / 2), direction)
            mesh = with_pit(mesh, self.mesh(direction, pit.depth), *stretch)
        if loads:
            mesh = with_loads(mesh, loads, direction)
        stage = replace(stage, pits=stage.pits + pits, loads=stage.loads + loads)
        section = Section((*self.model[:-1], stage), self.slices)
        section._meshes[direction, 0.0] = mesh
        return section

    def run(self, rows: np.ndarray, direction: int, limits: Limits) -> np.ndarray:
        """Rows of three or five parameters, with x counted in the direction of sliding."""
        rows = rows if rows.shape[1] == 5 else rows[:, [0, 1, 2, 0, 1]]
        return factors(self.mesh(direction), rows, limits.packed(direction), self.slices)

    def slide(self, row: np.ndarray, direction: int, limits: Limits) -> Slide:
        factor, entry, leave, breadth = self.run(row[None], direction, limits)[0].tolist()
        x, z, tangent, *rest = row.tolist()
        passive = (direction * rest[0], rest[1]) if rest else None
        surface = Surface(direction * x, z, tangent, passive)
        return Slide(factor, surface, direction * entry, direction * leave, breadth)


def _lowest(slides: list[Slide], problem: str) -> Slide:
    best = min(slides, key=lambda slide: slide.factor)
    if not best.factor < _NO_SLIDE:
        raise AssessmentError(problem)
    return best


def evaluate(section: Section, surface: Surface) -> Slide:
    """The factor of one surface, in the direction in which it slides."""
    slides = []
    for direction in (1, -1):
        centres = [(direction * surface.x, surface.z)]
        if surface.passive:
            centres.append((direction * surface.passive[0], surface.passive[1]))
        active, *passive = sorted(centres, key=lambda centre: centre[0])
        row = np.r_[active, surface.tangent, *passive]
        slides.append(section.slide(row, direction, Limits()))
    return _lowest(
        slides, "The slip surface does not cut a sliding mass from the soil. Move it, or search."
    )


def _on_grid(section: Section, space: Space, box: np.ndarray, direction: int) -> np.ndarray:
    counts = np.array(space.grid)
    step = (box[:, 1] - box[:, 0]) / np.maximum(counts - 1, 1)
    nodes = np.indices(tuple(counts)).reshape(3, -1).T
    corner, best, lowest = box[:, 0], box[:, 0], inf
    for _ in range(50):
        rows = corner + nodes * step
        found = section.run(rows, direction, space.limits)[:, 0]
        index = found.argmin()
        if not found[index] < lowest - 1e-9:
            break
        best, lowest = rows[index], found[index]
        edge = (nodes[index] == counts - 1).astype(int) - (nodes[index] == 0)
        if not (space.movable and edge.any()):
            break
        corner = corner + edge * step * np.maximum(counts // 2, 1)
    return best


def search(section: Section, space: Space, known: Surface | None = None) -> Slide:
    """The surface with the lowest factor, `known` included. The result is reproducible."""
    slides = []
    if known:
        with suppress(AssessmentError):  # it need not slide in this section
            slides.append(evaluate(section, known))
    for direction in space.directions:
        ranges = [along(space.x, direction), space.z, space.tangent]
        if space.passive:
            ranges += [along(space.passive[0], direction), space.passive[1]]
        box = np.array(ranges, float)
        if space.grid:
            rows = [_on_grid(section, space, box, direction)]
        else:
            packed = space.limits.packed(direction)
            attempt = partial(evolve, section.mesh(direction), box, packed, section.slices)
            with ThreadPoolExecutor(_SEEDS) as pool:
                rows = list(pool.map(attempt, range(_SEEDS)))
        slides += [section.slide(row, direction, space.limits) for row in rows]
    return _lowest(
        slides, "No surface in the search area can slide. Check the area and its constraints."
    )


def whole_section(model: Model, uplift_van: bool = False, depth: float = 0.0) -> Space:
    """A search space for a model that gives none; `depth` rules out skin slides."""
    left, bottom, right, top = model[-1].bounds
    x, z = (left, right), (bottom, top + min(right - left, 3 * (top - bottom)))
    return Space(x, z, (bottom, top), (x, z) if uplift_van else None, Limits(depth=depth))
