"""Geometry in, geometry out: reference line, zones, profiles, terrain and point clouds."""

from geo.errors import GeoError

__all__ = ["GeoError"]
