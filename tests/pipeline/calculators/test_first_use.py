"""Freshly compiled kernels against those from numba's cache."""

import json
import os
import subprocess
import sys
from pathlib import Path

import assessment.stability

KERNELS = Path(assessment.stability.__file__).with_name("__pycache__")


def test_the_first_use_gives_what_later_ones_do(shared_data, tmp_path):
    """Compiling takes a minute. In a fresh clone it fills the usual cache, for the other tests."""
    is_fresh = not any(KERNELS.glob("*.nbc"))
    model = shared_data / "stability/vrtool_RW002_035_38005_1D1.stix"
    command = [sys.executable, "-c", "from pipeline.cli import main; main()", "stability", model]
    first, second = (
        subprocess.check_output(
            [*command, "--tree", "3,20", "--json"],
            env=os.environ | {"NUMBA_CACHE_DIR": "" if is_fresh else str(tmp_path)},
        )
        for _ in range(2)
    )
    assert any((KERNELS if is_fresh else tmp_path).rglob("*.nbc"))
    assert json.loads(first) == json.loads(second)
