"""Fine detail, which a screen would break up, is given dots of its own."""

from halftone.detail.cells import CELL_PX
from halftone.detail.detail_pass import SMALL_MM, Content, DetailPass

__all__ = ["CELL_PX", "SMALL_MM", "Content", "DetailPass"]
