"""The preflight: which lines a device will damage."""
