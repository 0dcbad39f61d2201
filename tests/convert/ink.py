"""Shorthand for lines, and an account of their ink that shares no code with the converter."""

from itertools import pairwise

import numpy as np

from linefix.convert.converter import Converter
from linefix.convert.records import Layer, Line
from linefix.device import Device, Engine

UM = 72 / 25400
PAPER = (255.0,) * 3
PERFECT = Engine(thinnest=0)


def grey(level):
    return (float(level),) * 3


def convert(line, **settings):
    return Converter(Device(**settings)).convert(line)


def only_layer(line, **settings):
    (layer,) = convert(line, **settings).layers
    return layer


def as_layer(line):
    return Layer(line.colour, line.width_pt, line.dash_pt, line.phase_pt, line.cap, line.alpha)


def as_line(layer, background, inks=False):
    return Line(
        layer.colour, background, layer.width_pt, layer.dash_pt, layer.phase_pt, layer.cap, layer.alpha, inks
    )


def dash_ratio(layer):
    return sum(layer.dash_pt[::2]) / sum(layer.dash_pt) if layer.dash_pt else 1.0


def inked(layer, along):
    """Where a butt-capped stroke is drawn, at these distances along its path."""
    if not layer.dash_pt:
        return np.ones(len(along), bool)
    ends = np.cumsum(layer.dash_pt)
    return np.searchsorted(ends, (along + layer.phase_pt) % ends[-1], "right") % 2 == 0


def integral(layers, background, inks=False):
    """Contrast times area for each point of length, per channel, by painting the strokes in order."""
    along = np.arange(12_000) * 0.0618034  # a step that no period divides
    edges = np.unique([0.0, *(layer.width_pt for layer in layers)])
    total = np.zeros(len(background))
    for inner, outer in pairwise(edges):
        seen = np.tile(np.array(background, float), (len(along), 1))
        for layer in (layer for layer in layers if layer.width_pt >= outer):
            where, colour = inked(layer, along), np.array(layer.colour)
            if layer.overprint:
                seen[where] = np.maximum(seen[where], colour) if inks else seen[where] * colour / 255
            else:
                seen[where] += layer.alpha * (colour - seen[where])
        total += (seen.mean(axis=0) - background) * (outer - inner)
    return total
