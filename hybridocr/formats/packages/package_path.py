"""Links between the files of a package. One that leaves the package is never followed."""

import os
import posixpath
import re
import unicodedata
from pathlib import Path
from urllib.parse import unquote


def find_inside(folder: Path, link: str) -> str | None:
    """The file in the folder that a link names, whether or not it is escaped or its accents are decomposed."""
    for spelling in link, unquote(link), *(unicodedata.normalize(form, unquote(link)) for form in ("NFC", "NFD")):
        # Path.is_file raises on too long a name.
        if (name := inside(folder, spelling)) and os.path.isfile(folder / name):  # noqa: PTH113
            return name
    return None


def inside(folder: Path, link: str) -> str | None:
    """The link as a tidy path relative to the folder, or None if it points elsewhere, also through a symbolic link."""
    name = posixpath.normpath(link.replace("\\", "/"))
    if re.match(r"/|[A-Za-z][\w+.-]*:|\.\.?(/|$)", name) or "\0" in name:
        return None
    try:
        return name if Path(os.path.realpath(folder / name)).is_relative_to(os.path.realpath(folder)) else None
    except UnicodeError:  # No file can have this name in the user's locale.
        return None
