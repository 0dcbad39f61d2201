"""Which files a batch takes, and what their results are called."""

from __future__ import annotations

import os
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from halftone.errors import InputError, SettingError
from linefix.batch.task import Job
from linefix.formats.registry import FORMATS

_SUFFIXES = {suffix for known in FORMATS for suffix in known.suffixes}
_IMAGE_SUFFIXES = {suffix for known in FORMATS if known.vectorizer for suffix in known.suffixes}
_SNIFFED_BYTES = 1 << 16


@dataclass(frozen=True, slots=True)
class Entry:
    source: Path  # as the user gave it
    target: Path  # relative to the output folder
    error: str = ""  # why it cannot be tried, if it cannot


def list_entries(job: Job, inputs: Sequence[Path], output: Path | None, suffix: str | None) -> list[Entry]:
    """Every input once, in a fixed order, each with a target of its own."""
    found: dict[str, Entry] = {}
    for path in inputs:
        if str(path) == "-":
            raise SettingError("a batch cannot read standard input. Name files or a folder.")
        for entry in _walk(path, output) if os.path.isdir(path) else [Entry(path, Path(path.name))]:
            found.setdefault(os.path.abspath(entry.source), entry)
    if not found:
        raise InputError(
            f"{', '.join(map(str, inputs))}: there is no SVG, PDF, image or display list here. "
            "Check the folder, or name the files."
        )
    return _told_apart([_with_suffix(entry, job, suffix) for entry in found.values()])


def _walk(folder: Path, output: Path | None) -> Iterator[Entry]:
    """The documents in a folder and below it. Hidden names and the output folder are passed over."""
    results = output and os.path.realpath(output)
    if results == os.path.realpath(folder):
        raise SettingError(f"{output}: this folder holds the input. Give the results a folder of their own.")
    closed: list[OSError] = []
    for parent, folders, files in os.walk(folder, onerror=closed.append):
        here = Path(parent)
        folders[:] = sorted(f for f in folders if f[0] != "." and os.path.realpath(here / f) != results)
        for name in sorted(files):
            if name[0] != "." and _is_document(here / name):
                yield Entry(here / name, (here / name).relative_to(folder))
    for error in closed:
        path = Path(error.filename)
        yield Entry(path, Path(path.name), f"cannot list it ({error.strerror}). Check its permissions.")


def _is_document(path: Path) -> bool:
    """JSON counts only if it is a display list: reports and tables are JSON too."""
    if path.suffix.lower() != ".json" or not os.path.isfile(path):
        return path.suffix.lower() in _SUFFIXES
    try:
        with path.open("rb") as stream:
            return b'"linefix-display-list"' in stream.read(_SNIFFED_BYTES).replace(b"\0", b"")  # UTF-16 too
    except OSError:
        return True  # so that it fails by name


def _with_suffix(entry: Entry, job: Job, suffix: str | None) -> Entry:
    if job == "fix":  # the same format out as in, but an image becomes a drawing, and any can become a PDF
        own = entry.source.suffix.lower()
        if own in _IMAGE_SUFFIXES:
            suffix = suffix or ".pdf"
        elif suffix != ".pdf" or own == suffix:
            suffix = None
    else:
        suffix = ".json" if job == "check" else suffix
    if suffix is None:
        return entry
    return replace(entry, target=entry.target.parent / (entry.target.stem + suffix))


def _told_apart(entries: list[Entry]) -> list[Entry]:
    """Where targets clash, try the input's own suffix, then its folders, then a number."""
    for rename in (_keep_suffixes, _keep_folders):
        entries = _rename_clashes(entries, rename)
    while max(Counter(map(_key, entries)).values()) > 1:
        entries = _rename_clashes(entries, _number)
    return entries


def _key(entry: Entry) -> str:
    return str(entry.target).casefold()  # the output may be on a disc that ignores case


def _rename_clashes(entries: list[Entry], rename: Callable[[list[Entry]], list[Path]]) -> list[Entry]:
    groups: dict[str, list[Entry]] = defaultdict(list)
    for entry in entries:
        groups[_key(entry)].append(entry)
    targets = {
        entry: target
        for group in groups.values()
        if len(group) > 1
        for entry, target in zip(group, rename(group), strict=True)
    }
    return [replace(entry, target=targets.get(entry, entry.target)) for entry in entries]


def _keep_suffixes(group: list[Entry]) -> list[Path]:
    alike = len({entry.source.suffix.lower() for entry in group}) == 1
    return [
        entry.target
        if alike or entry.source.suffix == entry.target.suffix
        else entry.target.with_stem(entry.source.name)
        for entry in group
    ]


def _keep_folders(group: list[Entry]) -> list[Path]:
    folders = [Path(os.path.abspath(entry.source)).parent for entry in group]
    if len(set(folders)) == 1 or len({folder.anchor for folder in folders}) > 1:
        return [entry.target for entry in group]
    common = os.path.commonpath(folders)
    return [folder.relative_to(common) / e.target.name for folder, e in zip(folders, group, strict=True)]


def _number(group: list[Entry]) -> list[Path]:
    return [entry.target.with_stem(f"{entry.target.stem}~{n}") for n, entry in enumerate(group, 1)]
