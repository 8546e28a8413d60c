"""Parts of a run, and commands, for tests that need no more."""

from pathlib import Path
from unittest.mock import patch

import pytest

from assessment.route import assess
from pipeline import run_project
from pipeline.cli import main
from pipeline.stages.layers import issue_layer, result_rows
from pipeline.support.issues import Issues


class _Assessed(Exception):
    """Ends a run."""


def up_to_verdicts(path: Path):
    """The layers that a run has once it has its verdicts. It is stopped before the advice."""
    issues, layers = Issues(), {}

    def last_step(*given):
        assessed = assess(*given)
        for notice in assessed.notices:
            issues.add("warning", notice)
        layers["results"] = result_rows(assessed.cases).reset_index(drop=True)
        layers.update(clusters=assessed.clusters, worklist=assessed.worklist)
        raise _Assessed

    with (
        patch("pipeline.run.Issues", lambda: issues),
        patch("pipeline.run.assess", last_step),
        pytest.raises(_Assessed),
    ):
        run_project(path)
    return layers | {"issues": issue_layer(issues, path.parent)}


def succeed(*arguments):
    """A command that must work, for a fixture that outlives one test and so cannot use `nwo`."""
    with pytest.raises(SystemExit) as stop:
        main([str(argument) for argument in arguments])
    assert not stop.value.code
