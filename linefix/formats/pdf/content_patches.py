"""Changed copies of content streams. Bytes that no splice covers are kept as they are."""

from __future__ import annotations

import hashlib
import zlib
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from typing import Any

from pikepdf import Dictionary, Name, Object, Pdf, Stream

from linefix.formats.pdf.colours import Colour
from linefix.formats.pdf.content import Operator, is_form, key_of
from linefix.formats.pdf.objects import copied, entry, pdf_numbers
from linefix.formats.pdf.page_geometry import Annotation
from linefix.formats.pdf.records import MARK, Placement

ENCODING_KEYS = frozenset({"/Length", "/Filter", "/DecodeParms", "/DL"})
_LARGE_BYTES = 1 << 16  # from here, packing a tenth smaller is not worth twice the time
_MOST_REMEMBERED_BYTES = 8 << 20
_DEVICE_OPERATORS = {1: b"g", 3: b"rg", 4: b"k"}


class ContentPatch:
    """The changes to one placement's stream, and the resources that they need."""

    def __init__(self, placement: Placement) -> None:
        self.placement = placement
        self._splices: list[tuple[int, int, bytes]] = []
        self._added: dict[tuple[str, bytes], tuple[str, Object]] = {}
        self._redirected: Counter[object] = Counter()
        self._serial = 0
        self.dropped: Collection[str] = ()  # the names of resources that it no longer uses

    def splice(self, start: int, end: int, text: bytes) -> None:
        self._splices.append((start, end, b" %s " % text))

    def remove(self, start: int, end: int) -> None:
        """Splice in nothing. Neighbours, which one blank parts, make a single splice."""
        if self._splices and self._splices[-1][1:] == (start - 1, b" "):
            start = self._splices.pop()[0]
        self._splices.append((start, end, b" "))

    def enclose(self, operator: Operator, entries: bytes) -> None:
        """Set some ExtGState entries for one operator, or for whatever replaces it."""
        _, _, start, end = operator
        self.splice(start, start, b"q " + self.parameters(entries))
        self._splices.append((end, -1, b" Q "))  # ahead of anything that the next operator starts with

    def redirect(self, call: Operator, form: Stream, *, marked: bool) -> None:
        """Make a `Do` draw another object, and perhaps mark all of it as our work."""
        text = self.use("/XObject", form) + b" Do"
        self.splice(call[2], call[3], b"%s BMC %s EMC" % (MARK.encode(), text) if marked else text)
        self._redirected[call[1][-1]] += 1

    def use(self, category: str, resource: Object | bytes) -> bytes:
        """The name of a new resource, given as an object or in PDF syntax."""
        key = (category, resource if isinstance(resource, bytes) else resource.unparse())
        while key not in self._added:
            self._serial += 1
            name = f"/Lf{self._serial}"
            if self.placement.content.resources.find(category, name) is None:
                self._added[key] = (name, Object.parse(resource) if isinstance(resource, bytes) else resource)
        return self._added[key][0].encode()

    def parameters(self, entries: bytes) -> bytes:
        """The operator that sets some ExtGState entries, if there are any."""
        return self.use("/ExtGState", b"<<%s>>" % entries) + b" gs " if entries else b""

    def colour(self, colour: Colour, *, stroking: bool) -> bytes:
        """The operators that set a colour in its own space."""
        space, values = colour
        if space.definition is None:
            word = _DEVICE_OPERATORS[space.channels]
            return b"%s %s " % (pdf_numbers(*values), word.upper() if stroking else word)
        name = self.use("/ColorSpace", space.definition)
        return (b"%s CS %s SCN " if stroking else b"%s cs %s scn ") % (name, pdf_numbers(*values))

    def data(self) -> bytes:
        original, at = self.placement.content.data, 0
        pieces: list[bytes] = []
        for start, end, text in sorted(self._splices, key=lambda splice: splice[:2]):
            pieces += (original[at:start], text)
            at = max(start, end)
        return b"".join((*pieces, original[at:]))

    def additions(self) -> tuple[tuple[str, bytes], ...]:
        return tuple(self._added)

    def called(self) -> list[object]:
        """The names of the XObjects that it may draw."""
        added = (name for (category, _), (name, _) in self._added.items() if category == "/XObject")
        return [*self.placement.content.calls, *added]

    def blends(self) -> bool:
        """Whether it needs transparency, which came with PDF 1.4."""
        return any(b"/BM" in text or b"/CA" in text for _, text in self._added)

    def resources(self) -> Any:
        """The original resources, or a copy with what was added and without what is no longer drawn."""
        original = self.placement.content.resources.dictionary
        if not self._added and not self.dropped:
            return original if isinstance(original, Dictionary) else Dictionary()
        resources = copied(original)
        for category in resources.keys() if self.dropped else ():
            if isinstance(resources[category], Dictionary):
                resources[category] = copied(resources[category], without=self.dropped)
        for category in sorted({category for category, _ in self._added}):
            unused = self._unused() if category == "/XObject" else set()
            resources[category] = copied(entry(resources, category), without=unused)
        for (category, _), (name, resource) in self._added.items():
            resources[category][name] = resource
        return resources

    def _unused(self) -> set[str]:
        content = self.placement.content
        called = (content.resources.find("/XObject", name) for name in content.calls)
        if any(is_form(form) and "/Resources" not in form for form in called):
            return set()  # such a form finds its own objects by our names
        return {key_of(str(name)) for name, count in self._redirected.items() if count == content.calls[name]}


class Patches(dict[Placement, ContentPatch]):
    def __missing__(self, placement: Placement) -> ContentPatch:
        self[placement] = ContentPatch(placement)
        return self[placement]


@dataclass(frozen=True, slots=True, eq=False)
class PageVersion:
    """A page as changed. `patch` is None where its own content stays."""

    patch: ContentPatch | None
    appearances: dict[Annotation, Stream] = field(default_factory=dict)

    def appearance_entry(self, annotation: Annotation) -> Dictionary:
        """A changed annotation's /AP. The old one may be shared, so it stays as it is."""
        appearances = copied(entry(annotation.dictionary, "/AP"))
        if annotation.state:
            appearances["/N"] = copied(appearances["/N"])
            appearances["/N"][annotation.state] = self.appearances[annotation]
        else:
            appearances["/N"] = self.appearances[annotation]
        return appearances


class StreamFactory:
    """Makes the new streams, and the same one only once. `lasting` ones are meant to be saved."""

    def __init__(self, pdf: Pdf, *, lasting: bool) -> None:
        self._pdf, self.lasting = pdf, lasting
        self.blends = False
        self.overwritten: list[tuple[Stream, bytes, Dictionary]] = []  # forms edited in place, as they were
        self._spare: list[Stream] = []
        self._large: dict[bytes, bytes] = {}
        self._made: dict[object, Stream] = {}

    def stream(self, data: bytes, dictionary: Dictionary | None = None) -> Stream:
        stream = self._spare.pop() if self._spare else Stream(self._pdf, b"")
        for key, value in (dictionary or Dictionary()).items():
            stream[key] = value
        self._write(stream, data)
        return stream

    def _write(self, stream: Stream, data: bytes) -> None:
        if self.lasting:
            stream.write(self._packed(data), filter=Name.FlateDecode)
        else:
            stream.write(data)

    def _packed(self, data: bytes) -> bytes:
        """Large streams are remembered, for verification may have a page written again with few changes."""
        if len(data) < _LARGE_BYTES:
            return zlib.compress(data)
        key = hashlib.sha256(data).digest()
        if key not in self._large:
            if sum(map(len, self._large.values())) > _MOST_REMEMBERED_BYTES:
                self._large.clear()
            self._large[key] = zlib.compress(data, 4)
        return self._large[key]

    def copy(self, patch: ContentPatch, changes: dict[str, Any] | None = None) -> Stream:
        """A form or a tile with its patch applied, and some entries of its dictionary changed."""
        original, data = patch.placement.content.stream, patch.data()
        assert original is not None
        key = (original.objgen, hashlib.sha256(data).digest(), patch.additions(), repr(changes))
        if key not in self._made:
            dictionary = copied(original, without=ENCODING_KEYS)
            for name, value in {"/Resources": patch.resources(), **(changes or {})}.items():
                dictionary[name] = value
            self._made[key] = self.stream(data, dictionary)
        return self._made[key]

    def gather(self, placements: Sequence[Placement], patches: Patches) -> PageVersion:
        """Copy each changed form, and make the stream that drew it draw the copy, up to the first."""
        appearances = {}
        for placement in reversed(placements[1:]):
            if placement not in patches or self._edited_in_place(patches[placement], placements):
                continue
            copy = self.copy(patches[placement])
            if placement.parent and placement.call:
                patches[placement.parent].redirect(placement.call, copy, marked=placement.stands_in)
            elif placement.annotation:
                appearances[placement.annotation] = copy
        return PageVersion(patches.get(placements[0]), appearances)

    def _edited_in_place(self, patch: ContentPatch, placements: Sequence[Placement]) -> bool:
        """The structure tree points at a tagged form, which may only be drawn once, so it needs no copy."""
        content = patch.placement.content
        form = content.stream
        if form is None or not self.lasting or not ("/StructParents" in form or "/StructParent" in form):
            return False
        if sum(other.content is content for other in placements) > 1:
            return False
        self.overwritten.append((form, form.read_raw_bytes(), copied(form, without={"/Length"})))
        form.Resources = patch.resources()
        self._write(form, patch.data())
        return True

    def discard(self) -> list[Stream]:
        """Empty the copies made so far. Their objects are used again for later ones."""
        made = list(self._made.values())
        for stream in made:
            empty(stream)
        self._spare += made
        self._made.clear()
        return made


def empty(stream: Stream) -> None:
    """qpdf keeps every object until the file closes, so this is how a stream's memory is given back."""
    stream.write(b"")
    for key in set(stream.keys()) - ENCODING_KEYS:
        del stream[key]
