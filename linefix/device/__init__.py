"""Devices: what a printer can draw, and how lines are converted for it."""

from linefix.device.model import Device, Engine
from linefix.device.profile import load_device, with_overrides

__all__ = ["Device", "Engine", "load_device", "with_overrides"]
