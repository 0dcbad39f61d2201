"""Trace the thin lines in an image's pixels as strokes. It knows no file format and no job."""
