"""Names from a document or a file system, made safe to show."""


def one_line(text: str) -> str:
    """`text` with its control characters, line ends among them, written as escapes."""
    if text.isprintable():
        return text
    return "".join(char if char.isprintable() else repr(char)[1:-1] for char in text)
