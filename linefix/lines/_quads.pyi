from collections.abc import Sequence

from render.geometry import Matrix

def as_rule(
    corners: Sequence[float], matrix: Matrix, thin_pt: float
) -> tuple[float, tuple[float, float, float, float]] | None: ...
