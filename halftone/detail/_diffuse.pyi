from halftone.arrays import Bytes

WEIGHTS: tuple[int, int, int, int]

def diffuse(
    levels: Bytes,
    detail: Bytes,
    spared: Bytes | None,
    shares: Bytes,
    wide: int,
    high: int,
    step: int,
) -> None: ...
