"""Score the judge's chart through `linefix print`, in each way that a PDF can spell it.

python -m benchmarks.pdf_spellings [SEED]
"""

from __future__ import annotations

import sys

from tests.pdf.charts import SPELLINGS, Chart, score
from tests.pdf.making import printed


def main() -> None:
    seed = int(sys.argv[1]) if sys.argv[1:] else 1
    for name, spell in SPELLINGS.items():
        figures = score(seed, printed(spell(Chart(seed)))[0])
        print(f"{name:16}", *(f"{key} {figures[key]:g}" for key in ("good", "vanished", "weight_error")))


if __name__ == "__main__":
    main()
