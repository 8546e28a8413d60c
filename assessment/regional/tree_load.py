"""The loads of annex 6, among the other calculators. Primary dikes use them too."""

from assessment.tree_load import TreeLoad, tree_load

__all__ = ["TreeLoad", "tree_load"]
