"""Builds the built-in model: python -m hybridocr.training.built_in ROOT DATA WORK.

Each step writes to WORK whole or not at all, and is not done again. ROOT has the recipe, and gets the model.
"""

import sys
from pathlib import Path

from hybridocr.training.built_in.steps import build

if __name__ == "__main__":
    if len(sys.argv) != 4:
        sys.exit(__doc__)
    build(*map(Path, sys.argv[1:]))
