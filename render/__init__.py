"""The display list, the rasterizer and the raster file writers. Internal to linefix."""

__all__: list[str] = []
