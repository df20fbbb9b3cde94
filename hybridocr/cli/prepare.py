"""`hybridocr prepare`."""

from pathlib import Path

import click

from hybridocr.corrector import Corrector
from hybridocr.errors import HybridOCRError
from hybridocr.runtime.progress import notify


@click.command(short_help="Do the first run's work ahead, for an image or a cluster.")
@click.option("--lang", "-l", multiple=True, metavar="CODE", help="May be repeated. Default: all that the model has.")
@click.option("--model", type=click.Path(path_type=Path), metavar="DIR", help="A model from `hybridocr train`.")
@click.option("--light", is_flag=True, help="Also prepare for --preset light, which has smaller indexes.")
def command(lang: tuple[str, ...], model: Path | None, light: bool) -> None:
    """Build the indexes and compile the code that `correct` would on its first use.

    They go to the folder that HYBRIDOCR_CACHE names, or else to the user's cache. Later runs need only read it.
    """
    from hybridocr.model.folder import load_model, model_languages
    from hybridocr.model.lexicon.detect import known_languages
    from hybridocr.runtime.cache import cache_folder, can_write

    if not can_write(cache_folder()):
        raise HybridOCRError(f"{cache_folder()}: this cache cannot be written. Set HYBRIDOCR_CACHE to one that can.")
    models = {each.lang: each for each in (load_model(code, model) for code in lang or model_languages(model))}
    for code, each in models.items():
        for preset in ("default", "light") if light else ("default",):
            Corrector(code, model, preset=preset)._prepare()
        for word_model in each.word_models:  # also those that no text has asked for yet
            word_model.prepare()
        notify(f"Ready: {code}")
    known_languages()  # the tables that detection needs
    notify(f"The cache is {cache_folder()}.")
