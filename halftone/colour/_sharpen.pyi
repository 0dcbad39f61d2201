from halftone.arrays import Bytes

def sharpen(
    density: Bytes,
    kinds: Bytes,
    plates: Bytes,
    first_kind: int,
    radius: int,
    gain_256ths: int,
    threshold: int,
    limit: int,
) -> None: ...
