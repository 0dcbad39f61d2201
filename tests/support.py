"""What tests of every part share."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
FIXTURES = ROOT / "fixtures"


def tool(name):
    """The path of an outside program. Without it the test skips, or fails in CI."""
    path = shutil.which(name, path=os.pathsep.join([os.environ.get("PATH", ""), "/usr/sbin"]))
    if path is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{name} is not installed")
    return path


def run(*args, **options):
    """Run the linefix command. Its output comes back as bytes."""
    command = [sys.executable, "-m", "linefix", *map(str, args)]
    return subprocess.run(command, capture_output=True, timeout=300, check=False, **options)
