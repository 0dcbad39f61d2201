"""SVG: reading it into the display list, and rewriting its lines in place."""
