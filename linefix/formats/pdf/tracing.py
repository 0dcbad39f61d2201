"""Trace the thin lines in images. A form with the cleaned image and plain strokes replaces the image."""

from __future__ import annotations

import warnings
import zlib
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

from pikepdf import Dictionary, Name, Pdf, Stream

from linefix.formats.pdf._scanner import serialize_path
from linefix.formats.pdf.colours import Palette, Space
from linefix.formats.pdf.content_patches import ENCODING_KEYS, empty
from linefix.formats.pdf.objects import array_of, copied, entry, number_of, numbers_of, pdf_numbers
from linefix.formats.pdf.storage import before_last_filter, check_image, filters_of
from linefix.formats.pdf.tags import STANDS_FOR
from render.displaylist import Solid, Stroke
from render.geometry import Matrix, stretches, then

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

    from linefix.device import Device

MAX_TRACED_PIXELS = 80_000_000
_COPIED_ROWS = 64  # at a time; converting a whole picture would hold four copies of it
_FOR_THE_ORIGINAL = ENCODING_KEYS | {"/Decode", "/Alternates", "/SMaskInData", "/StructParent"}

Warn = Callable[[str], None]


class Tracer:
    """Makes stand-ins. They last until `discard`, unless `keep` comes first."""

    def __init__(self, pdf: Pdf, palette: Palette, device: Device, where: str) -> None:
        self._pdf, self._palette, self._device, self._where = pdf, palette, device, where
        self.has_tagged = False  # some stand-in is for a tagged image
        self._known: dict[object, Stream | None] = {}
        self._fresh: dict[object, list[Stream]] = {}

    def stand_in(self, image: Stream, matrix: Matrix, warn: Warn | None = None) -> Stream | None:
        """A form that draws the same as `image`, or None if it has no line at risk.

        With `warn` it is made to be saved: compressed, or else refused with a warning if it is too large.
        """
        columns, rows = (int(number_of(entry(image, key), 0)) for key in ("/Width", "/Height"))
        if min(columns, rows) < 1 or columns * rows > MAX_TRACED_PIXELS:
            return None
        from_pixels = (1 / columns, 0.0, 0.0, -1 / rows, 0.0, 1.0)
        to_page = then(from_pixels, matrix)
        key = (image.objgen, stretches(to_page), warn is None)
        if key not in self._known:
            made = self._trace(image, (rows, columns), from_pixels, to_page)
            if made and warn and not _compress(made[:-1], image, self._where):
                from linefix.formats.bitmaps.compression import TOO_LARGE

                warn(TOO_LARGE)
                for stream in made:
                    empty(stream)
                made = []
            if made and warn and "/StructParent" in image:
                made[-1][STANDS_FOR], self.has_tagged = image, True
            self._known[key] = made[-1] if made else None
            if made:
                self._fresh[key] = made
        return self._known[key]

    def keep(self) -> None:
        self._fresh.clear()

    def discard(self) -> None:
        for key, streams in self._fresh.items():
            del self._known[key]
            for stream in streams:
                empty(stream)
        self._fresh.clear()

    def _trace(
        self, image: Stream, shape: tuple[int, int], from_pixels: Matrix, to_page: Matrix
    ) -> list[Stream]:
        """The new streams, ending with the form."""
        import numpy as np

        from linefix.tracing.trace import trace_lines, worth_tracing

        if not worth_tracing(shape[1], shape[0], to_page, self._device) or "/Mask" in image or "/F" in image:
            return []
        mask = entry(image, "/SMask")
        found = self._levels(image, shape)
        cover = found and isinstance(mask, Stream) and "/Matte" not in mask and self._levels(mask, shape)
        if found is None or (mask is not None and not (cover and cover[0].ndim == 2)):
            return []
        pixels, space = found
        if cover:
            pixels = np.dstack((np.broadcast_to(np.atleast_3d(pixels), (*shape, 3)), cover[0]))
        traced = trace_lines(pixels, to_page, self._device)
        if traced is None:
            return []
        planes = np.atleast_3d(traced.pixels)
        made = [self._cleaned(image, planes[..., : space.channels], space)]
        if cover:
            made.append(self._cleaned(mask, planes[..., 3], cover[1]))
            made[0].SMask = made[1]
        return [*made, self._form(made[0], traced.strokes, space, from_pixels)]

    def _levels(self, image: Stream, shape: tuple[int, int]) -> tuple[NDArray[np.uint8], Space] | None:
        """The pixels of a plain grey, RGB or palette image, and the space that they are in."""
        import numpy as np
        from pikepdf import PdfImage

        given = self._palette.space(entry(image, "/ColorSpace"))
        space = given and (given.base or given)
        bits = number_of(entry(image, "/BitsPerComponent"), 0)
        if (
            space is None
            or space.model not in ("grey", "rgb")
            or bits not in ((8,) if space is given else (2, 4, 8))
        ):
            return None
        if numbers_of(entry(image, "/Decode")) not in ((), (0, 1) * space.channels):
            return None
        check_image(image, self._where)
        try:
            if space is given and set(filters_of(image)) <= {
                "/FlateDecode"
            }:  # already the array that we want
                samples = np.frombuffer(
                    memoryview(image.get_stream_buffer()), np.uint8, shape[0] * shape[1] * space.channels
                )
                return samples.reshape(shape if space.channels == 1 else (*shape, 3)), space
            with warnings.catch_warnings(action="error"):
                picture = PdfImage(image).as_pil_image(apply_mask=False)
                if picture.size != shape[::-1]:
                    return None
                pixels = np.empty(shape if space.channels == 1 else (*shape, 3), np.uint8)
                for top in range(0, shape[0], _COPIED_ROWS):
                    rows = picture.crop((0, top, shape[1], min(top + _COPIED_ROWS, shape[0])))
                    pixels[top : top + _COPIED_ROWS] = np.asarray(
                        rows.convert("L" if space.channels == 1 else "RGB")
                    )
                return pixels, space
        except Exception:  # whichever codec balks, the image stays as it is, for the renderer to judge
            return None

    def _cleaned(self, image: Stream, pixels: NDArray[np.uint8], space: Space) -> Stream:
        dictionary = copied(image, without=_FOR_THE_ORIGINAL)
        dictionary.ColorSpace, dictionary.BitsPerComponent = _definition(space), 8
        return Stream(self._pdf, pixels.tobytes(), dictionary)

    def _form(self, image: Stream, strokes: tuple[Stroke, ...], space: Space, from_pixels: Matrix) -> Stream:
        states = Dictionary()
        pieces = [b"/I Do %s cm /C CS 0 J 1 j [] 0 d" % pdf_numbers(*from_pixels, digits=10)]
        for stroke in strokes:
            assert isinstance(stroke.paint, Solid)
            level = round(255 * stroke.alpha)
            states[f"/A{level}"] = Dictionary(CA=level / 255)
            colour = pdf_numbers(*(value / 255 for value in stroke.paint.rgb[: space.channels]))
            path = serialize_path(stroke.path.verbs, stroke.path.points)
            pieces.append(b"/A%d gs %s SCN %s w %sS" % (level, colour, pdf_numbers(stroke.pen.width), path))
        resources = Dictionary(
            XObject=Dictionary(I=image), ColorSpace=Dictionary(C=_definition(space)), ExtGState=states
        )
        form = Dictionary(
            Type=Name.XObject, Subtype=Name.Form, BBox=array_of(0, 0, 1, 1), Resources=resources
        )
        if "/OC" in image:
            form.OC = image.OC
        return Stream(self._pdf, b"\n".join(pieces), form)


def _compress(cleaned: Sequence[Stream], image: Stream, where: str) -> bool:
    """Compress an image, and its soft mask if it has one. False if they are much larger than they were."""
    import numpy as np

    from linefix.formats.bitmaps.compression import as_jpeg, as_png, fits, png_rows

    originals = [image, entry(image, "/SMask")][: len(cleaned)]
    for stream, original in zip(cleaned, originals, strict=True):
        samples, columns = stream.read_raw_bytes(), int(stream.Width)
        planes = np.frombuffer(samples, np.uint8).reshape(int(stream.Height), columns, -1)
        pixels = planes[..., 0] if planes.shape[2] == 1 else planes
        if filters_of(original)[-1:] in (["/DCTDecode"], ["/DCT"]):
            stream.write(as_jpeg(pixels, before_last_filter(original, where) or b""), filter=Name.DCTDecode)
            continue
        plain, predicted = zlib.compress(samples), png_rows(as_png(pixels))
        if len(plain) <= len(predicted):
            stream.write(plain, filter=Name.FlateDecode)
        else:
            layout = Dictionary(Predictor=15, Colors=planes.shape[2], Columns=columns)
            stream.write(predicted, filter=Name.FlateDecode, decode_parms=layout)
    return fits(*(sum(len(each.read_raw_bytes()) for each in streams) for streams in (cleaned, originals)))


def _definition(space: Space) -> Any:
    if space.definition is not None:
        return space.definition
    return Name.DeviceGray if space.channels == 1 else Name.DeviceRGB
