"""The output folder. Results are made in a hidden folder inside it, and moved into place when whole."""

from __future__ import annotations

import os
import shutil
import sys
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import replace
from pathlib import Path

from halftone.errors import OutputError
from linefix.batch.ledger import Ledger
from linefix.batch.task import Outcome, failure

_STAGING_PREFIX = ".linefix-staging-"


class OutputFolder:
    def __init__(self, path: Path, staging: Path, sources: Iterable[Path]) -> None:
        self.staging = staging.absolute()
        self._path = path
        self._ledger = Ledger(path)
        self._owners = {_place(source): "an input" for source in sources}

    def recall(self, name: str, target: Path, recipe: str) -> Outcome | None:
        """The outcome of an earlier run, if it still stands."""
        outcome = self._ledger.recall(name, target, recipe)
        if outcome is not None:
            self._claim(outcome)
        return outcome

    def refusal(self, targets: Iterable[Path]) -> str:
        """Why these files must not be written, if they must not."""
        for path in (self._path / target for target in targets):
            if owner := self._owners.get(_place(path)):
                return f"its result would replace {path}, {owner}. Rename it, or choose another folder."
            if os.path.isdir(path) or (os.path.exists(path) and not os.access(path, os.W_OK)):
                return f"{path} is read-only or a folder. Move it away, or choose another folder."
        return ""

    def publish(self, target: Path, recipe: str, staged: Outcome) -> Outcome:
        """Move a worker's files into place. Plates and pages add to a name, so clashes can show only now."""
        targets = [target.with_name(path.name) for path in staged.outputs]
        if refusal := self.refusal(targets):
            return failure(staged.name, refusal)
        outcome = replace(staged, outputs=tuple(self._path / each for each in targets))
        try:
            (self._path / target).parent.mkdir(parents=True, exist_ok=True)
            for made, final in zip(staged.outputs, outcome.outputs, strict=True):
                made.replace(final)
            self._ledger.record(target, recipe, outcome)
        except OSError as error:
            cause = f"cannot write {self._path / target} ({error.strerror}). Check the output folder."
            return failure(staged.name, cause)
        self._claim(outcome)
        with suppress(OSError):
            staged.outputs[0].parent.rmdir()
        return outcome

    def _claim(self, outcome: Outcome) -> None:
        self._owners.update({_place(path): f"the result of {outcome.name}" for path in outcome.outputs})


@contextmanager
def open_folder(path: Path, sources: Iterable[Path]) -> Iterator[OutputFolder]:
    """Create the folder if need be. However the block ends, nothing unfinished stays in it."""
    staging = path / f"{_STAGING_PREFIX}{os.urandom(6).hex()}"
    with ExitStack() as stack:
        try:
            path.mkdir(parents=True, exist_ok=True)
            _sweep(path)
            staging.mkdir()
            stack.callback(shutil.rmtree, staging, ignore_errors=True)
            stack.enter_context(_locked(staging))
            folder = OutputFolder(path, staging, sources)
        except FileExistsError:
            raise OutputError(f"{path}: this is a file. Name a folder for a batch's results.") from None
        except OSError as error:
            raise OutputError(f"{path}: cannot write there ({error.strerror}). Choose another.") from None
        yield folder


def _sweep(path: Path) -> None:
    """Remove what a batch left when it was killed outright. One that still runs holds its lock."""
    for staging in path.glob(f"{_STAGING_PREFIX}*"):
        with suppress(OSError), _locked(staging) as ours:
            if ours:
                shutil.rmtree(staging)


@contextmanager
def _locked(folder: Path) -> Iterator[bool]:
    """Hold a folder's lock if it is free and the system has such locks, and say whether it is held."""
    if sys.platform == "win32":
        yield False
        return
    import fcntl

    descriptor = os.open(folder, os.O_RDONLY)
    try:
        held = False
        with suppress(OSError):
            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
            held = True
        yield held
    finally:
        os.close(descriptor)


def _place(path: Path) -> str:
    return os.path.normcase(os.path.realpath(path))
