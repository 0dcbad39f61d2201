"""Screens turn the tints of a plate into dots."""

from halftone.screens.base import Screen
from halftone.screens.choose import make_screen

__all__ = ["Screen", "make_screen"]
