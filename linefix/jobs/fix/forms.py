"""The forms that `fix` writes, and the choice of one where the user makes none."""

from __future__ import annotations

from typing import TYPE_CHECKING

from halftone.errors import SettingError

if TYPE_CHECKING:
    from linefix.settings import Settings

PORTABLE, STROKES, DOTS = "portable", "strokes", "dots"

# Whoever gives one of these knows the route, or is choosing how strokes are made.
_FOR_STROKES = ("device", "table", "method", "direction", "objective")


def chosen_form(name: str, settings: Settings, *, as_pdf: bool) -> str:
    """The form for the file `name`, which is to be written `as_pdf` or not."""
    if settings.form == PORTABLE and not as_pdf:
        raise SettingError(f"{name}: only a PDF can hold the portable form. End the output's name in .pdf.")
    known = any(option in settings.options for option in _FOR_STROKES)
    form = settings.form or (PORTABLE if as_pdf and not known else STROKES)
    if form != PORTABLE and settings.options.get("view_layer"):
        raise SettingError(
            f"{name}: only the portable form has a view layer. Add --form portable, for a PDF."
        )
    return form
