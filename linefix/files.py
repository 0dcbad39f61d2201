"""Reading input and writing output. Output replaces its target whole or not at all."""

from __future__ import annotations

import codecs
import io
import os
import stat
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from types import TracebackType
from typing import BinaryIO, Self

from halftone.errors import InputError, LimitError, OutputError

MAX_INPUT_BYTES = 2 << 30


@dataclass(frozen=True, slots=True)
class Source:
    """An input, not yet parsed. Files beside it may be read only if it has a `folder`."""

    name: str  # for messages
    data: bytes
    folder: Path | None = None


Input = str | os.PathLike[str] | bytes | BinaryIO | Source
Output = str | os.PathLike[str] | BinaryIO | None

# UTF-32 LE starts like UTF-16 LE, so it comes first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_source(source: Input) -> Source:
    """The bytes of a path, a stream or bytes."""
    if isinstance(source, Source):
        found = source
    elif isinstance(source, bytes | bytearray | memoryview):
        found = Source("input", bytes(source))
    elif isinstance(source, str | os.PathLike):
        found = _read_path(source)
    elif hasattr(source, "read") and not isinstance(source, io.TextIOBase):
        name = "standard input" if getattr(source, "name", None) == "<stdin>" else "input"
        found = Source(name, _read_stream(source, name))
    else:
        raise InputError(f"cannot read a {type(source).__name__}. Give a path, bytes or a binary stream.")
    if not found.data:
        raise InputError(f"{found.name}: the file is empty. Save or export it again.")
    return found


def _read_path(source: str | os.PathLike[str]) -> Source:
    if isinstance(source, str) and source.lstrip().startswith(("<", "{")) and not os.path.exists(source):
        raise InputError("a string is taken as a path. To pass a document itself, encode it to bytes.")
    path = Path(source)
    try:
        with path.open("rb") as stream:
            _check_size(os.fstat(stream.fileno()).st_size, str(path))
            return Source(str(path), _read_stream(stream, str(path)), path.absolute().parent)
    except FileNotFoundError:
        raise InputError(f"{path}: there is no such file. Check its name and folder.") from None
    except IsADirectoryError:
        raise InputError(f"{path}: this is a folder. Name a file in it.") from None
    except OSError as error:
        raise InputError(f"{path}: cannot read it ({error.strerror}). Check its permissions.") from None


def _read_stream(stream: BinaryIO, name: str) -> bytes:
    whole = io.BytesIO()
    while piece := stream.read(1 << 22):
        whole.write(piece)
        _check_size(whole.tell(), name)
    return whole.getvalue()


def _check_size(size: int, name: str) -> None:
    if size > MAX_INPUT_BYTES:
        raise LimitError(f"{name}: the file is over the limit of 2 GiB. Split it into smaller files.")


def sniff_encoding(data: bytes) -> str:
    """The Unicode encoding of a text that starts with a byte-order mark or an ASCII character."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    zeros = "".join("a" if byte else "0" for byte in data[:4])
    return {
        "a000": "utf-32-le",
        "000a": "utf-32-be",
        "a0a0": "utf-16-le",
        "0a0a": "utf-16-be",
    }.get(zeros, "utf-8-sig")


def decode_text(data: bytes, name: str) -> str:
    """A text file that cannot declare its encoding, with newlines as its line ends."""
    encoding = sniff_encoding(data)
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        if encoding != "utf-8-sig":
            raise InputError(f"{name}: the {encoding.upper()} text is damaged. Save it as UTF-8.") from None
        line = error.object.count(b"\n", 0, error.start) + 1
        raise InputError(
            f"{name}, line {line}: byte 0x{error.object[error.start]:02X} is not UTF-8, and the file does "
            "not say which code page it uses. Save it as UTF-8."
        ) from None
    return text.replace("\r\n", "\n").replace("\r", "\n")


class Target:
    """Where a job's result goes: a path, a stream, or memory if `output` is None.

    Its files appear together when the block ends well. Until then they are hidden siblings.
    If `spare` is a path, that file is never replaced.
    """

    def __init__(self, output: Output, spare: object = None) -> None:
        if isinstance(output, io.TextIOBase) or not (
            output is None or isinstance(output, str | os.PathLike) or hasattr(output, "write")
        ):
            raise OutputError(f"cannot write to a {type(output).__name__}. Give a path or a binary stream.")
        self._spare = spare if isinstance(spare, str | os.PathLike) else None
        self.path = Path(output) if isinstance(output, str | os.PathLike) else None
        self.outputs: tuple[Path, ...] = ()
        self.data: bytes | None = None
        self._output = output
        self._memory: io.BytesIO | None = None
        self._files: list[tuple[BinaryIO, Path]] = []
        self._moves: list[tuple[Path, Path]] = []

    def open(self, tag: str = "", *, seekable: bool = True) -> BinaryIO:
        """A stream for the result. With a `tag`, `page.tif` becomes `page-TAG.tif`.

        Unless it must be `seekable`, a stream that the caller gave is written to directly.
        """
        if self.path is None:
            if tag:
                raise OutputError("this result is several files. Name an output file, or use the pwg format.")
            if self._output is not None and not seekable:
                return self._output  # type: ignore[return-value]
            self._memory = io.BytesIO()
            return self._memory
        if not self.path.name or self.path.is_dir():
            raise OutputError(f"{self.path}: this is a folder. Name a file to write.")
        return self._open_file(self.path.with_stem(f"{self.path.stem}-{tag}") if tag else self.path)

    def _open_file(self, path: Path) -> BinaryIO:
        if path.is_dir():
            raise OutputError(f"{path}: this is a folder. Name a file to write.")
        if self._spare is not None and path.is_file() and path.samefile(self._spare):
            raise OutputError(f"{path}: this is the input. Choose another name for the output.")
        if path.exists() and not os.access(path, os.W_OK):
            raise OutputError(f"{path}: the file is read-only. Choose another name.")
        stream: BinaryIO
        if path.exists() and not path.is_file():  # a device or a pipe cannot be replaced
            stream = io.BytesIO()
        else:
            real = Path(os.path.realpath(path))
            hidden = real.with_name(f".{real.name[:60]}.{os.urandom(4).hex()}.part")
            self._moves.append((hidden, real))
            stream = hidden.open("x+b")
            if real.exists():
                hidden.chmod(stat.S_IMODE(real.stat().st_mode))
        self._files.append((stream, path))
        return stream

    def __enter__(self) -> Self:
        return self

    def __exit__(
        self, kind: type[BaseException] | None, error: BaseException | None, trace: TracebackType | None
    ) -> None:
        try:
            if error is None:
                self._commit()
        except OSError as failure:
            error = failure
        finally:
            self._discard()
        if isinstance(error, OSError):
            raise self._refusal(error) from error

    def _commit(self) -> None:
        for stream, path in self._files:
            if isinstance(stream, io.BytesIO):
                path.write_bytes(stream.getvalue())
            stream.close()
        for hidden, real in self._moves:
            hidden.replace(real)
        self.outputs = tuple(path for _, path in self._files)
        if self._output is None:
            self.data = self._memory.getvalue() if self._memory else None
        elif not isinstance(self._output, str | os.PathLike):
            if self._memory:
                self._output.write(self._memory.getvalue())
            self._output.flush()

    def _discard(self) -> None:
        for stream, _ in self._files:
            with suppress(OSError):
                stream.close()
        for hidden, _ in self._moves:
            with suppress(OSError):
                hidden.unlink()

    def _refusal(self, error: OSError) -> OutputError:
        if self.path is None:
            return OutputError(f"cannot write the output ({error.strerror}). Check where it is sent.")
        if not self.path.absolute().parent.is_dir():
            return OutputError(f"{self.path}: there is no folder {self.path.parent}. Create it first.")
        return OutputError(
            f"{self.path}: cannot write it ({error.strerror}). Choose a writable place with enough room."
        )


@contextmanager
def atomic(path: str | os.PathLike[str]) -> Iterator[BinaryIO]:
    """A seekable stream that replaces `path` when the block ends well."""
    with Target(path) as target:
        yield target.open()
