"""BagIt, in which OCR-D and many archives wrap a package."""

import re
from pathlib import Path
from urllib.parse import unquote

from hybridocr.errors import HybridOCRError
from hybridocr.formats.checksums import checksum
from hybridocr.formats.encoding import read_text
from hybridocr.formats.files import is_listed
from hybridocr.formats.package_path import inside
from hybridocr.formats.source import copy_file, write_file

_ENTRY = re.compile(r"([0-9a-fA-F]+)[ \t]+\*?([^\r\n]+)")
_OXUM = re.compile(r"(?m)^(Payload-Oxum:\s*)[\d.]+")


def bag_files(bag: Path) -> list[str]:
    """The files at the top of a bag and in its payload, relative to it."""
    paths = [*bag.iterdir(), *(bag / "data").rglob("*")]
    return sorted(name for path in paths if path.is_file() and (name := inside(bag, path.relative_to(bag).as_posix())))


def relist_bag(bag: Path, target: Path) -> None:
    """Complete a bag whose payload has been written: its manifests and size become true for the new files."""
    names = bag_files(bag)
    payload, tags = [name for name in names if "/" in name], [name for name in names if "/" not in name]
    for name in payload:
        if not all(map(is_listed, name.split("/"))):
            copy_file(bag / name, target / name)
        elif not (target / name).is_file():
            raise HybridOCRError(
                f"{bag / 'bagit.txt'}: the bag is not complete without {name}. Repair that file first."
            )
    # A tag manifest lists the other manifests.
    for name in sorted(tags, key=lambda name: name.startswith("tagmanifest-")):
        if manifest := re.fullmatch(r"(?:tag)?manifest-(\w+)\.txt", name):
            write_file(target / name, _relisted(bag / name, target, manifest[1]).encode())
        elif name == "bag-info.txt":
            size = sum((target / file).stat().st_size for file in payload)
            write_file(target / name, _OXUM.sub(rf"\g<1>{size}.{len(payload)}", read_text(bag / name)).encode())
        else:
            copy_file(bag / name, target / name)


def _relisted(manifest: Path, target: Path, kind: str) -> str:
    def relist(entry: re.Match[str]) -> str:
        for link in entry[2], unquote(entry[2]):
            if (name := inside(target, link)) and (target / name).is_file():
                if not (value := checksum(target / name, kind)):
                    raise HybridOCRError(f"{manifest}: {kind} checksums cannot be computed. Make the bag with sha512.")
                return value + entry[0][len(entry[1]) :]
        return entry[0]

    return _ENTRY.sub(relist, read_text(manifest))
