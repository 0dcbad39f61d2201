"""The seal: a checksum, stored in a fixed file, of a page's content and the settings that fixed it.

Converted lines change the surroundings of those that were left, which might then look convertible.
A page whose seal still matches is therefore not edited again, so fixing twice equals fixing once.
"""

from __future__ import annotations

import hashlib
import zlib
from collections.abc import Callable
from dataclasses import MISSING, Field, dataclass, fields, is_dataclass, replace
from typing import TYPE_CHECKING, Any

from linefix.formats.made_for import MadeFor

if TYPE_CHECKING:
    from linefix.settings import Settings

VERSION = 2

# The fields that every seal covers, by record. Stored seals depend on this list, so it never changes.
# A field that is not in it counts only when it differs from its default.
_FIELDS = {
    "Device": (
        "name dpi thin min_width method direction guard viewing_distance boost objective dash_period "
        "target_contrast engine colour screen regions"
    ),
    "Engine": "sampling hairline spread thinnest dot_gain tone",
    "ColourSettings": (
        "icc intent black_point_compensation model mode ink_limit_percent interpolation anchor grid_bits "
        "masking black recipe unsharp"
    ),
    "RegionCurves": "graphic photo halftone colour_text black_text fringe",
    "BlackCurves": "grey saturated removal_grey removal_saturated",
    "Recipe": (
        "density_red density_green density_blue highlight_density shadow_density tone removal "
        "removal_grey_width black black_start black_grey_width balance_cyan balance_magenta balance_yellow "
        "corrections highlight_percent shadow_percent"
    ),
    "Unsharp": "amount radius_px threshold",
    "ScreenSettings": "name bits frequency_lpi angles_deg kernel kinds clustered",
    "KindScreens": "graphic line text photo halftone scanned_text",
    "Clustering": "core_swing ring_swing rim_spread rim_follows_mean error_correction",
    "RegionSettings": (
        "window_px halftone_transitions halftone_swing halftone_share halftone_regularity text_range "
        "paper_density solid_density paper_share bilevel_share photo_activity sector_chroma dark_level "
        "chromatic_count fringe_black fringe_ratio fringe_white fringe_extension_px fringe_directions "
        "black_chroma paper_chroma text_sharpening photo_smoothing descreen clean_paper text_curve "
        "halftone_curve photo_curve scanner"
    ),
    "ScannerSettings": "dark_rows white_rows red_curve green_curve blue_curve zoom_percent",
    "Correction": (
        "hue_deg hue_width_deg lightness lightness_width saturation saturation_width change_percent"
    ),
}


@dataclass(frozen=True, slots=True)
class Seal:
    """The settings that decide how a page is fixed."""

    device: str  # as `_describe` gives it
    form: str
    monochrome: bool
    table: bool
    made_for: str = ""  # stored beside the seal, for `check`

    @classmethod
    def of(cls, settings: Settings) -> Seal:
        form = settings.form + " with a view layer" * bool(settings.options.get("view_layer"))
        choices = (form, settings.monochrome, bool(settings.table))
        return cls(_describe(settings.device), *choices, MadeFor(settings.device, settings.inks).to_text())

    def stamp(self, content: bytes) -> str:
        """The text to store beside `content`."""
        digest = hashlib.sha256(f"{self.device} {self.form} {self.monochrome} {self.table}\n".encode())
        digest.update(content)
        return f"{VERSION}-{digest.hexdigest()[:24]}"

    def matches(self, stored: str, content: bytes, version_1: Callable[[Seal, bytes], str]) -> bool:
        """Whether these settings made `content`. Version 1 had no prefix, and a formula for each format."""
        if "-" in stored:
            return stored == self.stamp(content)
        device = self.device.replace("thin='auto'", "thin='0.75pt'")  # the default at the time
        return stored == version_1(replace(self, device=device), content)


def pdf_version_1(seal: Seal, content: bytes) -> str:
    job = f"({seal.device}, {seal.form!r}, {seal.monochrome}, {seal.table})"
    return hashlib.sha256(job.encode() + content).hexdigest()[:32]


def svg_version_1(seal: Seal, content: bytes) -> str:
    return f"{zlib.crc32(f'{seal.form} {seal.monochrome} {seal.device}'.encode() + content):08x}"


def display_list_version_1(seal: Seal, content: bytes) -> str:
    job = f"({seal.device}, {seal.form!r}, {seal.monochrome}, "
    return f"{zlib.crc32(job.encode() + content + b')'):08x}"


def _describe(value: Any) -> str:
    """A setting as text, in the form `Record(field=value, ...)` that version 1 hashed."""
    if isinstance(value, tuple):
        return f"({', '.join(map(_describe, value))}{',' if len(value) == 1 else ''})"
    if not is_dataclass(value):
        return repr(value)
    record = type(value).__name__
    listed = _FIELDS.get(record, "").split()
    added = sorted(
        field.name
        for field in fields(value)
        if field.name not in listed and getattr(value, field.name) != _default(field)
    )
    return f"{record}({', '.join(f'{name}={_describe(getattr(value, name))}' for name in listed + added)})"


def _default(field: Field[Any]) -> Any:
    return field.default if field.default_factory is MISSING else field.default_factory()
