"""Write converted lines back into the SVG file that they came from."""

from linefix.formats.svg.rewrite.rewriter import Rewriter

__all__ = ["Rewriter"]
