"""Drawing the display list. No other package talks to Skia."""

from render.skia.painter import Canvas, Painter

__all__ = ["Canvas", "Painter"]
