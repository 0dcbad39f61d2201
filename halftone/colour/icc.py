"""CMYK output profiles, through LittleCMS."""

import io
from pathlib import Path

import numpy as np
from PIL import Image, ImageCms

from halftone.arrays import Bytes
from halftone.errors import InputError, LimitError
from halftone.settings import INTENTS, ColourSettings

LARGEST_PROFILE_BYTES = 64 << 20
_REMEDY = "Give the ICC profile of a CMYK printer."


def _open_profile(name: str) -> ImageCms.ImageCmsProfile:
    try:
        with Path(name).open("rb") as stream:
            data = stream.read(LARGEST_PROFILE_BYTES + 1)
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"{name}: the colour profile cannot be read ({cause}). Check its path.") from error
    if len(data) > LARGEST_PROFILE_BYTES:
        raise LimitError(
            f"{name}: a colour profile may be up to {LARGEST_PROFILE_BYTES >> 20} MiB. {_REMEDY}"
        )
    try:
        profile = ImageCms.ImageCmsProfile(io.BytesIO(data))
        space = profile.profile.xcolor_space.strip()
    except (OSError, ValueError) as error:
        raise InputError(f"{name}: this is not an ICC profile. {_REMEDY}") from error
    if space != "CMYK":
        raise InputError(f"{name}: this profile is for {space}, not CMYK. {_REMEDY}")
    return profile


class Transform:
    """From sRGB to the inks of the settings' profile, or back."""

    def __init__(self, settings: ColourSettings, *, to_inks: bool) -> None:
        srgb = ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB"))
        ends = [(srgb, "RGB"), (_open_profile(settings.icc), "CMYK")]
        (source, self._mode), (target, target_mode) = ends if to_inks else ends[::-1]
        # ICC numbers the intents in the order of INTENTS.
        intent = ImageCms.Intent(INTENTS.index(settings.intent))
        flags = ImageCms.Flags.BLACKPOINTCOMPENSATION if settings.black_point_compensation else 0
        try:
            self._transform = ImageCms.buildTransform(
                source, target, self._mode, target_mode, intent, ImageCms.Flags(flags)
            )
        except ImageCms.PyCMSError as error:
            raise InputError(
                f"{settings.icc}: the profile is damaged or has no table for this conversion. {_REMEDY}"
            ) from error

    def apply(self, channels: Bytes) -> Bytes:
        """Convert an array whose first axis is the channel."""
        packed = np.moveaxis(channels, 0, -1).tobytes()
        converted = self._transform.apply(Image.frombytes(self._mode, (channels[0].size, 1), packed))
        return np.asarray(converted)[0].T.reshape(-1, *channels.shape[1:])
