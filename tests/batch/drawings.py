"""Small inputs for batches, and ways to make a worker die."""

import os
import signal
import time
from pathlib import Path

import numpy as np
from PIL import Image

import linefix
from linefix.batch import child


def drawing(path, number=0, stroke="#bbb", width=0.1):
    """A page whose width, 20 + `number` pt, says which input an output came from."""
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{20 + number}pt" height="24pt" '
        f'viewBox="0 0 {20 + number} 24">'
        f'<path d="M2 2L18 20" stroke="{stroke}" stroke-width="{width}"/></svg>'
    )
    return path


def slow_drawing(path):
    """A sheet that takes minutes to print at 2400 dpi."""
    path.write_text(
        '<svg xmlns="http://www.w3.org/2000/svg" width="1400mm" height="1400mm">'
        '<circle cx="50%" cy="50%" r="50%" fill="#789"/></svg>'
    )
    return path


def folder_of(folder, count):
    for number in range(count):
        drawing(folder / f"{number:03}.svg", number)
    return folder


def number_of(tiff):
    """Decode a whole 600 dpi output, and say which drawing it shows."""
    with Image.open(tiff) as image:
        assert not np.asarray(image).all()
        return round(image.width * 72 / 600) - 20


def contents(folder):
    """Every file and folder but the ledger."""
    names = (path.relative_to(folder).as_posix() for path in folder.rglob("*"))
    return sorted(name for name in names if name != ".linefix-batch.jsonl")


def dying_print(once, always, mark):
    """A `linefix.print` that is killed with its output half written: at one file once, at another always."""
    real = linefix.print

    def print_or_die(source, output=None, **options):
        name = getattr(source, "name", "")
        if name == always or (name == once and not os.path.exists(mark)):
            if name == once:
                Path(mark).touch()
            output.write_bytes(b"half")
            time.sleep(0.3)  # a real crash comes after some work, not as the worker starts
            os.kill(os.getpid(), signal.SIGKILL)
        return real(source, output, **options)

    return print_or_die


def dying_worker(once, always, mark):
    """A cluster's task that kills its worker: at one file once, at another always."""
    real = child.perform_in_child

    def perform_or_die(task):
        name = task.source.name
        if name == always or (name == once and not os.path.exists(mark)):
            if name == once:
                Path(mark).touch()
            time.sleep(0.3)
            os.kill(os.getpid(), signal.SIGKILL)
        return real(task)

    return perform_or_die
