"""Fit an image file's pages to the paper, and trace their lines."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from halftone.region_settings import ScannerSettings
from halftone.regions import correct_scan
from linefix.files import Source
from linefix.formats.image.reader import RasterFile, Scan
from linefix.tracing.trace import trace_lines
from linefix.units import PT_PER_MM, PrinterMedium, fit_page
from render.displaylist import Image, Page, Stroke
from render.geometry import stretches, then

if TYPE_CHECKING:
    from linefix.settings import Settings

# An image that records no resolution gets the finest of these at which it is about a sheet long.
# That gives A4 and letter scans their true size.
USUAL_DPI = (600, 300, 200, 150)
SHEET_MM = 250


@dataclass(frozen=True, slots=True, eq=False)
class ImagePage:
    width_pt: float
    height_pt: float
    image: Image
    strokes: tuple[Stroke, ...] = ()
    one_bit: bool = False  # the image is black and white alone
    jpeg: bytes | None = None  # as in `Scan`

    @property
    def page(self) -> Page:
        return Page(self.width_pt, self.height_pt, (self.image, *self.strokes))


class ImagePages:
    def __init__(self, source: Source, settings: Settings) -> None:
        self.warnings: list[str] = []
        self._name, self._settings = source.name, settings
        self._file = RasterFile(source, self._warn)

    def __len__(self) -> int:
        return len(self._file)

    def own_size_pt(self, index: int) -> tuple[float, float]:
        scan = self._file.read(index)
        (across_dpi, down_dpi), (rows, columns) = self._resolution(scan), scan.pixels.shape[:2]
        return columns * 72 / across_dpi, rows * 72 / down_dpi

    def read(self, index: int, *, trace: bool = True) -> ImagePage:
        scan = self._file.read(index)
        device = self._settings.device
        if device.regions.scanner != ScannerSettings():
            scan = Scan(correct_scan(scan.pixels, device.regions.scanner), scan.dpi, False, None)
        across_pt, down_pt = (72 / dpi for dpi in self._resolution(scan))
        rows, columns = scan.pixels.shape[:2]
        width_pt, height_pt, fit = fit_page(
            self._name, columns * across_pt, rows * down_pt, self._settings.paper_pt
        )
        matrix = then((across_pt, 0.0, 0.0, down_pt, 0.0, 0.0), fit)
        # Smoothing would give an enlarged bilevel image grey edges, for the screen to fray.
        smooth = not scan.bilevel or stretches(matrix)[0] < 0.99 * device.pixel_pt
        image = Image(scan.pixels, matrix, smooth=smooth)
        traced = trace_lines(scan.pixels, matrix, device) if trace and not scan.bilevel else None
        if traced:
            return ImagePage(width_pt, height_pt, replace(image, pixels=traced.pixels), traced.strokes)
        one_bit = scan.bilevel and scan.pixels.ndim == 2 and not scan.jpeg
        return ImagePage(width_pt, height_pt, image, (), one_bit, scan.jpeg)

    def _resolution(self, scan: Scan) -> tuple[float, float]:
        if self._settings.image_dpi:
            return self._settings.image_dpi, self._settings.image_dpi
        if scan.dpi:
            return scan.dpi
        longer_px = max(scan.pixels.shape[:2])
        dpi = next((dpi for dpi in USUAL_DPI if longer_px / dpi * 25.4 >= SHEET_MM), USUAL_DPI[-1])
        if not self._settings.paper_pt or isinstance(self._settings.paper_pt, PrinterMedium):
            height_mm, width_mm = (side * 72 / dpi / PT_PER_MM for side in scan.pixels.shape[:2])
            self._warn(
                f"it records no resolution, so it is taken at {dpi} dpi and measures "
                f"{_shown(width_mm)} by {_shown(height_mm)} mm. Use --image-dpi or --paper for another size"
            )
        return dpi, dpi

    def _warn(self, cause: str) -> None:
        if (message := f"{self._name}: {cause}.") not in self.warnings:
            self.warnings.append(message)


def _shown(length_mm: float) -> str:
    return f"{length_mm:.0f}" if length_mm >= 10 else f"{length_mm:.2g}"
