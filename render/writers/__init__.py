"""Raster files, written band by band: TIFF, PBM, PNG and PWG Raster."""
