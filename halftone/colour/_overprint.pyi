from halftone.arrays import Bytes

NODES_PER_INK: int

def overprint(table: Bytes, plates: Bytes, pixels: Bytes) -> None: ...
