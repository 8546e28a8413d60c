"""Files and people: the command line, the project file, readers, the run and its writers."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from pipeline.check import check_project
    from pipeline.errors import InputError
    from pipeline.results.compare import compare_results
    from pipeline.results.explain import explain_object
    from pipeline.run import run_project

__all__ = ["InputError", "check_project", "compare_results", "explain_object", "run_project"]

_HOMES = {
    "InputError": "errors",
    "check_project": "check",
    "compare_results": "results.compare",
    "explain_object": "results.explain",
    "run_project": "run",
}


def __getattr__(name: str) -> Any:
    # On first use, since the GIS libraries take seconds to load and `nwo --help` needs none.
    if name not in _HOMES:
        raise AttributeError(f"module 'pipeline' has no attribute '{name}'")
    return getattr(import_module(f"pipeline.{_HOMES[name]}"), name)
