from array import array

_Matrix = tuple[float, float, float, float, float, float]
_Box = tuple[float, float, float, float]

def hull(points: array[float]) -> _Box: ...
def transformed(points: array[float], matrix: _Matrix) -> array[float]: ...
def map_box(matrix: _Matrix, box: _Box) -> _Box:
    """The upright box around `box` after `matrix`."""
