from array import array

from render.geometry import Matrix

def serialized(verbs: bytes, points: array[float], matrix: Matrix, even_odd: bool) -> bytes: ...
def narrow_box(
    points: array[float], matrix: Matrix, most: float
) -> tuple[tuple[float, float], tuple[float, float], float, float] | None: ...
def enlarged_contours(
    verbs: bytes, points: array[float], matrix: Matrix, empty: float, speck: float, lowest: float
) -> array[float] | None: ...
