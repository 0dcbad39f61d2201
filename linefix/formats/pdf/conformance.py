"""Find the edits that would break a standard or a limit which the file now meets."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import accumulate

from linefix.formats.pdf.content import Content
from linefix.formats.pdf.edits import Mixing, colour_of, knocks_out, outermost
from linefix.formats.pdf.objects import entry
from linefix.formats.pdf.records import ParsedPage, Placement
from linefix.formats.pdf.rewriter import brush_of
from linefix.formats.pdf.standards import MOST_SAVED_STATES, Standards
from linefix.lines.atomic_groups import with_atomic_groups
from linefix.lines.records import Edit, ThinLine
from linefix.lines.stacks import StackEdit
from linefix.reasons import Reason

_STEPS = {"q": 1, "Q": -1}
_MOST_OWN_LEVELS = 3


def mixing_for(standards: Standards, parsed: ParsedPage) -> Mixing:
    lacks_space = standards.needs_page_group and entry(parsed.group, "/CS") is None
    return Mixing(not (standards.forbids_transparency or lacks_space), not standards.forbids_icc_overprint)


def forbidden_edits(
    edits: Sequence[Edit], parsed: ParsedPage, standards: Standards, mixing: Mixing
) -> dict[ThinLine, str]:
    """The lines that must stay, each with its reason."""
    left: dict[ThinLine, str] = {}
    if standards.names or not mixing.blends:
        left |= {edit.line: reason for edit in edits if (reason := _breach(edit, standards, mixing))}
    nesting = _Nesting()
    if max(map(nesting.deepest, parsed.placements)) + _MOST_OWN_LEVELS > MOST_SAVED_STATES:
        for edit in edits:
            mark = outermost(edit.line)
            if 0 <= MOST_SAVED_STATES - nesting.at(mark.placement, mark.operator[2]) < _own_levels(edit):
                left[edit.line] = Reason.NESTED_TOO_DEEP
    return with_atomic_groups((edit.line for edit in edits), left)


def _breach(edit: Edit, standards: Standards, mixing: Mixing) -> str:
    paints = [(layer.colour, layer.overprint) for layer in edit.layers]
    paints += [(mask.colour, mask.overprint) for mask in edit.masks]
    if isinstance(edit, StackEdit):
        paints += [(level.colour, False) for level in edit.stack.levels if level.colour]
    own = brush_of(edit.line)
    for levels, overprint in set(paints):
        colour = colour_of(edit, levels) if levels else own.colour
        if overprint and not mixing.entries(colour):
            return Reason.NEEDS_TRANSPARENCY
        if colour.space is not own.colour.space and not standards.allows_device_space(colour.space.channels):
            return Reason.NEEDS_DEVICE_COLOUR
    if not mixing.blends and edit.line.alpha == 1 and any(layer.alpha < 1 for layer in edit.layers):
        return Reason.NEEDS_TRANSPARENCY
    return (
        Reason.NEEDS_DEVICE_COLOUR if knocks_out(edit.line) and not standards.allows_device_space(1) else ""
    )


def _own_levels(edit: Edit) -> int:
    """One for the new marks, one to cut hatching to its shape, and one to take a group's opacity away."""
    return 1 + bool(edit.line.hosts) + any(group.alpha < 1 for group in edit.line.groups)


class _Nesting:
    """How many graphics states are saved at each place, those of the streams that draw a form included."""

    def __init__(self) -> None:
        self._deepest: dict[Content, int] = {}
        self._depths: dict[Content, dict[int, int]] = {}

    def deepest(self, placement: Placement) -> int:
        """A bound on the depth anywhere in a placement."""
        content = placement.content
        if content not in self._deepest:
            steps = (_STEPS[operator[0]] for operator in content.operators if operator[0] in _STEPS)
            self._deepest[content] = max(accumulate(steps, _saved, initial=0))
        return self._deepest[content] + (self.deepest(placement.parent) if placement.parent else 0)

    def at(self, placement: Placement, start: int) -> int:
        """The depth at the operator that begins at `start`."""
        content, parent, call = placement.content, placement.parent, placement.call
        if content not in self._depths:
            depths = accumulate(
                (_STEPS.get(operator[0], 0) for operator in content.operators), _saved, initial=0
            )
            self._depths[content] = dict(
                zip((operator[2] for operator in content.operators), depths, strict=False)
            )
        return self._depths[content].get(start, 0) + (self.at(parent, call[2]) if parent and call else 0)


def _saved(depth: int, step: int) -> int:
    return max(depth + step, 0)
