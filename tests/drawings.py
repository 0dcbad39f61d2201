"""Small drawings, and ways to measure their prints."""

import numpy as np

import linefix
from benchmarks import line_judge

PX_PER_PT = 600 / 72


def svg(body, width=100, height=100):
    """A page whose user units are points."""
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}pt" height="{height}pt" '
        f'viewBox="0 0 {width} {height}">{body}</svg>'
    ).encode()


def grey(tint):
    level = round(255 * (1 - tint))
    return f"rgb({level},{level},{level})"


def plates(source, **options):
    """(inks, rows, columns) uint8 for a source of one page."""
    return np.concatenate([band.plates for band in linefix.bands(source, **{"jobs": 1} | options)], axis=1)


def ink(source, **options):
    """The black plate as booleans."""
    return plates(source, **options)[-1] > 0


def chart(seed, colour=False):
    return line_judge.as_svg(*line_judge.chart(seed, colour))


def score(seed, plate):
    return line_judge.summary([verdict for _, verdict in line_judge.judge(seed, plate > 0)])
