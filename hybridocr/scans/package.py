"""The ALTO pages of a METS package with their images, and writing the package again."""

from collections.abc import Callable
from pathlib import Path

from hybridocr.errors import HybridOCRError, UnsupportedFormatError
from hybridocr.formats.detect import is_mets
from hybridocr.formats.files import bare_name, find_files
from hybridocr.formats.layout.alto import AltoFile
from hybridocr.formats.layout.page_file import PageFile
from hybridocr.formats.markup import read_page_file
from hybridocr.formats.options import FormatOptions
from hybridocr.formats.output import copy_file, write_file
from hybridocr.formats.packages.fixity import find_mismatches, is_list, list_stage, name_mismatches, relist
from hybridocr.formats.packages.mets_file import MetsFile
from hybridocr.formats.packages.mets_order import reading_order
from hybridocr.formats.packages.package_path import inside
from hybridocr.formats.packages.scan_finder import largest
from hybridocr.formats.xml.file import descendants
from hybridocr.runtime.atomic import atomic_folder, require_new_folder
from hybridocr.runtime.progress import notify, track
from hybridocr.scans.images import IMAGE_SUFFIXES

Change = Callable[[AltoFile, Path], None]  # takes a page and its image


def rewrite_page(path: Path, image: Path | None, output: Path, options: FormatOptions, change: Change) -> None:
    alto = read_page_file(path, options)
    if not isinstance(alto, AltoFile):
        raise HybridOCRError(f"{path}: not ALTO. Give an ALTO file, or a METS package that has ALTO.")
    image = image or _best_image([file for file in path.parent.iterdir() if bare_name(file) == bare_name(path)])
    if image is None:
        raise HybridOCRError(f"{path}: no image of the same name lies beside it. Name its scan with --image.")
    output = output / path.name if output.is_dir() else output
    if output.exists() and image.exists() and (output.samefile(path) or output.samefile(image)):
        raise HybridOCRError(f"{output}: this is an input, and inputs are never overwritten. Give -o another name.")
    change(alto, image)
    write_file(output, alto.render())


def rewrite_package(path: Path, output: Path, options: FormatOptions, change: Change) -> int:
    """Copy a METS file's package, or a folder of packages, with each page changed. Returns how many pages failed."""
    root = path if path.is_dir() else path.parent
    require_new_folder(output)
    files = [file for file in find_files(path) if inside(root, file.relative_to(root).as_posix())]
    packages = [MetsFile.read(file) for file in files if is_mets(file)]
    if not packages:
        raise HybridOCRError(f"{path}: there is no METS file here. Give a METS package, or an ALTO file and --image.")
    name_mismatches(mismatch for file in files for mismatch in find_mismatches(file, options.encoding))
    failures, done = 0, set()
    with atomic_folder(output) as target:
        for file in {*files, *(mets.path.parent / name for mets in packages for name in mets.members)}:
            copy_file(file, target / file.relative_to(root))
        for mets in packages:
            pages, failed = read_pages(mets, options)
            failures += failed + len(mets.unreached)
            for link in mets.unreached:
                notify(f"{mets.path}: {link} is absent or outside the package. Put it where the link says.")
            for page in track(list(pages.values()), "Reading again"):
                file = Path(page.xml.name)
                if isinstance(page, AltoFile) and file not in done:
                    done.add(file)
                    try:
                        change(page, _image_of(mets, file))
                    except HybridOCRError as error:
                        notify(f"{error} The page is copied unchanged.")
                        failures += 1
                        continue
                    if page.changed:
                        write_file(target / file.relative_to(root), page.render())
        if not done:
            raise HybridOCRError(f"{path}: the package has no ALTO that can be read. Only ALTO is read again.")
        for mets in packages:
            for note in mets.relist(target / mets.path.parent.relative_to(root)):
                notify(note)
        for file in sorted(filter(is_list, files), key=list_stage):
            relist(file, target / file.parent.relative_to(root))
    return failures


def read_pages(mets: MetsFile, options: FormatOptions) -> tuple[dict[str, PageFile], int]:
    """The pages by their id in the METS file, and how many are damaged."""
    pages, failures = {}, 0
    for name, element in mets.pages():
        try:
            pages[element.get("ID") or name] = read_page_file(mets.path.parent / name, options)
        except UnsupportedFormatError:
            continue  # metadata
        except HybridOCRError as error:
            notify(str(error))
            failures += 1
    for area in descendants(mets.xml.root, "area"):
        if page := pages.get(area.get("FILEID")):
            page.pin_ends_of(area)
    reading_order(mets.xml, pages, options)  # marks the lines of skipped types
    return pages, failures


def _image_of(mets: MetsFile, page: Path) -> Path:
    """The image that the structure map puts on the same page or, failing that, the one of the same name."""
    files = {name: mets.path.parent / name for name, _ in mets.files}
    companions = [files[link] for link in mets.companions(page) if link in files]
    namesakes = [file for file in files.values() if bare_name(file) == bare_name(page)]
    if image := _best_image(companions) or _best_image(namesakes):
        return image
    raise HybridOCRError(f"{page}: the package has no image of this page. Put it where the METS file's link says.")


def _best_image(files: list[Path]) -> Path | None:
    """A PDF only if there is nothing else."""
    images = [file for file in files if file.suffix.lower() in IMAGE_SUFFIXES]
    return largest(file for file in images if file.suffix.lower() != ".pdf") or largest(images)
