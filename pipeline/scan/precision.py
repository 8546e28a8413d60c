"""E57 and PLY may store map coordinates in single precision, which is too little for some."""

from pathlib import Path

import numpy as np

from pipeline.errors import FileError
from pipeline.support.messages import scanning as say

_COARSEST_M = 0.2


def check_precision(path: Path, *axes: np.ndarray) -> None:
    """In RD, a float is good for 6 cm at worst. In UTM its steps are as large as our cells."""
    step = max(float(np.spacing(np.fmax.reduce(abs(axis), initial=0))) for axis in axes)
    if step > _COARSEST_M:
        raise FileError(path, say.TOO_COARSE(step=step))
