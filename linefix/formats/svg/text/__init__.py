"""SVG text, as the outlines of shaped glyphs."""
