"""Drawing the display list. No other package talks to Skia."""

from render.skia.painter import Painter

__all__ = ["Painter"]
