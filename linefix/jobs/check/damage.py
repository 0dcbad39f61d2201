"""The ink that a line is due, and the damage in a simulated print of it."""

from __future__ import annotations

from dataclasses import dataclass
from enum import StrEnum
from typing import NamedTuple

import numpy as np

from linefix.convert.records import Layer
from linefix.jobs.check.engine import Floats, SimulatedEngine
from linefix.units import PT_PER_MM
from render.displaylist import Rgb

WEIGHT_TOLERANCE = 0.15
TOLERANCE_ON_A_TINT = 1 / 3  # the dots of a screened ground mask a change in weight
UNSEEN_GAP_MM = 0.15  # at reading distance
GAP_SLACK = 1.5  # over the spacing of the smallest dots spread evenly, which no method can better
PAPER: Rgb = (255.0, 255.0, 255.0)

_FAINTEST = 5  # levels of contrast, below which there is no line to lose
_DARK = 0.7 * 255  # from this much ink up, a screen's dots have joined and only leave holes
_SOLID = 254
_NO_INK = 0.02  # of the ink that is due
_MINOR_INK = 1 / 3  # an ink that shows less than this share of the strongest cannot hold a line together


class Problem(StrEnum):
    """From the worst down."""

    VANISH = "vanish"
    BREAK = "break"
    WEIGHT = "weight"

    @property
    def rank(self) -> int:
        return list(Problem).index(self)


@dataclass(frozen=True, slots=True)
class Damage:
    problem: Problem
    size: float  # larger is worse, within one problem
    reason: str

    @property
    def order(self) -> tuple[int, float]:
        """Sorts the worst first."""
        return self.problem.rank, -self.size


class Trial(NamedTuple):
    """One simulated print of a line. Weights are shares of the ink that is due."""

    lightest: float
    heaviest: float
    gap_mm: float  # the longest that can be seen, or 0


class Due:
    """What a line should add to its ground.

    A colour is a vector of plate levels and then of nominal values, in which its weight is measured. Those
    are the levels again, except for an RGB line on a colour printer, whose inks are not linear in RGB.
    """

    def __init__(self, line: Layer, ground: Rgb, engine: SimulatedEngine, *, in_inks: bool) -> None:
        self._engine, self._in_rgb = engine, len(engine.inks) > 1 and not in_inks
        self.plates = len(engine.inks)
        self.ground = self.vector(ground)
        own = self.vector(line.colour)
        mixed = [base + line.alpha * (value - base) for value, base in zip(line.colour, ground, strict=True)]
        self.colour = (
            self.painted(self.ground, own, np.float32(line.alpha)) if in_inks else self.vector(mixed)
        )
        self.faint = bool(np.abs(self.colour - self.ground)[: self.plates].max() < _FAINTEST)
        levels, under = self.colour[: self.plates], self.ground[: self.plates]
        seen = np.abs(levels - under) * engine.visibility
        # Solid ink passes through any screen, and holds the line together whatever its other inks do.
        self.solid = bool(((levels >= _SOLID) & (seen >= _MINOR_INK * seen.max())).any())
        self.pale = not self.faint and bool(levels.max() < _DARK)
        self.tolerance = TOLERANCE_ON_A_TINT if (under % 255).any() else WEIGHT_TOLERANCE
        self._flat_ground = engine.flat(self.ground)
        contrast = engine.flat(self.colour) - self._flat_ground
        if np.abs(contrast[self.plates :]).max() < 2:  # a flat part of the tone curve loses it
            contrast = self.colour - self.ground
        self._nominal = contrast[self.plates :]
        # The share of its pixels that the line's most visible ink is due.
        strongest = abs(float(contrast[seen.argmax()])) or float(np.abs(self._nominal).max())
        self.strength = max(min(float(np.abs(self._nominal).max()), strongest), 1.0) / 255

    def vector(self, colour: tuple[float, ...] | list[float]) -> Floats:
        red, green, blue = colour
        levels = self._engine.levels((red, green, blue))
        nominal = 255 - np.clip(np.array(colour, np.float32), 0, 255) if self._in_rgb else levels
        return np.concatenate([levels, nominal])

    @staticmethod
    def painted(
        under: Floats, colour: Floats, share: Floats | np.float32, *, overprint: bool = False
    ) -> Floats:
        return under + share * (colour * (255 - under) / 255 if overprint else colour - under)

    def contrast(self, colours: Floats) -> Floats:
        """What flat patches of `colours`, vectors along the last axis, add to the ground."""
        return self._engine.flat(colours) - self._flat_ground

    def area_px(self, added: Floats, printed: Floats) -> Floats:
        """The area of the line's own colour that some pixels amount to.

        `added` is the sum of their `contrast`, and `printed` is the sum of what each plate really gained.
        """
        nominal = added[..., self.plates :] @ self._nominal / (self._nominal @ self._nominal)
        return np.multiply(nominal, self.survival(added, printed), dtype=np.float32)

    def survival(self, added: Floats, printed: Floats) -> Floats:
        """The share of their ink that the pixels keep through the screen and the engine."""
        levels = added[..., : self.plates]
        seen = levels * self._engine.visibility
        return np.maximum((printed * seen).sum(axis=-1), 0) / np.maximum((levels * seen).sum(axis=-1), 1e-6)

    def main_inks(self, added: Floats) -> list[tuple[int, bool]]:
        """The line's heaviest and most visible plates, and whether it is darker than its ground on each."""
        levels = added.reshape(-1, added.shape[-1]).sum(axis=0)[: self.plates]
        seen = np.abs(levels) * self._engine.visibility
        main = (seen >= _MINOR_INK * seen.max()) | (2 * np.abs(levels) >= np.abs(levels).max())
        return [(int(plate), bool(levels[plate] > 0)) for plate in np.flatnonzero(main & (levels != 0))]

    def seen_gap_mm(self, gap_px: float, width_px: float) -> float:
        """A gap's length if it shows in a line of this width, or else 0."""
        device = self._engine.device
        pixel_mm = device.pixel_pt / PT_PER_MM
        even_mm = self._engine.min_dot * pixel_mm / (width_px * self.strength)
        gap_mm = gap_px * pixel_mm
        return gap_mm if gap_mm > max(UNSEEN_GAP_MM * device.remoteness, GAP_SLACK * even_mm) else 0.0


def worst_damage(trials: list[Trial], tolerance: float) -> Damage | None:
    """The damage to a line that is tried once for each of its directions."""
    if not trials:
        return None
    if all(trial.lightest <= _NO_INK for trial in trials):
        return Damage(Problem.VANISH, 1, "can fall between the dots and get no ink")
    if gap_mm := max(trial.gap_mm for trial in trials):
        return Damage(Problem.BREAK, gap_mm, f"gaps of up to {gap_mm:.2f} mm")
    lightest, heaviest = min(t.lightest for t in trials), max(t.heaviest for t in trials)
    error = max(1 - lightest, heaviest - 1)
    if error > tolerance:
        shares = " to ".join(dict.fromkeys(f"{share:.0%}" for share in (lightest, heaviest)))
        return Damage(Problem.WEIGHT, error, f"gets {shares} of its ink")
    return None
