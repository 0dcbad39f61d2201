"""Devices: what a printer can draw, and how lines are converted for it."""

from linefix.device.model import DIRECTIONS, GUARDS, METHODS, OBJECTIVES, Device, Engine
from linefix.device.profile import BUILT_IN, load_device, with_overrides

__all__ = [
    "BUILT_IN",
    "DIRECTIONS",
    "GUARDS",
    "METHODS",
    "OBJECTIVES",
    "Device",
    "Engine",
    "load_device",
    "with_overrides",
]
