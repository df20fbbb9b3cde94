"""`hybridocr extract`."""

from pathlib import Path
from typing import Any

import click

from hybridocr.errors import require_extra
from hybridocr.runtime.progress import notify

_PATH = click.Path(path_type=Path)


@click.command()
@click.argument("pages", metavar="PAGE...", nargs=-1, required=True, type=_PATH)
@click.option("-o", "--output", required=True, type=_PATH, metavar="DIR", help="A new folder.")
@click.option("-l", "--lang", metavar="CODE", help="The language, such as nl, en, de or fr. Scans need it.")
@click.option("--query", "queries", multiple=True, metavar="WORDS", help="Keep articles with this phrase; repeatable.")
@click.option(
    "--min-similarity",
    type=click.FloatRange(0, 1),
    default=0.8,
    show_default=True,
    help="How like the query a phrase must be.",
)
@click.option("--crops", is_flag=True, help="Save each kept article's image, in DIR/crops.")
@click.option("--overlay", is_flag=True, help="Save each page with its cuts drawn in, in DIR/overlays.")
@click.option("--model", type=_PATH, metavar="DIR", help="A model from `hybridocr train`.")
@click.option("--field", metavar="NAME", help="The text's field or column in JSON Lines or CSV.")
def command(pages: tuple[Path, ...], output: Path, **options: Any) -> None:
    """Cut newspaper pages into articles, and keep those on a topic.

    PAGE is an image, a PDF or a folder. Articles are cut out along the printed rules, read with Tesseract, corrected,
    and written to DIR/articles.jsonl. Text, ALTO and METS are only corrected and filtered.
    """
    require_extra("scan", "hybridocr extract", "cv2", "PIL", "pypdfium2")
    from hybridocr.model.language_choice import chosen_language
    from hybridocr.scans.extraction import Extraction
    from hybridocr.scans.query import words_of

    if not all(map(words_of, options["queries"])):
        raise click.BadParameter("a query needs at least one word.", param_hint="--query")
    options["lang"] = options["lang"] and chosen_language(options["lang"], options["model"])
    tally = Extraction(**options).run(pages, output)
    found = f", {tally.kept} match ({tally.matched_before} before correction)" if options["queries"] else ""
    notify(f"{output / 'articles.jsonl'}: {tally.articles} articles{found}.")
    if tally.failures:
        raise click.ClickException(f"{tally.failures} of the pages could not be read; see above.")
