"""The errors of this package."""

from assessment.sentences import Text


class AssessmentError(ValueError):
    """Numbers that a method cannot use. The message gives the value and the remedy."""


class ModelError(AssessmentError):
    """A stability model that cannot be used. A run goes on, and stores the problem."""

    def __init__(self, problem: Text) -> None:
        super().__init__(problem)
        self.problem = problem
