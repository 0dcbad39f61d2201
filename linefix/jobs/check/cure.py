"""Find a command that cures the lines at risk, by running it in memory and checking the result."""

from __future__ import annotations

import os
from collections.abc import Iterator, Mapping
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from typing import Any

from halftone.errors import LinefixError
from linefix.files import Source
from linefix.formats.registry import format_of, open_document
from linefix.jobs.check.findings import Tally, tally_of
from linefix.jobs.check.report import Cure
from linefix.jobs.fix.job import fix_source
from linefix.options import Kind, options_of
from linefix.options.table import BUILT_IN_DEVICES
from linefix.settings import Settings, resolve

# In order of preference: the default, then the exact form, then lines that are visible but not true.
_REMEDIES: tuple[dict[str, Any], ...] = ({}, {"form": "dots"}, {"solid": True})
_MOST_LINES_TRIED = 4000  # a trial takes about a millisecond a line
_WORTH_OFFERING = 0.5  # the share of the lines that `fix` must cure to be preferred to `print`


def find_cure(source: Source, settings: Settings, told: Mapping[str, Any], tally: Tally) -> Cure | None:
    """`settings` are those of the check, and `told` the options that were given for it."""
    options = dict(told)
    device = settings.device
    if "device" not in told and device.name != "generic":
        if device.name not in BUILT_IN_DEVICES:
            return None  # the file records the profile's values, but not where it is kept
        options["device"] = device.name
    if "dpi" not in told and device.dpi != resolve({"device": options.get("device")}, "check").device.dpi:
        options["dpi"] = device.dpi
    options.pop("jobs", None)
    pages = _pages_to_try(tally)
    found = sum(tally.at_risk[page] for page in pages)
    tried = () if found == tally.at_risk.total() else tuple(sorted(pages))
    suffix = _suffix(source)
    for_fix = _taken_by("fix", options) | {"inks": "k" if settings.inks == "k" and tally.coloured else None}
    if not pages:
        return Cure(_command("fix", source, f"-fixed{suffix}", for_fix), None)
    best, fewest = None, found
    for remedy in _REMEDIES:
        if remedy.keys() <= options_of("fix").keys() and not (best and "solid" in remedy):
            left = _left_after(source, settings, for_fix | remedy, suffix, pages)
            if left is not None and left < fewest and left <= found * (1 - _WORTH_OFFERING):
                best, fewest = remedy, left
            if not fewest:
                break
    if best is not None:
        return Cure(_command("fix", source, f"-fixed{suffix}", for_fix | best), found - fewest, found, tried)
    if tally.extractable > tally.converted:
        for_print = _taken_by("print", options) | {"inks": "cmyk" if settings.inks == "cmyk" else None}
        return Cure(_command("print", source, "-printed.tif", for_print), None)
    return None


def _pages_to_try(tally: Tally) -> list[int]:
    """Those with most lines at risk, for as long as the trials stay quick."""
    pages, lines = [], 0
    for page, at_risk in tally.at_risk.most_common():
        if at_risk and lines + tally.thin_lines[page] <= _MOST_LINES_TRIED:
            pages.append(page)
            lines += tally.thin_lines[page]
    return pages


def _left_after(
    source: Source, settings: Settings, options: dict[str, Any], suffix: str, pages: list[int]
) -> int | None:
    """The lines still at risk once `pages` are fixed, or None if they cannot be."""
    try:
        fixed = fix_source(source, resolve(options | {"pages": pages}, "fix"), suffix)
        again = replace(settings, pages=fixed.settings.pages, paper_pt=None)
        with closing(open_document(fixed.source, again)) as document:
            return tally_of(document, again, source.name, text=False).at_risk.total()
    except LinefixError:
        return None


def _taken_by(command: str, options: Mapping[str, Any]) -> dict[str, Any]:
    known = options_of(command)
    return {
        name: value for name, value in options.items() if name in known and command in known[name].commands
    }


def _suffix(source: Source) -> str:
    given, own = format_of(source), Path(source.name).suffix.lower()
    return ".pdf" if given.vectorizer else own if own in given.fixed_suffixes else given.fixed_suffixes[0]


def _command(verb: str, source: Source, ending: str, options: Mapping[str, Any]) -> tuple[str, ...]:
    path = Path(source.name) if source.folder else None
    given = "-" if path is None else _as_operand(source.name)
    output = _unused(path.with_name(path.stem + ending) if path else Path(f"input{ending}"))
    return ("linefix", verb, given, "-o", _as_operand(os.fspath(output)), *_flags(verb, options))


def _as_operand(name: str) -> str:
    return os.path.join(os.curdir, name) if name.startswith("-") else name


def _unused(path: Path) -> Path:
    """The command must not overwrite anything."""
    new, number = path, 1
    while os.path.lexists(new):
        number += 1
        new = path.with_stem(f"{path.stem}-{number}")
    return new


def _flags(verb: str, options: Mapping[str, Any]) -> Iterator[str]:
    for name, option in options_of(verb).items():
        value = options.get(name)
        if value is None:
            continue
        flag = option.flags[0]
        if option.kind is Kind.SWITCH:
            on, _, off = flag.partition("/")
            yield from filter(None, [on if value else off])
        elif name == "password":  # reports are kept and shared
            yield from (flag, "PASSWORD")
        elif isinstance(value, bool):
            yield from (flag, "on" if value else "off")
        else:
            yield from (
                flag,
                ",".join(map(str, value)) if isinstance(value, list | tuple | range) else str(value),
            )
