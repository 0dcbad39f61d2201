from array import array

def shown_text(data: bytes) -> tuple[list[tuple[int, str | None, int, float, float]], bytes, array[float]]:
    """Each operator that shows text, all their bytes, and the kerning before each byte in 1000ths of an em.

    An operator is its place in `data`, its font's name, its count of bytes, and its letter and word spacing.
    """
