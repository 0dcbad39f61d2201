"""The file itself: opening, decoding streams within limits, and saving."""

from __future__ import annotations

import base64
import io
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager

import pikepdf
from pikepdf import Array, Dictionary, Object, Pdf, Stream, StreamDecodeLevel

from halftone.errors import InputError, LimitError, SettingError
from linefix.files import Source
from linefix.formats.pdf.objects import elements, entry, inherited, name_of, number_of

MAX_STREAM_BYTES = 256 << 20
MAX_IMAGE_PIXELS = 600_000_000
_TEXT_FILTERS = frozenset({"/ASCII85Decode", "/A85", "/ASCIIHexDecode", "/AHx"})
_LZW_FILTERS = frozenset({"/LZWDecode", "/LZW"})
_LZW_BEST_RATIO = 2600
# qpdf's warnings about slips that every reader takes the same way, and that lose nothing.
_HARMLESS = re.compile(
    r"duplicated key|object has offset 0|reported number of objects|xref entry for the xref stream itself"
    r"|stream keyword (not )?followed by|extraneous whitespace|accepting invalid xref table entry"
    r"|empty object treated as null|^file is damaged$"
)
_REMEDY = "Export it again, or try `qpdf` to repair it."


@contextmanager
def guarded(where: str) -> Iterator[None]:
    """Bound qpdf's decoders, whose limits are process-wide, and turn its errors into ours."""
    before = pikepdf.settings.set_qpdf_limits(
        flate_max_memory=MAX_STREAM_BYTES,
        run_length_max_memory=MAX_STREAM_BYTES,
        png_max_memory=MAX_STREAM_BYTES,
        tiff_max_memory=MAX_STREAM_BYTES,
    )
    try:
        yield
    except (pikepdf.PdfError, pikepdf.DataDecodingError, RuntimeError) as error:
        raise InputError(f"{where}: the PDF is damaged ({_cause(str(error))}). {_REMEDY}") from None
    finally:
        pikepdf.settings.set_qpdf_limits(**before)  # type: ignore[arg-type]


def _cause(message: str) -> str:
    """qpdf's complaint, without the address of our buffer."""
    return re.sub(r"^.*?stream <[^>]*>[^:]*:\s*", "", message.strip().partition("\n")[0])[:160]


def open_file(source: Source, password: str) -> Pdf:
    # qpdf drops an object that ends the file, as the last whole one in a file cut short does.
    data = source.data if b"%%EOF" in source.data[-2048:] else source.data + b"\nnull\n"
    try:
        return pikepdf.open(io.BytesIO(data), password=password, inherit_page_attributes=False)
    except pikepdf.PasswordError:
        cause = "the password is wrong" if password else "the PDF is encrypted"
        raise SettingError(f"{source.name}: {cause}. Give its password with --password.") from None


def pages_of(pdf: Pdf, where: str) -> tuple[list[Dictionary], str]:
    """The pages, and what had to be repaired to find them."""
    cause = ""
    tree = entry(pdf.Root, "/Pages")
    if isinstance(tree, Dictionary) and entry(tree, "/Count") != len(pdf.pages):
        tree.Count, cause = len(pdf.pages), "the page count is wrong"
    if not len(pdf.pages):
        raise InputError(f"{where}: the PDF has no pages. {_REMEDY}")
    return [page.obj for page in pdf.pages], damage(pdf, where) or cause


def damage(pdf: Pdf, where: str) -> str:
    """What qpdf has had to work around since it was last asked, or ""."""
    causes = [_cause(str(warning)) for warning in pdf.get_warnings()]
    if any("memory limit" in cause for cause in causes):
        raise too_large(where)
    return next((cause for cause in causes if not _HARMLESS.search(cause)), "")


def too_large(where: str) -> LimitError:
    return LimitError(
        f"{where}: a stream unpacks to over {MAX_STREAM_BYTES >> 20} MiB, which is the limit. "
        "Simplify the page or split it."
    )


def filters_of(stream: Stream) -> list[str]:
    return [name_of(name) for name in elements(entry(stream, "/Filter"))]


def decoded(stream: Stream, where: str) -> bytes | None:
    """A stream's data, or None if it cannot be unpacked. Call it inside `guarded`."""
    try:
        _check_lzw(stream, where)
        return stream.read_bytes(StreamDecodeLevel.specialized)
    except (pikepdf.PdfError, pikepdf.DataDecodingError, RuntimeError, ValueError) as error:
        if "memory limit" in str(error):
            raise too_large(where) from None
        return None


def check_image(image: Stream, where: str) -> None:
    """PDFium runs the last filter a row at a time, but those before it to their end."""
    columns, rows = (number_of(entry(image, key), 0) for key in ("/Width", "/Height"))
    if columns * rows > MAX_IMAGE_PIXELS:
        raise LimitError(
            f"{where}: an image is {columns:,.0f} by {rows:,.0f} pixels; the limit is "
            f"{MAX_IMAGE_PIXELS:,} in all. Export the PDF with smaller images."
        )
    if not _TEXT_FILTERS.issuperset(filters_of(image)[:-1]):
        before_last_filter(image, where)


def before_last_filter(image: Stream, where: str) -> bytes | None:
    """An image's data with only its last filter still to undo."""
    with Pdf.new() as scratch:
        outer = Dictionary(Filter=Array(Object.parse(f.encode()) for f in filters_of(image)[:-1] if f))
        return decoded(Stream(scratch, image.read_raw_bytes(), outer), where)


def _check_lzw(stream: Stream, where: str) -> None:
    """qpdf puts no bound on LZW, so measure it first."""
    filters = filters_of(stream)
    if _LZW_FILTERS.isdisjoint(filters):
        return
    data = stream.read_raw_bytes()
    while filters[0] in _TEXT_FILTERS:
        text = b"".join(data.split())
        if "85" in filters.pop(0):
            data = base64.a85decode(text.partition(b"~")[0])
        else:
            data = bytes.fromhex(text.partition(b">")[0].decode())
    if filters[0] not in _LZW_FILTERS or not _LZW_FILTERS.isdisjoint(filters[1:]):
        raise LimitError(f"{where}: a stream is compressed twice over with LZW. Export the PDF again.")
    early = all(entry(options, "/EarlyChange") != 0 for options in elements(entry(stream, "/DecodeParms")))
    if len(data) * _LZW_BEST_RATIO > MAX_STREAM_BYTES and _lzw_exceeds(data, early):
        raise too_large(where)


def _lzw_exceeds(data: bytes, early: bool) -> bool:
    """Follow the codes, keeping only the length of each table entry."""
    lengths = [1] * 258
    held = bits = total = previous = 0
    for byte in data:
        held, bits = (held << 8 | byte) & 0xFFFFFF, bits + 8
        width = min(12, (len(lengths) + early).bit_length())
        if bits < width:
            continue
        bits -= width
        code = held >> bits & (1 << width) - 1
        if code == 256:
            lengths, previous = [1] * 258, 0
            continue
        if previous and len(lengths) < 4096:
            lengths.append(previous + 1)
        if code == 257 or code >= len(lengths):
            break
        previous = lengths[code]
        total += previous
        if total > MAX_STREAM_BYTES:
            return True
    return False


def is_signed(pdf: Pdf) -> bool:
    if entry(pdf.Root, "/Perms") is not None:
        return True
    fields, seen = elements(entry(pdf.Root, "/AcroForm", "/Fields")), set()
    while fields:
        field = fields.pop()
        if entry(field, "/V") is not None and name_of(inherited(field, "/FT")) == "/Sig":
            return True
        if (kids := entry(field, "/Kids")) is not None and field.objgen not in seen:
            seen.add(field.objgen)
            fields += elements(kids)
    return False


def save_file(pdf: Pdf, *, transparency: bool) -> bytes:
    """Write with the same encryption and linearization, and otherwise the same bytes for the same input."""
    buffer, linearize = io.BytesIO(), pdf.is_linearized
    pdf.trailer.Size = 0  # qpdf fills it in, but only if it is there, and a rebuilt trailer lacks it
    with warnings.catch_warnings(action="ignore"):  # its advice to programmers, on faults that the input had
        pdf.save(
            buffer,
            min_version="1.4" if transparency else "",
            fix_metadata_version=False,
            # pikepdf takes no decode level with encryption, and would unpack streams to compress them.
            compress_streams=not pdf.is_encrypted,
            stream_decode_level=None if pdf.is_encrypted else StreamDecodeLevel.none,
            linearize=linearize,
            encryption=pdf.is_encrypted,
            deterministic_id=not pdf.is_encrypted,
        )
    return buffer.getvalue()
