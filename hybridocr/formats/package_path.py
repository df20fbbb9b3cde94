"""Links between the files of a package. One that leaves the package is never followed."""

import os
import posixpath
import re
from pathlib import Path


def inside(folder: Path, link: str) -> str | None:
    """The link as a tidy path relative to the folder, or None if it points elsewhere, also through a symbolic link."""
    name = posixpath.normpath(link.replace("\\", "/"))
    if re.match(r"/|[A-Za-z][\w+.-]*:|\.\.?(/|$)", name) or "\0" in name:
        return None
    return name if Path(os.path.realpath(folder / name)).is_relative_to(os.path.realpath(folder)) else None
