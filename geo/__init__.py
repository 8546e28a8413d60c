"""Geometry in, geometry out: reference line, zones, profiles, terrain and point clouds."""
