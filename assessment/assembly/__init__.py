"""From sections to the flood probability and the grade of a traject."""

from assessment.assembly.traject import assemble_run

__all__ = ["assemble_run"]
