"""Self-describing media names (PWG 5101.1), such as `iso_a4_210x297mm`."""

from __future__ import annotations

import re

_PT_PER_UNIT = {"mm": 72 / 25.4, "in": 72.0}
_TOLERANCE_PT = 1.5  # files round A4 to 595 or 596 points
_NAMES = """
iso_a0_841x1189mm iso_a1_594x841mm iso_a2_420x594mm iso_a3_297x420mm iso_a4_210x297mm iso_a5_148x210mm
iso_a6_105x148mm iso_b0_1000x1414mm iso_b1_707x1000mm iso_b2_500x707mm iso_b3_353x500mm iso_b4_250x353mm
iso_b5_176x250mm iso_b6_125x176mm iso_c5_162x229mm iso_dl_110x220mm jis_b4_257x364mm jis_b5_182x257mm
na_letter_8.5x11in na_legal_8.5x14in na_ledger_11x17in na_executive_7.25x10.5in na_invoice_5.5x8.5in
na_index-4x6_4x6in na_5x7_5x7in na_number-10_4.125x9.5in na_c_17x22in na_d_22x34in na_e_34x44in
na_arch-a_9x12in na_arch-b_12x18in na_arch-c_18x24in na_arch-d_24x36in na_arch-e_36x48in
"""


def media_size_pt(name: str) -> tuple[float, float] | None:
    """(width, height) from the name, or None if it gives no size."""
    match = re.search(r"_(\d{1,9}(?:\.\d+)?)x(\d{1,9}(?:\.\d+)?)(mm|in)(?![a-z])", name)
    if match is None:
        return None
    return float(match[1]) * _PT_PER_UNIT[match[3]], float(match[2]) * _PT_PER_UNIT[match[3]]


def same_sheet(one_pt: tuple[float, float], other_pt: tuple[float, float]) -> bool:
    """Whether two sizes are one sheet, whichever way each is turned."""
    return all(abs(a - b) <= _TOLERANCE_PT for a, b in zip(sorted(one_pt), sorted(other_pt), strict=True))


def standard_name(width_pt: float, height_pt: float) -> str | None:
    sizes = ((name, media_size_pt(name)) for name in _NAMES.split())
    return next((name for name, size in sizes if size and same_sheet(size, (width_pt, height_pt))), None)


def as_fed(width_pt: float, height_pt: float) -> tuple[float, float]:
    """A standard sheet goes in short edge first. Any other, such as a label, goes in as it is."""
    turned = width_pt > height_pt and standard_name(width_pt, height_pt)
    return (height_pt, width_pt) if turned else (width_pt, height_pt)


def media_name(width_pt: float, height_pt: float) -> str:
    """The name of a standard sheet, whichever way it is turned, or else one made from the size."""
    sides = "x".join(f"{round(side / _PT_PER_UNIT['mm'], 2):g}" for side in (width_pt, height_pt))
    return standard_name(width_pt, height_pt) or f"custom_{sides}mm_{sides}mm"
