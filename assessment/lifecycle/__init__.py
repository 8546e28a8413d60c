"""Costs and flood risk of a dike over its life (the ROBAMCI model, Deltares)."""

from assessment.lifecycle.case import Case
from assessment.lifecycle.simulate import simulate

__all__ = ["Case", "simulate"]
