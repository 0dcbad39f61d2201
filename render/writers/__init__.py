"""Raster files, written strip by strip: TIFF, PBM, PNG and PWG Raster."""
