"""The device and inks to check for: those that the user names, or else those that the file was made for."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from operator import attrgetter
from typing import Any

from linefix.device import load_device
from linefix.formats.document import Document
from linefix.formats.made_for import MadeFor
from linefix.options import options_of
from linefix.options.table import BUILT_IN_DEVICES
from linefix.settings import Settings
from linefix.units import page_indices

_ABOUT_THE_LINES = ("thin", "min_width", "viewing_distance")  # these hold on another device too


def record_of(document: Document, settings: Settings) -> str:
    """The record of the first chosen page that has one, or else of any page."""
    indices = [*page_indices(settings.pages, document.page_count), *range(document.page_count)]
    return next(filter(None, map(document.made_for, indices)), "")


def as_made_for(made_for: MadeFor, settings: Settings, told: Mapping[str, Any]) -> Settings:
    """`settings`, with whatever the options in `told` leave open taken from the file."""
    named, dpi = told.get("device"), told.get("dpi", made_for.device.dpi)
    built_in = named.lower() if isinstance(named, str) and named.lower() in BUILT_IN_DEVICES else None
    if named is None or built_in == made_for.device.name:
        device = made_for.at(dpi)
    else:
        device = load_device(built_in, dpi) if built_in else settings.device
        device = replace(device, **{key: getattr(made_for.device, key) for key in _ABOUT_THE_LINES})
    device = replace(device, colour=settings.device.colour)
    for name in told:
        if key := options_of("check")[name].key:
            table, _, field = key.rpartition(".")
            change = {field: attrgetter(key)(settings.device)}
            device = replace(
                device, **{table: replace(getattr(device, table), **change)} if table else change
            )
    return replace(settings, device=device, inks=told.get("inks", made_for.inks))
