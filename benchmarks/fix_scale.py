"""Time `linefix fix` on generated SVG drawings of 10,000 and 100,000 thin lines.

    python benchmarks/fix_scale.py [--scene NAME] [--lines N]

Each run is a whole process. Exits 1 if the larger drawing takes over 10 s of CPU or 1 GiB, or over
twelve times the time of the smaller.
"""

from __future__ import annotations

import argparse
import math
import os
import random
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

MAX_SECONDS, MAX_MIB, MAX_GROWTH = 10.0, 1024, 12.0
SIDE_PT = 2000


def _strokes(count: int, length_pt: float) -> Iterator[tuple[str, random.Random]]:
    chance = random.Random(1)
    for _ in range(count):
        x, y, angle = chance.uniform(0, SIDE_PT), chance.uniform(0, SIDE_PT), chance.uniform(0, math.tau)
        yield f"M{x:.2f} {y:.2f}l{length_pt * math.cos(angle):.2f} {length_pt * math.sin(angle):.2f}", chance


def styled(count: int) -> Iterator[str]:
    """Scattered lines in eight classes of a style sheet, over a few panels."""
    rules = (
        f".s{n}{{stroke:#{n + 6:x}{n + 5:x}c;stroke-width:{0.15 + 0.05 * n:.2f};fill:none}}" for n in range(8)
    )
    yield f"<style>{''.join(rules)}</style>"
    yield from (f'<rect x="{x}" width="200" height="{SIDE_PT}" fill="#fec"/>' for x in range(0, SIDE_PT, 400))
    yield from (f'<path class="s{chance.randrange(8)}" d="{d}"/>' for d, chance in _strokes(count, 20))


def unique(count: int) -> Iterator[str]:
    """Long lines that cross many others, each with its own grey, width and angle, so that no cache helps."""
    for d, chance in _strokes(count, 100):
        grey, width = f"{chance.randrange(40, 230):02x}", chance.uniform(0.1, 0.7)
        yield f'<path d="{d}" stroke="#{grey * 3}" stroke-width="{width:.3f}"/>'


def outlined(count: int) -> Iterator[str]:
    """A map of filled cells that share their borders."""
    chance, across = random.Random(1), math.isqrt(count) + 1
    side = SIDE_PT / across
    yield '<g stroke="#999" stroke-width=".3">'
    for n in range(count):
        place = f'x="{n % across * side:.3f}" y="{n // across * side:.3f}"'
        yield f'<rect {place} width="{side:.3f}" height="{side:.3f}" fill="#f{chance.randrange(9, 16):x}c"/>'
    yield "</g>"


SCENES = {scene.__name__: scene for scene in (styled, unique, outlined)}


def measure(scene: str, count: int, folder: Path) -> tuple[float, float]:
    """CPU seconds and peak MiB of one run."""
    source = folder / f"{scene}-{count}.svg"
    size = f'width="{SIDE_PT}pt" height="{SIDE_PT}pt" viewBox="0 0 {SIDE_PT} {SIDE_PT}"'
    with source.open("w") as stream:
        stream.write(f'<svg xmlns="http://www.w3.org/2000/svg" {size}>\n')
        stream.writelines(f"{line}\n" for line in SCENES[scene](count))
        stream.write("</svg>\n")
    process = subprocess.Popen(
        [sys.executable, "-m", "linefix", "fix", source.name, "-o", "fixed.svg"], cwd=folder
    )
    _, process.returncode, usage = os.wait4(process.pid, 0)
    if process.returncode:
        raise SystemExit(f"linefix fix failed on {source.name}")
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss / (
        1 << 20 if sys.platform == "darwin" else 1 << 10
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--scene", choices=SCENES, action="append")
    parser.add_argument("--lines", type=int, default=100_000)
    args = parser.parse_args()
    missed = False
    with tempfile.TemporaryDirectory() as folder:
        for scene in args.scene or SCENES:
            small, _ = measure(scene, args.lines // 10, Path(folder))
            large, mib = measure(scene, args.lines, Path(folder))
            print(
                f"{scene}: {small:.2f} s, then {large:.2f} s ({large / small:.1f} times) in {mib:.0f} MiB",
                flush=True,
            )
            missed |= large > MAX_SECONDS or mib > MAX_MIB or large > MAX_GROWTH * small
    raise SystemExit(int(missed))


if __name__ == "__main__":
    main()
