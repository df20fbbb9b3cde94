"""`hybridocr reocr`."""

from pathlib import Path

import click

from hybridocr.errors import require_extra
from hybridocr.runtime.progress import notify

_PATH = click.Path(path_type=Path)


@click.command()
@click.argument("package", type=click.Path(exists=True, path_type=Path))
@click.option("-o", "--output", required=True, type=_PATH, help="A new folder or, for one ALTO file, a file.")
@click.option("--image", type=_PATH, help="The scan of an ALTO file.  [default: the image of the same name]")
@click.option("-l", "--lang", metavar="CODE", help="The language, such as nl, en, de or fr. Default: detected.")
@click.option("--model", type=_PATH, metavar="DIR", help="A model from `hybridocr train`.")
@click.option(
    "--threshold",
    type=click.FloatRange(0, 1),
    default=0.95,
    show_default=True,
    help="Try blocks whose predicted accuracy is below this; 1 tries all.",
)
@click.option("--block", "blocks", multiple=True, metavar="ID", help="Try only the blocks with these ids.")
@click.option("--skip-type", multiple=True, metavar="TYPE", help="Leave this type of content, such as advertisement.")
def command(
    package: Path,
    output: Path,
    image: Path | None,
    lang: str | None,
    model: Path | None,
    threshold: float,
    blocks: tuple[str, ...],
    skip_type: tuple[str, ...],
) -> None:
    """Read the bad blocks of scanned pages again.

    PACKAGE is a METS file or its folder, with ALTO and images, or one ALTO file. A block gets Tesseract's new reading,
    corrected, if that rates better than the old one corrected. Every block that was tried is listed.
    """
    require_extra("scan", "hybridocr reocr", "cv2", "PIL", "pypdfium2")
    from hybridocr.formats.detect import is_mets
    from hybridocr.formats.layout.alto import AltoFile
    from hybridocr.formats.options import FormatOptions
    from hybridocr.model.language_choice import chosen_language
    from hybridocr.scans.package import rewrite_package, rewrite_page
    from hybridocr.scans.rereading import Rereader

    is_package = package.is_dir() or is_mets(package)
    if image and is_package:
        raise click.UsageError("--image goes with one ALTO file. A METS package names its own images.")
    lang = lang and chosen_language(lang, model)
    rereader, options = Rereader(lang, model, threshold, blocks), FormatOptions(skip_type=skip_type)
    outcomes: list[bool] = []
    unseen = set(blocks)

    def reread(alto: AltoFile, scan: Path) -> None:
        unseen.difference_update(alto.xml.by_id)
        for attempt in rereader.reread(alto, scan):
            if not outcomes:
                click.echo("file\tblock\ttype\told\tnew\toutcome")
            outcomes.append(attempt.replaced)
            cells = alto.xml.name, attempt.block, attempt.kind, f"{attempt.old:.3f}", f"{attempt.new:.3f}"
            click.echo("\t".join([*cells, "replaced" if attempt.replaced else "kept"]))

    failures = 0
    if is_package:
        failures = rewrite_package(package, output, options, reread)
    else:
        rewrite_page(package, image, output, options, reread)
    if unseen:
        notify(f"No page has the block {', '.join(sorted(unseen))}. `hybridocr quality --blocks` lists the ids.")
    notify(f"{output}: {len(outcomes)} blocks tried, {outcomes.count(True)} replaced, {outcomes.count(False)} kept.")
    if failures:
        raise click.ClickException(f"{failures} of the pages could not be read again; see above.")
