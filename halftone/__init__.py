"""Colour separation, region classification and screening: arrays in, arrays out."""
