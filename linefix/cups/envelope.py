"""What `pdftopdf` puts around a PDF for later filters and the printer, and a PDF library would drop.

That is the PJL ticket before and after the file, and the comments in its first lines that say how many
copies the printer itself must make.
"""

from __future__ import annotations

import io
import re
from dataclasses import dataclass

_COMMENT = re.compile(rb"^%%PDFTOPDF[ -~]*\n", re.MULTILINE)
_HEAD_BYTES = 4096
_END = re.compile(rb"%%EOF[\r\n]*")


@dataclass(frozen=True, slots=True)
class Envelope:
    before: bytes
    pdf: bytes
    after: bytes

    @classmethod
    def of(cls, data: bytes) -> Envelope:
        start = max(data.find(b"%PDF-"), 0)
        end = _END.match(data, max(data.rfind(b"%%EOF"), 0))
        stop = end.end() if end and start else len(data)
        return cls(data[:start], data[start:stop], data[stop:])

    @property
    def device_copies(self) -> int:
        match = re.search(rb"^%%PDFTOPDFNumCopies *: *([1-9]\d{0,3})", self.pdf[:_HEAD_BYTES], re.MULTILINE)
        return int(match[1]) if match else 1

    def around(self, pdf: bytes) -> bytes:
        """Another PDF in this envelope."""
        comments = b"".join(_COMMENT.findall(self.pdf[:_HEAD_BYTES]))
        if comments and not _COMMENT.search(pdf[:_HEAD_BYTES]):
            pdf = _with_comments(pdf, comments)
        return b"".join((self.before, pdf, self.after))


def _with_comments(pdf: bytes, comments: bytes) -> bytes:
    """`pdf` with `comments` after its two header lines."""
    pdf = _with_one_table(pdf)
    body_at = pdf.index(b"\n", pdf.index(b"\n") + 1) + 1
    tail_at = pdf.rindex(b"startxref")
    table_at = int(pdf[tail_at:].split()[1])
    table = re.sub(
        rb"(?m)^\d{10}(?= \d{5} n)",
        lambda offset: b"%010d" % (int(offset[0]) + len(comments)),
        pdf[table_at:tail_at],
    )
    tail = b"startxref\n%d\n%%%%EOF\n" % (table_at + len(comments))
    return b"".join((pdf[:body_at], comments, pdf[body_at:table_at], table, tail))


def _with_one_table(pdf: bytes) -> bytes:
    """The same document with a single cross-reference table in plain text, whose offsets can be moved."""
    import pikepdf

    plain = io.BytesIO()
    with pikepdf.open(io.BytesIO(pdf)) as document:
        document.save(
            plain,
            object_stream_mode=pikepdf.ObjectStreamMode.disable,
            fix_metadata_version=False,
            deterministic_id=True,
        )
    return plain.getvalue()
