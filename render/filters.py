"""Filter effects on a group, as a short list of steps."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

from render.geometry import IDENTITY, Box, Matrix

SOURCE = -1
"""As an input: the group's own picture."""

MAX_WORK = 200
"""The most steps in a filter, when a step counts once for each time that its result is used."""

Operation = Literal[
    "blur", "offset", "flood", "merge", "blend", "arithmetic", "matrix", "transfer", "dilate", "erode"
]


@dataclass(frozen=True, slots=True)
class Step:
    """One operation on earlier results. `inputs` are indices of earlier steps, or SOURCE.

    operation      inputs        values
    blur           one           standard deviations in x and y
    offset         one           dx, dy
    flood          none          sRGB from 0 to 255, alpha
    merge          bottom first  none
    blend          top, bottom   none; `mode` is a CSS blend mode, or in, out, atop, xor or lighter
    arithmetic     top, bottom   k1 to k4
    matrix         one           four rows of five, on straight RGBA from 0 to 1
    transfer       one           256 levels from 0 to 255 for each of R, G, B and alpha
    dilate, erode  one           radii in x and y
    """

    operation: Operation
    inputs: tuple[int, ...] = ()
    values: tuple[float, ...] = ()
    mode: str = "normal"
    region: Box | None = None  # that the result is cut to
    linear: bool = False  # work in linear light, not sRGB


@dataclass(frozen=True, slots=True)
class Filter:
    """The last step's result, cut to `region`, replaces the group. Lengths are in user space."""

    steps: tuple[Step, ...]
    region: Box
    matrix: Matrix = IDENTITY

    def work(self) -> int:
        """The figure that MAX_WORK limits."""
        return self._total(per_step=1, per_source=0)

    def redraws(self) -> int:
        """How many times the group may have to be drawn."""
        return self._total(per_step=0, per_source=1)

    def _total(self, per_step: int, per_source: int) -> int:
        costs = {SOURCE: per_source}
        for index, step in enumerate(self.steps):
            costs[index] = per_step + sum(costs[earlier] for earlier in step.inputs)
        return costs[len(self.steps) - 1]
