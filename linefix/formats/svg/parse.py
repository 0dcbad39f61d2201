"""From bytes to an XML tree, without reading anything else."""

from __future__ import annotations

import codecs
import gzip
import io
import re
import zlib
from collections import Counter
from collections.abc import Iterator
from functools import cache
from itertools import chain, repeat

from lxml import etree

from halftone.errors import InputError, LimitError
from linefix.files import Source, sniff_encoding
from linefix.formats.svg.limits import MAX_DEPTH, MAX_ELEMENTS, MAX_ENTITY_CHARACTERS, MAX_UNZIPPED_BYTES
from linefix.formats.svg.source import SVG_NAMESPACE, Tree

_DECLARED = re.compile(r"""\s*<\?xml\s[^>]*?encoding\s*=\s*["']([^"'>]*)["']""")
_EBCDIC_START = "<?xm".encode("cp037")
# Browsers read these labels as their Windows supersets, and files rely on it.
_SUPERSETS = {
    "iso8859-1": "cp1252",
    "ascii": "cp1252",
    "shift_jis": "cp932",
    "gb2312": "gbk",
    "euc_kr": "cp949",
}
_ALIASES = {"windows-874": "cp874", "windows-31j": "cp932", "x-mac-roman": "mac-roman", "x-sjis": "cp932"}
_NOT_CHARSETS = {"idna", "punycode", "unicode-escape", "raw-unicode-escape", "undefined"}
_QUOTED = r""""[^"]*+"|'[^']*+'"""
_ASIDE = r"<!--.*?-->|<\?.*?\?>"
_PROLOG = re.compile(
    rf"""(?:\s++|{_ASIDE}|<!DOCTYPE(?:[^\[>"']++|{_QUOTED})*+"""
    rf"""(?:\[(?:[^\]"'<]++|{_QUOTED}|{_ASIDE}|<(?!!--|\?))*+\]\s*+)?>)*+""",
    re.DOTALL,
)
_ENTITY = re.compile(
    rf"<!--.*?(?:-->|\Z)|<!ENTITY\s++(%\s++)?([^\s%]++)\s++({_QUOTED}|SYSTEM|PUBLIC)", re.DOTALL
)
_START_TAG = re.compile(r"<(?:([^/!?])|!--.*?-->|!\[CDATA\[.*?\]\]>|\?.*?\?>)", re.DOTALL)
_LAST_LINE = 65_534
_REFERENCE = re.compile(r"&([^\s&;#<]++);")
_LIVE_REFERENCE = re.compile(rf"<!--.*?(?:-->|\Z)|<!\[CDATA\[.*?(?:\]\]>|\Z)|{_REFERENCE.pattern}", re.DOTALL)


def parse(source: Source) -> Tree:
    """Read an SVG or SVGZ file."""
    name, gzipped = source.name, source.data.startswith(b"\x1f\x8b")
    text, encoding, bom = _decode(_unzip(source) if gzipped else source.data, name)
    newline = "\n"
    if "\r" in text:
        newline = "\r\n" if "\r\n" in text else "\r"
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    prolog = match[0] if (match := _PROLOG.match(text)) else ""
    if entities := _entities(prolog):
        _check_entities(entities, text[len(prolog) :], name)
        if any("<" in value for value in entities.values()):
            text = prolog + _with_markup(entities, text[len(prolog) :])
    if text.count("<") - text.count("</") > MAX_ELEMENTS:
        raise LimitError(
            f"{name}: it has too many elements; the limit is {MAX_ELEMENTS:,}. Split the drawing."
        )
    root = _parse_xml(text, name)
    namespace, _, tag = root.tag.rpartition("}")
    if tag != "svg" or namespace[1:] not in (SVG_NAMESPACE, ""):
        found = f"<svg> in the namespace {namespace[1:61]}" if tag == "svg" else f"<{tag[:40]}>"
        raise InputError(f"{name}: this is not SVG; its root element is {found}. Export it as SVG.")
    late_lines = {}
    # libxml2 notes the line on which a start tag ends, and only in 16 bits.
    for element, line in zip(root.iter("*"), chain(_tag_lines(text, len(prolog)), repeat(0)), strict=False):
        if line > _LAST_LINE:
            late_lines[element] = line
        elif line:
            element.sourceline = line  # type: ignore[assignment]
    epilog = _epilog(text, sum(1 for _ in root.itersiblings()))
    return Tree(
        name,
        root,
        ids_in(root),
        namespace and namespace + "}",
        prolog,
        epilog,
        encoding,
        bom,
        newline,
        gzipped,
        late_lines,
    )


def _tag_lines(text: str, start: int) -> Iterator[int]:
    line, counted = 1, 0
    for match in _START_TAG.finditer(text, start):
        if match[1]:
            line, counted = line + text.count("\n", counted, match.start()), match.start()
            yield line


def _unzip(source: Source) -> bytes:
    try:
        data = gzip.GzipFile(fileobj=io.BytesIO(source.data)).read(MAX_UNZIPPED_BYTES + 1)
    except (OSError, EOFError, zlib.error):
        raise InputError(f"{source.name}: the gzip data is damaged or cut short. Save it again.") from None
    if len(data) > MAX_UNZIPPED_BYTES:
        raise LimitError(
            f"{source.name}: it unzips to more than the limit of {MAX_UNZIPPED_BYTES >> 20} MiB. "
            "If you trust it, unzip it first."
        )
    return data


def ids_in(root: etree._Element) -> dict[str, etree._Element]:
    """The first element with each id."""
    ids: dict[str, etree._Element] = {}
    for element in root.iter("*"):
        if key := element.get("id"):
            ids.setdefault(key, element)
    return ids


def _decode(data: bytes, name: str) -> tuple[str, str, bytes]:
    """The text, its codec and its byte-order mark. A mark outranks the declaration, as in browsers."""
    encoding, bom = sniff_encoding(data), b""
    if encoding in ("utf-16", "utf-32"):
        bom = data[: 2 if encoding == "utf-16" else 4]
        encoding += "-le" if bom[0] == 0xFF else "-be"
    elif data.startswith(codecs.BOM_UTF8):
        encoding, bom = "utf-8", codecs.BOM_UTF8
    elif encoding == "utf-8-sig":
        encoding = _declared(data, name)
    body = data[len(bom) :]
    for codec in filter(None, (_SUPERSETS.get(encoding), encoding)):
        try:
            return body.decode(codec), codec, bom
        except UnicodeDecodeError as error:
            at = error.start
    line = body[:at].decode(encoding, "replace").count("\n") + 1
    raise InputError(
        f"{name}, line {line}: byte 0x{body[at]:02X} is not {encoding.upper()} text. Save the file as "
        'UTF-8, or name its encoding, as in <?xml version="1.0" encoding="windows-1252"?>.'
    )


def _declared(data: bytes, name: str) -> str:
    match = _DECLARED.match(data[:400].decode("cp037" if data.startswith(_EBCDIC_START) else "latin-1"))
    label = match[1].strip().lower() if match else "utf-8"
    try:
        encoding = codecs.lookup(_ALIASES.get(label, label)).name
        b"<".decode(encoding, "ignore")
    except (LookupError, ValueError):
        encoding = "undefined"
    if encoding in _NOT_CHARSETS:
        raise InputError(f"{name}, line 1: the encoding {label[:40]!r} is not known. Save the file as UTF-8.")
    # The declaration was just read a byte at a time, so a wide encoding cannot be the true one.
    return "utf-8" if encoding.startswith(("utf-16", "utf-32", "utf-8")) else encoding


def _entities(prolog: str) -> dict[str, str]:
    """Each general entity's value, in its quotes, or SYSTEM or PUBLIC for one in another file."""
    values: dict[str, str] = {}
    for parameter, entity, value in _ENTITY.findall(prolog):
        if entity and not parameter:
            values.setdefault(entity, re.sub(r"&#(?:0*38|x0*26);", "&", value))
    return values


def _with_markup(entities: dict[str, str], text: str) -> str:
    """Expand the entities that hold elements, as libxml2 would put those in no namespace."""

    def expanded(match: re.Match[str]) -> str:
        return markup(match[1] or "") or match[0]

    @cache
    def markup(entity: str) -> str:
        value = _LIVE_REFERENCE.sub(expanded, entities.get(entity, "")[1:-1])
        return value.replace("\n", " ") if "<" in value else ""

    return _LIVE_REFERENCE.sub(expanded, text)


def _check_entities(values: dict[str, str], body: str, name: str) -> None:
    """Work out what the entities would expand to, before anything expands them."""
    sizes: dict[str, int] = {}

    def expansion(part: str, within: tuple[str, ...]) -> int:
        total = 0
        for entity, count in Counter(_REFERENCE.findall(part)).items():
            if values.get(entity) in ("SYSTEM", "PUBLIC"):
                raise InputError(
                    f"{name}: the entity &{entity[:40]}; is in another file, and those are never read. "
                    "Put its text in this file."
                )
            if entity in within or len(within) > 20:
                raise LimitError(
                    f"{name}: the entity &{entity[:40]}; loops or nests too deeply. Write it out."
                )
            if entity in values and entity not in sizes:
                sizes[entity] = len(values[entity]) + expansion(values[entity], (*within, entity))
            total += count * sizes.get(entity, 0)
        return total

    if expansion(body, ()) > MAX_ENTITY_CHARACTERS:
        raise _entity_limit(name)


def _entity_limit(name: str) -> LimitError:
    return LimitError(
        f"{name}: its entities expand too far; the limit is {MAX_ENTITY_CHARACTERS:,} characters, "
        "and less in a small file. Save it without entities."
    )


def _parse_xml(text: str, name: str) -> etree._Element:
    # huge_tree admits long paths and embedded images. Depth and entities have their own limits here.
    parser = etree.XMLParser(
        encoding="utf-8",
        resolve_entities="internal",  # type: ignore[arg-type]
        no_network=True,
        load_dtd=False,
        huge_tree=True,
        strip_cdata=False,
    )
    # Space before the declaration is a common slip. It moves to just after it, so lines keep their numbers.
    mended = re.sub(r"\A(\s+)(<\?xml\s[^>]*>)", r"\2\1", text, count=1)
    try:
        return etree.fromstring(mended.encode("utf-8", "replace"), parser)
    except etree.XMLSyntaxError as error:
        cause = re.sub(r",? line \d+, column \d+$", "", str(error.msg)).strip().partition("\n")[0][:200]
        where = f"{name}, line {error.lineno}"
    if "amplification" in cause:
        raise _entity_limit(name)
    if "depth" in cause.lower():
        raise LimitError(f"{where}: elements nest too deeply; the limit is {MAX_DEPTH}. Ungroup the drawing.")
    if not re.search(r"<([^\s<>:]+:)?svg\b", text):
        raise InputError(f"{name}: this is not SVG; it has no <svg> element. Export it as SVG.")
    if (
        not re.search(r"</([^\s<>:]+:)?svg\s*>", text) and not text.rstrip().endswith("/>")
    ) or "Premature" in cause:
        raise InputError(f"{where}: the file is cut short. Save or copy it again.")
    raise InputError(f"{where}: the XML is not well formed ({cause}). Mend it there, or export it again.")


def _epilog(text: str, asides: int) -> str:
    """The space after the root element, with the `asides` comments and instructions in it."""
    end = len(text.rstrip())
    for _ in range(asides):
        end = text.rfind("<!--" if text.endswith("-->", 0, end) else "<?", 0, end)
        while text[end - 1].isspace():
            end -= 1
    return text[end:]
