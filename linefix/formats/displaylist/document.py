"""A JSON display list as a document."""

from __future__ import annotations

import json
import re
from collections.abc import Mapping, Sequence
from typing import Any

from halftone.checks import stray_character
from halftone.errors import InputError, LimitError
from linefix.files import Source, decode_text
from linefix.formats.displaylist.fields import Fields
from linefix.formats.displaylist.reader import Entry, PageReader
from linefix.formats.displaylist.rewrite import apply_edits, entry_of
from linefix.formats.document import Origin, PagePicture, Purpose
from linefix.formats.line_record import piece_of
from linefix.formats.seal import Seal, display_list_version_1
from linefix.formats.skia_document import SkiaDocument, SkiaPicture
from linefix.lines.originals import Piece
from linefix.lines.records import Edit, ThinLine
from linefix.reasons import Reason
from linefix.settings import Settings
from linefix.units import fit_page, page_indices
from render.displaylist import Item, Page, Solid
from render.geometry import IDENTITY, Matrix

FORMAT = "linefix-display-list"
VERSION = 1


class DisplayListDocument(SkiaDocument):
    def __init__(self, source: Source, settings: Settings) -> None:
        self.settings = settings
        self.warnings: list[str] = []
        self._source = source
        self._text = decode_text(source.data, source.name)
        self._root = Fields(source.name, "", _parsed(self._text, source.name))
        _check_version(self._root)
        self._root.allow(("$schema", "format", "version", "pages"))
        self._pages = self._root.each("pages")
        if not self._pages:
            raise self._root.error("it has no pages", 'Add one to "pages"')
        self.page_count = len(self._pages)
        self._changed: set[int] = set()
        self._before: tuple[dict[str, Any], list[tuple[list[Any], list[Any]]]] = {}, []  # for `undo`

    def own_size_pt(self, index: int) -> tuple[float, float]:
        fields = self._pages[index]
        return fields.number("width", None), fields.number("height", None)

    def page(self, index: int, purpose: Purpose = Purpose.VIEW, *, trace: bool = False) -> Page:
        if not trace or purpose is not Purpose.FIX:
            return super().page(index, purpose, trace=trace)
        page = self._read(index)
        from linefix.formats.displaylist.traced_images import trace_json_images

        def warn(cause: str) -> None:
            self.warnings.append(f"{self._source.name}, {cause}.")

        return self._read(index) if trace_json_images(page, self.settings.device, warn) else page

    def _read(self, index: int) -> Page:
        width_pt, height_pt, matrix = self._on_paper(index)
        return Page(width_pt, height_pt, PageReader(self.warnings).items(self._pages[index], matrix))

    def _on_paper(self, index: int) -> tuple[float, float, Matrix]:
        fields = self._pages[index]
        fields.allow(("width", "height", "items", "seal", "made_for"))
        return fit_page(f"{fields.name}, {fields.place}", *self.own_size_pt(index), self.settings.paper_pt)

    def origin(self, line: ThinLine) -> Origin:
        entry, paint = line.item.source, line.item.paint
        colour = paint.rgb if isinstance(paint, Solid) else ()
        if not isinstance(entry, Entry) or entry.values["type"] == "image":
            return Origin("line in image", None, colour)
        return Origin(
            entry.label,
            None,
            colour,
            obstacle=Reason.ALREADY_CONVERTED if entry.values.get("converted") else "",
        )

    def piece(self, item: Item) -> Piece | None:
        entry = item.source
        if isinstance(entry, Entry) and entry.values.get("converted"):
            return piece_of(item, entry.values.get("original"))
        return None

    def made_for(self, index: int) -> str:
        return self._pages[index].text("made_for", "")

    def rewrite(self, index: int, edits: Sequence[Edit], seal: Seal) -> Mapping[ThinLine, str]:
        stored = self._pages[index].text("seal", "")
        if stored and seal.matches(stored, self._content(index), display_list_version_1):
            return dict.fromkeys((edit.line for edit in edits), Reason.SEALED)
        lists = {id(entry.siblings): entry.siblings for entry in (entry_of(edit.line) for edit in edits)}
        self._before = dict(self._pages[index].values), [(items, items[:]) for items in lists.values()]
        apply_edits(edits)
        self._pages[index].values["made_for"] = seal.made_for
        self._changed.add(index)
        return {}

    def undo(self, index: int) -> None:
        values, lists = self._before
        self._pages[index].values.clear()
        self._pages[index].values.update(values)
        for items, before in lists:
            items[:] = before
        self._changed.discard(index)

    def picture(self, index: int, dpi: int) -> PagePicture:
        return SkiaPicture(self._read(index), dpi)

    def _content(self, index: int) -> bytes:
        return repr(self._pages[index].values["items"]).encode(errors="replace")

    def save(self, seal: Seal) -> bytes:
        if self.settings.paper_pt:
            for index in page_indices(self.settings.pages, self.page_count):
                self._fit(index)
        if not self._changed:
            return self._source.data
        for index in self._changed:
            self._pages[index].values["seal"] = seal.stamp(self._content(index))
        indent = re.search(r"\n([ \t]+)\S", self._text)
        text = json.dumps(self._root.values, indent=indent and indent[1], ensure_ascii=False)
        return text.encode("utf-8", "backslashreplace") + b"\n"

    def _fit(self, index: int) -> None:
        width_pt, height_pt, matrix = self._on_paper(index)
        page = self._pages[index].values
        if (width_pt, height_pt, matrix) != (page["width"], page["height"], IDENTITY):
            fitted = {"type": "group", "matrix": list(matrix), "items": page["items"]}
            page |= {"width": width_pt, "height": height_pt, "items": [fitted]}
            self._changed.add(index)


def _parsed(text: str, name: str) -> Any:
    try:
        return json.loads(text)
    except json.JSONDecodeError as error:
        if error.pos >= len(text.rstrip()) or error.msg.startswith("Unterminated"):
            raise InputError(
                f"{name}, line {error.lineno}: the JSON is cut short. Copy or write it again."
            ) from None
        raise InputError(f"{name}, line {error.lineno}: {_fault(text, error)}") from None
    except RecursionError:
        raise LimitError(f"{name}: the JSON nests too deeply. Flatten its groups.") from None
    except ValueError:
        raise InputError(f"{name}: a number in it has too many digits. Shorten it.") from None


def _fault(text: str, error: json.JSONDecodeError) -> str:
    """The cause and the remedy."""
    rest = text[error.pos :]
    if rest.startswith(("//", "/*", "#")):
        return "JSON allows no comments. Remove this one."
    if rest[:1] in "]}" and text[: error.pos].rstrip().endswith(","):
        return "JSON allows no comma before a closing bracket. Remove it."
    return stray_character(rest[:1]) or f"this is not valid JSON ({error.msg}). Mend it."


def _check_version(root: Fields) -> None:
    if root.values.get("format") != FORMAT:
        raise root.error("this JSON is not a display list", f'A display list has "format": "{FORMAT}"')
    version = root.number("version", None, 1)
    if version != VERSION:
        raise root.error(
            f"it is version {version:g}, and this linefix reads version {VERSION}", "Upgrade linefix"
        )
