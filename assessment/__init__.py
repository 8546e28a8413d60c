"""Numbers in, numbers out: event trees, categories, assessment, assembly and lifecycle."""

from assessment.catalogue import load_catalogue
from assessment.categories import category, category_bounds
from assessment.errors import AssessmentError
from assessment.primary.simple import risk_class, simple_verdict

__all__ = [
    "AssessmentError",
    "category",
    "category_bounds",
    "load_catalogue",
    "risk_class",
    "simple_verdict",
]
