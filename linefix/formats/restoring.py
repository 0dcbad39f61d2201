"""Documents that read a page in the portable form with its original lines put back."""

from __future__ import annotations

from typing import TYPE_CHECKING, Protocol, runtime_checkable

if TYPE_CHECKING:
    from linefix.formats.document import Document
    from linefix.lines.records import ThinLine


@runtime_checkable
class RestoringDocument(Protocol):
    def is_portable(self, index: int) -> bool:
        """Whether the page, which has been read, is in the portable form."""

    def was_converted(self, line: ThinLine) -> bool:
        """Whether the file prints dots in the place of a line of the page last read for checking."""

    def as_written(self) -> Document:
        """The same file, opened afresh, with its masks in the place of their lines."""
