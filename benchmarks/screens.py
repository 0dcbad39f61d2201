"""Measure the screens on flat tints: python benchmarks/screens.py"""

import numpy as np

from halftone import Clustering, ScreenSettings, make_screen

DPI = 600
MIDTONES = range(64, 193)


def screened(settings, level, dpi=DPI, ink="k", size_px=240):
    plate = np.full((size_px, size_px), level, np.uint8)
    make_screen(settings, dpi, ink).apply(plate)
    return plate


def isolated_share(dots):
    """The share of pixels, inked or bare, that differ from all four of their neighbours."""
    inked = (dots > 0).astype(int)
    around = inked[:-2, 1:-1] + inked[2:, 1:-1] + inked[1:-1, :-2] + inked[1:-1, 2:]
    return (around == 4 * (1 - inked[1:-1, 1:-1])).mean()


def peak(dots, dpi):
    """The strongest wave's lines per inch and angle from 0 to 90 degrees, and its share of the power."""
    power = np.abs(np.fft.fft2(dots - dots.mean())) ** 2
    down, across = np.fft.fftfreq(len(dots))[list(np.unravel_index(power.argmax(), power.shape))]
    angle_deg = np.degrees(np.arctan2(-down, across)) % 90
    return np.hypot(down, across) * dpi, angle_deg, 2 * power.max() / power.sum()


def main():
    cases = {
        f"{name}, {bits}-bit": ScreenSettings(name, bits)
        for name in ("am", "fm", "diffusion", "clustered")
        for bits in (1, 2)
    }
    cases["clustered, 1-bit, no EC"] = ScreenSettings(
        "clustered", clustered=Clustering(error_correction=False)
    )
    print("| screen | worst tint error | isolated, 25 to 75% | isolated, 12.5% | peak at 37.5% | its power |")
    print("|---|---|---|---|---|---|")
    for title, settings in cases.items():
        patches = [screened(settings, level, size_px=384) for level in range(256)]
        error = max(abs(patch.mean() - level) / 255 for level, patch in enumerate(patches))
        isolated = np.mean([isolated_share(patches[level]) for level in MIDTONES])
        lpi, angle_deg, power = peak(patches[96], DPI)
        wave = f"{lpi:.0f} lpi, {angle_deg:.0f} degrees" if power > 0.1 else "none"
        print(
            f"| {title} | {error:.2%} | {isolated:.2%} | {isolated_share(patches[32]):.2%} "
            f"| {wave} | {power:.0%} |"
        )


if __name__ == "__main__":
    main()
