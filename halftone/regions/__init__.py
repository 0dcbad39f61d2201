"""What each pixel of an image belongs to, and the filters that follow from that."""

from halftone.regions.classifier import classify
from halftone.regions.filters import enhance
from halftone.regions.scanner import correct_scan

__all__ = ["classify", "correct_scan", "enhance"]
