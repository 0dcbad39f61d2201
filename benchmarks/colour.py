"""Measure colour accuracy: python benchmarks/colour.py FOGRA39L.ti3 CMYK.icc

Differences are CIE 1976 delta E, relative to paper.
"""

import argparse
from pathlib import Path

import numpy as np
from PIL import Image, ImageCms

from halftone import ColourSettings, Kind, Separator
from halftone.colour.neugebauer import built_in_press
from halftone.colour.spaces import xyz_to_lab, xyz_to_linear, xyz_to_srgb
from halftone.generate.press import fit_press, read_patches


def row(title, errors):
    print(f"| {title} | {errors.mean():.2f} | {np.percentile(errors, 95):.2f} | {errors.max():.2f} |")


def delta_e(xyz, other):
    return np.linalg.norm(xyz_to_lab(xyz) - xyz_to_lab(other), axis=0)


def separate(settings, pixels, kind):
    return Separator("cmyk", settings).separate(pixels, np.full(pixels.shape[:2], kind, np.uint8))[:, 0]


def built_in(measurements):
    shares, xyz = read_patches(measurements)
    press = built_in_press()
    row(f"PageRasterizer model, {xyz.shape[1]} patches, delta E", delta_e(press.xyz(shares), xyz))
    half = fit_press(shares[:, ::2], xyz[:, ::2])
    row("Fitted to half, on the other half", delta_e(half.xyz(shares[:, 1::2]), xyz[:, 1::2]))
    # Separation maps sRGB's black to the press's, so a patch's sRGB colour is found by undoing that.
    black = press.xyz(separate(ColourSettings(), np.zeros((1, 1, 3), np.uint8), Kind.PHOTO) / 255)[1]
    source = (xyz - black) / (1 - black)
    inside = (np.abs(xyz_to_linear(source) - 0.5) <= 0.5).all(axis=0)
    pixels = xyz_to_srgb(source[:, inside]).round().astype(np.uint8).T[None]
    for kind, mode in (("PHOTO", "mixed"), ("PHOTO", "photo"), ("PHOTO", "text"), ("GRAPHIC", "mixed")):
        inks = separate(ColourSettings(mode=mode), pixels, Kind[kind])
        title = f"{inside.sum()} patches within sRGB, separated as {kind.lower()} in {mode} mode"
        row(title, delta_e(press.xyz(inks / 255), xyz[:, inside]))


def from_profile(icc):
    pixels = np.random.default_rng(1).integers(0, 256, (1, 200_000, 3), np.uint8)
    exact = ImageCms.profileToProfile(
        Image.fromarray(pixels),
        ImageCms.createProfile("sRGB"),
        icc,
        ImageCms.Intent.RELATIVE_COLORIMETRIC,
        "CMYK",
        flags=ImageCms.Flags.BLACKPOINTCOMPENSATION,
    )
    for interpolation in ("tetrahedral", "prism", "trilinear"):
        inks = separate(ColourSettings(icc=icc, interpolation=interpolation), pixels, Kind.PHOTO)
        row(f"Against LittleCMS, {interpolation}, levels", np.abs(inks.T.astype(int) - np.asarray(exact)[0]))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("measurements", type=Path)
    parser.add_argument("icc")
    arguments = parser.parse_args()
    print("| error | mean | 95th percentile | largest |\n|---|---|---|---|")
    built_in(arguments.measurements)
    from_profile(arguments.icc)


if __name__ == "__main__":
    main()
