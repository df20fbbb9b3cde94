"""What many tests share: running the command, and skipping when a heavy part is absent."""

import importlib.util
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parent.parent
SAMPLES = Path(os.environ.get("HYBRIDOCR_SAMPLES", ROOT.parent / "shared" / "data"))

needs_samples = pytest.mark.skipif(not SAMPLES.is_dir(), reason="no sample data: set HYBRIDOCR_SAMPLES")


def needs_program(name):
    return pytest.mark.skipif(shutil.which(name) is None, reason=f"the program {name} is not installed")


def needs_module(name):
    return pytest.mark.skipif(importlib.util.find_spec(name) is None, reason=f"the package {name} is not installed")


def run(*arguments, stdin=b"", **keywords):
    """Run hybridocr in a new process. Output is bytes; a traceback fails the test."""
    command = [sys.executable, "-m", "hybridocr", *map(str, arguments)]
    done = subprocess.run(command, input=stdin, capture_output=True, **keywords)
    assert b"Traceback" not in done.stderr, done.stderr.decode()
    return done
