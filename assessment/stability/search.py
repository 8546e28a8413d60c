"""The factor of a given slip surface, and the search for the governing one."""

from contextlib import suppress
from dataclasses import replace
from math import inf

import numpy as np

from assessment.errors import AssessmentError
from assessment.stability.kernel import bench, factors
from assessment.stability.loads import with_loads
from assessment.stability.mesh import Mesh, build_mesh
from assessment.stability.model import Load, Model, Pit, Surface, mirrored
from assessment.stability.optimise import evolve
from assessment.stability.pits import beside, with_pit
from assessment.stability.space import Limits, Range, Rules, Slide, Space, along
from assessment.stability.stresses import ground

_MARGIN_M = 1.0
_NO_SLIDE = 1e3
_SEEDS = 3
Meshes = dict[tuple[int, float], Mesh]  # by direction, and by how much the ground is lowered


class Section:
    """A model that is ready to calculate. The kernel slides towards +x, so -x is mirrored.

    `slices` asks for at least that many, in place of slices of at most 1 m. If slides can only
    enter within `span`, what lies behind that is left out. `meshes` keeps them for another section
    of the same model.
    """

    def __init__(
        self, model: Model, slices: int = 0, span: Range = (-inf, inf), meshes: Meshes | None = None
    ) -> None:
        self.model, self.slices, self.span = model, slices, span
        self._meshes = {} if meshes is None else meshes

    def mesh(self, direction: int, lowered: float = 0.0) -> Mesh:
        """With `lowered`, that of the model with so much dug off everywhere."""
        meshes, model = self._meshes, self.model
        if (direction, lowered) not in meshes:
            if lowered:
                left, _, right, _ = model[-1].bounds
                everywhere = Pit((left + right) / 2, right - left + 2, lowered)
                model = (*model[:-1], replace(model[-1], pits=(*model[-1].pits, everywhere)))
            model = model if direction > 0 else mirrored(model)
            mesh = build_mesh(model, along(self.span, direction)[0])
            if lowered:
                mesh = beside(self.mesh(direction), mesh)
                for key in [key for key in meshes if key[0] == direction]:
                    meshes[key] = meshes[key]._replace(cells=mesh.cells)  # one copy serves all
            meshes[direction, lowered] = mesh
        return meshes[direction, lowered]

    def changed(self, pits: tuple[Pit, ...], loads: tuple[Load, ...], direction: int) -> "Section":
        """The section with an object in its last stage, ready to slide in that direction."""
        if len(pits) > 1:
            return self.changed(pits[:1], (), direction).changed(pits[1:], loads, direction)
        stage, mesh = self.model[-1], self.mesh(direction)
        for pit in pits:
            stretch = along((pit.x - pit.width / 2, pit.x + pit.width / 2), direction)
            mesh = with_pit(mesh, self.mesh(direction, pit.depth), *stretch)
        if loads:
            mesh = with_loads(mesh, loads, direction)
        stage = replace(stage, pits=stage.pits + pits, loads=stage.loads + loads)
        return Section((*self.model[:-1], stage), self.slices, self.span, {(direction, 0.0): mesh})

    def rules(self, direction: int, limits: Limits) -> Rules:
        rules = limits.rules(direction)
        if self.slices:
            return rules._replace(widest_slice=inf, fewest_slices=float(self.slices))
        return rules

    def run(self, rows: np.ndarray, direction: int, limits: Limits) -> np.ndarray:
        """The OUTCOME of rows of three or five parameters, with x counted as they slide."""
        rows = rows if rows.shape[1] == 5 else rows[:, [0, 1, 2, 0, 1]]
        return factors(bench(self.mesh(direction), self.rules(direction, limits)), rows)

    def slide(self, row: np.ndarray, direction: int, limits: Limits) -> Slide:
        factor, entry, leave, breadth, _ = self.run(row[None], direction, limits).item()
        x, z, tangent, *rest = row.tolist()
        passive = (direction * rest[0], rest[1]) if rest else None
        surface = Surface(direction * x, z, tangent, passive)
        return Slide(factor, surface, direction * entry, direction * leave, breadth)


def cut_by(model: Model, surface: Surface) -> Range:
    """The part of the model that a surface can cut, with a margin."""
    left, _, right, _ = model[-1].bounds
    x = np.linspace(left, right, 400)
    cut = x[surface.levels(x) < ground(model[-1], x) + _MARGIN_M]
    margin = x[1] - x[0] + _MARGIN_M
    return (cut[0] - margin, cut[-1] + margin) if len(cut) else (left, right)


def evaluate(section: Section, surface: Surface) -> Slide:
    """The factor of one surface, in the direction in which it slides."""
    likely = _likely_direction(section.model, surface)
    for direction in (likely, -likely):  # the second takes a mesh of its own
        centres = [(direction * surface.x, surface.z)]
        if surface.passive:
            centres.append((direction * surface.passive[0], surface.passive[1]))
        active, *passive = sorted(centres, key=lambda centre: centre[0])
        slide = section.slide(np.r_[active, surface.tangent, *passive], direction, Limits())
        if slide.factor < _NO_SLIDE:
            return slide
    raise AssessmentError(
        "The slip surface does not cut a sliding mass from the soil. Move it, or search."
    )


def _likely_direction(model: Model, surface: Surface) -> int:
    """Away from the side that has most soil above the surface."""
    first, last = sorted([surface.x, (surface.passive or (surface.x,))[0]])
    apart = np.linspace(0, surface.z - surface.tangent, 20)
    x = np.r_[first - apart, last + apart]
    left, right = (ground(model[-1], x) - surface.levels(x)).clip(0).reshape(2, -1).max(axis=1)
    return 1 if left >= right else -1


def _on_grid(section: Section, space: Space, box: np.ndarray, direction: int) -> np.ndarray:
    counts = np.array(space.grid)
    step = (box[:, 1] - box[:, 0]) / np.maximum(counts - 1, 1)
    nodes = np.indices(tuple(counts)).reshape(3, -1).T
    corner, best, lowest = box[:, 0], box[:, 0], inf
    for _ in range(50):
        rows = corner + nodes * step
        found = section.run(rows, direction, space.limits)["factor"]
        index = found.argmin()
        if not found[index] < lowest - 1e-9:
            break
        best, lowest = rows[index], found[index]
        edge = (nodes[index] == counts - 1).astype(int) - (nodes[index] == 0)
        if not (space.movable and edge.any()):
            break
        corner = corner + edge * step * np.maximum(counts // 2, 1)
    return best


def search(
    section: Section, space: Space, known: Surface | None = None, rough: bool = False
) -> Slide:
    """The surface with the lowest factor, `known` included. The result is reproducible.

    A `rough` search is five times as fast, and may end some tenths of a percent too high.
    """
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
            on = bench(section.mesh(direction), section.rules(direction, space.limits), rough=rough)
            low, high = box.T.copy()
            rows = [evolve(on, low, high, seed) for seed in range(_SEEDS - rough)]
        slides += [section.slide(row, direction, space.limits) for row in rows]
    best = min(slides, key=lambda slide: slide.factor)
    if not best.factor < _NO_SLIDE:
        raise AssessmentError(
            "No surface in the search area can slide. Check the area and its constraints."
        )
    return best


def whole_section(model: Model, uplift_van: bool = False, depth: float = 0.0) -> Space:
    """A search space for a model that gives none; `depth` rules out skin slides."""
    left, bottom, right, top = model[-1].bounds
    x, z = (left, right), (bottom, top + min(right - left, 3 * (top - bottom)))
    return Space(x, z, (bottom, top), (x, z) if uplift_van else None, Limits(depth=depth))
