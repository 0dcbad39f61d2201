"""Raster input: reading images, and tracing the thin lines in them."""
