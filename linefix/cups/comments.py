"""The comments in which `pdftopdf` tells later filters how many copies the printer itself must make.

They are in the first lines of the file. A PDF library drops them, and the job would then print once.
"""

from __future__ import annotations

import io
import re

_COMMENT = re.compile(rb"^%%PDFTOPDF[ -~]*\n", re.MULTILINE)
_HEAD_BYTES = 4096


def device_copies(pdf: bytes) -> int:
    match = re.search(rb"^%%PDFTOPDFNumCopies *: *([1-9]\d{0,3})", pdf[:_HEAD_BYTES], re.MULTILINE)
    return int(match[1]) if match else 1


def with_comments_of(original: bytes, pdf: bytes) -> bytes:
    """`pdf` with the comments of `original` after its two header lines."""
    comments = b"".join(_COMMENT.findall(original[:_HEAD_BYTES]))
    if not comments or _COMMENT.search(pdf[:_HEAD_BYTES]):
        return pdf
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
