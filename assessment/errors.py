"""The error of this package."""


class AssessmentError(ValueError):
    """Numbers that a method cannot use. The message gives the value and the remedy."""
