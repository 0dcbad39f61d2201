"""Drawings as anti-aliased pixels, made by another program."""

import io
import subprocess

import numpy as np
from PIL import Image

from tests.support import tool


def rasterized(svg, dpi=600):
    command = [tool("rsvg-convert"), "-d", str(dpi), "-p", str(dpi)]
    return Image.open(io.BytesIO(subprocess.run(command, input=svg, capture_output=True, check=True).stdout))


def drawn(body, size=(400, 300), paper="#fff"):
    """`body` is in pixels. The result is RGB, or RGBA if there is no paper."""
    ground = f'<rect width="100%" height="100%" fill="{paper}"/>' if paper else ""
    head = f'<svg xmlns="http://www.w3.org/2000/svg" width="{size[0]}" height="{size[1]}" fill="none">'
    return np.asarray(rasterized(f"{head}{ground}{body}</svg>".encode()).convert("RGB" if paper else "RGBA"))


def saved(pixels, file_format="PNG", **options):
    image = pixels if isinstance(pixels, Image.Image) else Image.fromarray(pixels)
    image.save(stream := io.BytesIO(), file_format, **options)
    return stream.getvalue()


def ink_of(data):
    """A printed page, True where there is ink."""
    with Image.open(io.BytesIO(data)) as image:
        return np.asarray(image.convert("L")) == 0
