"""Lines that can only be converted together: the rules of one fill, or all of a translucent group."""

from __future__ import annotations

from collections.abc import Hashable, Iterable

from linefix.lines.records import ThinLine


def atomic_group(line: ThinLine) -> Hashable:
    """A key that is equal for the lines of one atomic group. They are neighbours in paint order."""
    for group in line.groups:
        if group.alpha < 1:
            return group, line.hosts
    return line.item, line.hosts


def with_atomic_groups(lines: Iterable[ThinLine], left: dict[ThinLine, str]) -> dict[ThinLine, str]:
    """The lines that are `left`, with their reasons, and those of `lines` that must stay with them."""
    if not left:
        return left
    reasons = {atomic_group(line): reason for line, reason in left.items()}
    return {line: reason for line in lines if (reason := left.get(line) or reasons.get(atomic_group(line)))}
