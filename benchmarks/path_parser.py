"""Time our SVG path parser beside svgelements: `python -m benchmarks.path_parser`."""

import random
import time
import timeit

import svgelements

from linefix.formats.svg._syntax import path_data

if __name__ == "__main__":
    rng = random.Random(1)
    text = "M0 0" + "".join(f"l{rng.uniform(-9, 9):.3f},{rng.uniform(-9, 9):.3f}" for _ in range(20_000))
    ours, theirs = (
        min(timeit.repeat(lambda parse=parse: parse(text), timer=time.process_time, number=1, repeat=3))
        for parse in (path_data, svgelements.Path)
    )
    print(
        f"20,000 segments: {ours * 1e3:.1f} ms, svgelements {theirs * 1e3:.0f} ms, {theirs / ours:.0f} times"
    )
