"""Lay a thin line's ink down exactly, pixel by pixel, on a plate that is already screened."""
