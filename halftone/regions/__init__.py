"""Classify an image's pixels as text, halftone or photo, and filter each kind to suit."""

from halftone.regions.classifier import classify
from halftone.regions.filters import enhance
from halftone.regions.scanner import correct_scan

__all__ = ["classify", "correct_scan", "enhance"]
