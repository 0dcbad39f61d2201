from array import array

from render.geometry import Matrix

def serialized(verbs: bytes, points: array[float], matrix: Matrix, even_odd: bool) -> bytes: ...
