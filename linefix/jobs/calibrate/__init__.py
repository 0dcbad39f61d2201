"""Calibration: a target to print, and a device profile fitted to its raster or its scan."""
