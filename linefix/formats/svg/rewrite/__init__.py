"""Write converted lines back into the SVG file that they came from."""
