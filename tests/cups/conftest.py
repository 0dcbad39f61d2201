import tempfile
from pathlib import Path

import pytest

from benchmarks import line_judge
from tests.cups.servers import Cups


@pytest.fixture(scope="module")
def cups():
    # Not under pytest's own folder, which is closed to the user that filters run as.
    with tempfile.TemporaryDirectory(prefix="cups") as root:
        yield Cups(Path(root))


@pytest.fixture(scope="module")
def charts(tmp_path_factory):
    """A folder with the judge's chart for seed 3, as chart.pdf and chart.svg."""
    folder = tmp_path_factory.mktemp("charts")
    (folder / "chart.pdf").write_bytes(line_judge.as_pdf(*line_judge.chart(3)))
    (folder / "chart.svg").write_bytes(line_judge.as_svg(*line_judge.chart(3)))
    return folder
