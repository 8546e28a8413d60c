"""Slope stability by Bishop and Uplift-Van. Units: m, kN/m³, kPa and degrees."""
