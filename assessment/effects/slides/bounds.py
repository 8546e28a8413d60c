"""The two bounds of each situation in one model, from all harms to it."""

from dataclasses import dataclass

import numpy as np

from assessment.effects import Gap
from assessment.effects.slides.harms import Harm
from assessment.effects.slides.reading import Cover, Loss, no_loss, unbroken
from assessment.effects.slides.sources import Answers

_MATTERS = 1e-5  # in loss


@dataclass(frozen=True)
class Bounds:
    mild: Loss
    cautious: Loss
    plane: Loss
    gaps: np.ndarray


@dataclass(frozen=True)
class Reading:
    """What a harm costs at its places: as a plane slide, and by situation as a narrow one."""

    harm: Harm
    whole: Loss
    narrow: dict[str, Loss]


def read(harm: Harm, answers: Answers, covers: dict[str, Cover]) -> Reading:
    """`covers` have all that may stand on the same slide, by situation."""
    loss, where = harm.source.loss, harm.where
    situations = () if harm.mild_only else harm.situations
    narrow = {name: loss(answers, covers[name][where]) for name in situations}
    return Reading(harm, loss(answers, unbroken(len(where))), narrow)


def bounds(readings: list[Reading], situation: str, cover: Cover) -> Bounds:
    count = len(cover.kinds)
    mild = cautious = plane = no_loss(count)
    certain, certain_plane, doubtful = np.zeros(count), np.zeros(count), []
    for reading in readings:
        harm, where, whole = reading.harm, reading.harm.where, reading.whole
        if situation not in harm.situations:
            continue
        least = whole.scaled(harm.certain)
        if harm.mild_only:  # never searched exactly, so an exact search does not move it
            mild = mild.worse(Loss(least.low, least.low, least.surface).spread(where, count))
            continue
        mild, plane = (
            mild.worse(least.spread(where, count)),
            plane.worse(whole.spread(where, count)),
        )
        narrow = reading.narrow[situation]
        cautious = cautious.worse(narrow.spread(where, count))
        sure = harm.certain > 0
        certain[where] = np.maximum(certain[where], narrow.high * sure)
        certain_plane[where] = np.maximum(certain_plane[where], whole.high * sure)
        doubtful.append((where[~sure], narrow.high[~sure], harm.gap[~sure]))

    gaps = np.zeros(count, int)
    for where, loss, gap in doubtful:
        gaps[where] |= gap * (loss > certain[where] + _MATTERS)
    gaps |= Gap.SLIDE_WIDTH * (cautious.high > _widest(plane, cover) + _MATTERS)
    gaps |= Gap.NEIGHBOURS * (certain_plane * cover.least > mild.high + _MATTERS)

    # Margins for rounding must not upset their order.
    high = np.minimum(np.maximum(cautious.high, mild.low), plane.high)
    cautious = Loss(np.maximum(cautious.low, mild.low), high, cautious.surface)
    return Bounds(mild, cautious, plane, gaps)


def could_govern(reading: Reading, found: dict[str, Bounds]) -> np.ndarray:
    """The places of a harm at which an exact search of it could move the shared bounds."""
    where, certain = reading.harm.where, reading.whole.scaled(reading.harm.certain).high
    is_less = np.ones(len(where), bool)
    for name, narrow in reading.narrow.items():
        is_less &= narrow.high <= found[name].cautious.low[where]
        is_less &= certain <= found[name].mild.low[where]
    return ~is_less


def with_inflow(dry: Bounds, inflow: Loss, gaps: np.ndarray) -> Bounds:
    """A raised phreatic line is not certain, and gets no credit for the width of a slide."""

    def added(loss: Loss) -> Loss:
        return Loss(loss.low + inflow.low, loss.high + inflow.high, loss.worse(inflow).surface)

    gaps = dry.gaps | gaps * (inflow.high > _MATTERS)
    return Bounds(dry.mild, added(dry.cautious), added(dry.plane), gaps)


def _widest(plane: Loss, cover: Cover) -> np.ndarray:
    """The cautious loss if every slide were of the greatest width."""
    return plane.high * cover.least
