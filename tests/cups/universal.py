"""A model of cups-filters 2, built from the single filters of cups-filters 1.

Version 2 has one filter, `universal`, that converts any input to any output at cost 0. It works out its own
chain from CONTENT_TYPE, FINAL_CONTENT_TYPE and the cheapest `cupsFilter2` line that ends in the final type.
Run as a script, this file is that filter. It needs only the standard library.
"""

import os
import re
import subprocess
import sys
from pathlib import Path

INPUTS = ("application/pdf", "application/vnd.cups-pdf", "image/pwg-raster", "image/urf")
STEPS = {
    "application/pdf": [],
    "application/vnd.cups-pdf": ["pdftopdf"],
    "application/vnd.cups-postscript": ["pdftopdf", "pdftops"],
    "application/vnd.cups-raster": ["pdftopdf", "gstoraster"],
    "image/pwg-raster": ["pdftopdf", "gstoraster"],
    "image/urf": ["pdftopdf", "gstoraster", "rastertopwg"],
}
REPLACED = ("pdftopdf", "pdftops", "gstoraster", "pdftoraster", "mupdftoraster", "rastertopdf")
TYPES = "application/vnd.universal-input\n"
CONVS = "".join(
    [f"{name} application/vnd.universal-input 0 -\n" for name in INPUTS]
    + [f"application/vnd.universal-input {name} 0 universal\n" for name in STEPS]
)


def main():
    given, final = os.environ["CONTENT_TYPE"], os.environ["FINAL_CONTENT_TYPE"]
    lines = re.findall(
        r'(?m)^\*cupsFilter2:\s*"(\S+) (\S+) (\d+) ', Path(os.environ["PPD"]).read_text("latin-1")
    )
    fitting = [(int(cost), source) for source, result, cost in lines if result == final and source in STEPS]
    wanted = min(fitting, key=lambda line: line[0])[1] if fitting else final
    if "pdf" not in given or wanted not in STEPS:
        sys.exit(f"ERROR: universal cannot convert {given} to {wanted}")
    data = Path(sys.argv[6]).read_bytes() if len(sys.argv) > 6 else sys.stdin.buffer.read()
    for step in STEPS[wanted][given == "application/vnd.cups-pdf" :]:
        command = [f"/usr/lib/cups/filter/{step}", *sys.argv[1:6]]
        data = subprocess.run(command, input=data, stdout=subprocess.PIPE, check=True).stdout
    sys.stdout.buffer.write(data)


if __name__ == "__main__":
    main()
