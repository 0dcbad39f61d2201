"""Simulate each candidate conversion, and pick the one that prints nearest the ideal line."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from itertools import product

from linefix.convert import colours
from linefix.convert.dashes import Cut
from linefix.convert.prepared_line import PreparedLine
from linefix.convert.proportions import Proportions, plan
from linefix.convert.records import Colour
from linefix.convert.simulate import Simulator, Tints
from linefix.device import Device

# The first is what `auto` does. Simpler candidates come earlier, and a later one must be clearly better.
_CANDIDATES = (
    *(Proportions(1.0, width, period) for period, width in product((1.0, 0.7, 1.5), (-1.0, -0.5, 0.0))),
    *(Proportions(effort, width) for effort, width in product((0.75, 0.5), (-1.0, 0.0))),
    Proportions(None, -1.0),
    Proportions(None, -0.5),
)
_INK_FACTORS = (1.0, 0.95, 1.05, 0.9, 1.1)
_CLEARLY_BETTER = 0.97


class Search:
    """Finds the best proportions for a line on one device."""

    def __init__(self, device: Device) -> None:
        self._device = device
        self._simulator = Simulator(device)
        self._found: dict[PreparedLine, Proportions | None] = {}

    def best(self, prepared: PreparedLine) -> Proportions | None:
        """The proportions whose print is nearest the ideal, or None if the line prints best as it is."""
        line = prepared.line
        plain = replace(line, dash_pt=(), phase_pt=0.0, cap="butt", angle_deg=None, length_pt=None)
        prepared = prepared._replace(line=plain)
        if prepared not in self._found:
            proportions = self._pick(prepared, (*_CANDIDATES, None), self._device.objective)
            if proportions is not None and not self._device.faithful:
                # The mean settles the weight, since by the pixel too little ink costs less than too much.
                proportions = self._pick(
                    prepared, [proportions._replace(ink=ink) for ink in _INK_FACTORS], "mean"
                )
            self._found[prepared] = proportions
        return self._found[prepared]

    def _pick(
        self, prepared: PreparedLine, candidates: Iterable[Proportions | None], objective: str
    ) -> Proportions | None:
        """The best of `candidates`, among which None is the line as it is."""
        device, line = self._device, prepared.line
        blend = colours.mix(prepared.colour, prepared.background, prepared.alpha)
        strokes: dict[tuple[Colour, Cut], Proportions | None] = {}
        for proportions in candidates:
            if proportions is None:
                strokes.setdefault((blend, Cut(line.width_pt, prepared.ratio, prepared.period_pt)), None)
            elif planned := plan(prepared, proportions, device):
                strokes.setdefault((colours.linear(planned[0], line.inks, device), planned[1]), proportions)
        channels = _channels(prepared)

        def tints(colour: Colour) -> Tints:
            return tuple(colour[at] / 255 if line.inks else 1 - colour[at] / 255 for at in channels.values())

        ideal = colours.scaled(blend, prepared.background, prepared.ratio * prepared.boost)
        errors = self._simulator.errors(
            "".join(channels),
            tints(prepared.background),
            (tints(ideal), line.width_pt),
            [(tints(colour), cut) for colour, cut in strokes],
            objective,
        )
        good_enough = errors.min() / _CLEARLY_BETTER
        return next(
            proportions
            for proportions, error in zip(strokes.values(), errors, strict=True)
            if error <= good_enough
        )


def _channels(prepared: PreparedLine) -> dict[str, int]:
    """The inks to simulate, and the channel of each. Other inks than CMYK take those four's places."""
    colour, background = prepared.colour, prepared.background
    if not prepared.line.inks:
        neutral = max(colour) - min(colour) < 0.5 and max(background) - min(background) < 0.5
        return {"k": 0} if neutral else {"c": 0, "m": 1, "y": 2}
    used = [at for at in range(len(colour)) if colour[at] or background[at]]
    if len(colour) == 4:
        return {"cmyk"[at]: at for at in used}
    used.sort(key=lambda at: -abs(colour[at] - background[at]))
    return dict(zip("kcmy", used, strict=False))
