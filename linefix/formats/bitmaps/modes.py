"""Pillow's many modes, brought to 8-bit grey or sRGB on white paper."""

from __future__ import annotations

import io
from collections.abc import Callable

import numpy as np
from PIL import Image

_BITS_PER_SAMPLE, _PHOTOMETRIC, _SAMPLE_FORMAT = 258, 262, 339
_GAMMA_TOLERANCE = 0.05  # within which a PNG's gamma means sRGB


def plain(image: Image.Image, warn: Callable[[str], None], *, managed: bool = True) -> Image.Image:
    """The image in mode L or RGB. It is the same object if nothing had to change."""
    tags = image.info if managed else {}
    profile, gamma = tags.get("icc_profile"), None if "srgb" in tags else tags.get("gamma")
    if image.mode.startswith(("I", "F")):
        image = _eight_bits(image)
    alpha = None
    if image.has_transparency_data:
        image = image.convert("LA" if image.mode in ("1", "L", "LA", "La") else "RGBA")
        alpha = image.getchannel("A")
    if image.mode not in ("L", "RGB", "CMYK"):
        image = image.convert("L" if image.mode in ("1", "LA") else "RGB")
    if isinstance(profile, bytes) and profile:
        image = _in_srgb(image, profile, warn)
    elif gamma and abs(2.2 * gamma - 1) > _GAMMA_TOLERANCE:
        levels = [round(255 * (level / 255) ** (1 / (2.2 * gamma))) for level in range(256)]
        image = image.point(levels * len(image.getbands()))
    if image.mode == "CMYK":
        image = image.convert("RGB")
    return image if alpha is None else on_paper(image, alpha)


def on_paper(image: Image.Image, alpha: Image.Image | None = None) -> Image.Image:
    paper = Image.new("L" if image.mode == "L" else "RGB", image.size, "white")
    paper.paste(image, mask=alpha or image)
    return paper


def _eight_bits(image: Image.Image) -> Image.Image:
    tags = getattr(image, "tag_v2", {})
    signed = tags.get(_SAMPLE_FORMAT, (1,))[0] == 2
    white = 1 if image.mode == "F" else 2 ** (tags.get(_BITS_PER_SAMPLE, (16,))[0] - signed) - 1
    values = np.asarray(image)
    if image.mode == "I" and not signed:
        values = values.view(np.uint32)
    elif image.mode == "F" and (values > 2).any():  # Pillow and ImageJ write levels, others write shares
        white = 255
    grey = np.empty(values.shape, np.uint8)
    for row, levels in zip(grey, values, strict=True):
        row[:] = np.rint(np.nan_to_num(levels * (255 / white)).clip(0, 255))
    if tags.get(_PHOTOMETRIC) == 0:  # white is zero, which Pillow undoes only up to 8 bits
        grey = ~grey
    if "transparency" in image.info:
        grey[values == image.info["transparency"]] = 255
    return Image.fromarray(grey)


def _in_srgb(image: Image.Image, profile: bytes, warn: Callable[[str], None]) -> Image.Image:
    from PIL import ImageCms

    try:
        source = ImageCms.ImageCmsProfile(io.BytesIO(profile))
        if image.mode == "RGB" and (source.profile.profile_description or "").startswith("sRGB"):
            return image
        transform = ImageCms.buildTransform(
            source,
            ImageCms.createProfile("sRGB"),
            image.mode,
            "RGB",
            ImageCms.Intent.RELATIVE_COLORIMETRIC,
            flags=ImageCms.Flags.BLACKPOINTCOMPENSATION,
        )
    except (OSError, ImageCms.PyCMSError):
        warn("its ICC profile is damaged or does not suit its colours, so it was not used")
        return image
    if image.mode != "L":
        return transform.apply(image)
    ramp = transform.apply(Image.frombytes("L", (256, 1), bytes(range(256))))
    return image.point(list(ramp.getchannel("G").tobytes()))
