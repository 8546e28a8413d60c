"""Pits that are dug into a finished mesh."""

import numpy as np

from assessment.stability.compiler import brief, inner
from assessment.stability.crossing import boxes_of
from assessment.stability.mesh import STRIP, Mesh, indexed, joined, top_of
from assessment.stability.model import Line

_NARROWEST_M = 1e-5


def beside(mesh: Mesh, lowered: Mesh) -> Mesh:
    """The mesh of a lower ground, with the cells of both, so that `with_pit` need not copy them."""
    strips = lowered.strips.copy()
    strips["first"] += len(mesh.cells)
    strips["last"] += len(mesh.cells)
    return lowered._replace(strips=strips, cells=joined(mesh.cells, lowered.cells))


def with_pit(mesh: Mesh, lowered: Mesh, start: float, end: float) -> Mesh:
    """The mesh with, from start to end, the strips of a `lowered` one that lies `beside` it.

    Stresses depend on their own vertical alone, so this equals a new mesh, but costs far less.
    """
    left, right = mesh.ground.item(0, 0), mesh.ground.item(-1, 0)
    start, end = (float(min(max(x, left), right)) for x in (start, end))
    whole, dug = (mesh.strips, mesh.ground), (lowered.strips, lowered.ground)
    strips, ground = _spliced((whole, dug, whole), (left, start, end, right))
    floor = lowered.ground[:, 0]
    breaks = np.concatenate(
        [mesh.breaks, floor[slice(*floor.searchsorted((start, end)))], (start, end)]
    )
    corners = np.concatenate([mesh.corners, (start, end)])
    breaks.sort()
    corners.sort()
    return mesh._replace(
        strips=strips,
        lookup=indexed(strips, right),
        cells=lowered.cells,
        ground=ground,
        boxes=boxes_of(ground),
        breaks=breaks,
        corners=corners,
        dug_from=min(mesh.dug_from, start),
    )


@brief
def _spliced(
    sources: tuple[tuple[np.ndarray, Line], ...], edges: tuple[float, ...]
) -> tuple[np.ndarray, Line]:
    """The strips and the ground of each source, between the next two edges."""
    most_strips = most_points = 0
    for own_strips, own_ground in sources:
        most_strips, most_points = most_strips + len(own_strips), most_points + len(own_ground)
    strips, ground = np.empty(most_strips, STRIP), np.empty((most_points, 2))
    count = points = 0
    for number, (own_strips, own_ground) in enumerate(sources):
        start, end, first = edges[number], edges[number + 1], count
        if end - start <= _NARROWEST_M:
            continue
        for i in range(len(own_strips)):
            if own_strips[i].left < end - 1e-6:
                count = first if own_strips[i].left < start + 1e-6 else count
                strips[count], count = own_strips[i], count + 1
        strips[first].left = start
        points = _added(ground, points, start, top_of(strips[first], start))
        for i in range(len(own_ground)):
            if start + 1e-6 <= own_ground[i, 0] < end - 1e-6:
                points = _added(ground, points, own_ground[i, 0], own_ground[i, 1])
        points = _added(ground, points, end, top_of(strips[count - 1], end))
    return strips[:count], ground[:points]


@inner
def _added(ground: Line, points: int, x: float, z: float) -> int:
    ground[points, 0], ground[points, 1] = x, z
    return points + 1
