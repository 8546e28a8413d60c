"""The error of this package."""


class GeoError(ValueError):
    """Geometry or a raster that cannot be used. The message gives the place and the remedy."""
