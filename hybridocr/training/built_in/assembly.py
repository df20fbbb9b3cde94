"""The last step: a language's whole model, with the words of its transcriptions."""

from pathlib import Path

from hybridocr.formats.files import find_texts, plain_text
from hybridocr.model.folder import open_model
from hybridocr.training.built_in.examples import fold_paths
from hybridocr.training.built_in.recipe import Recipe
from hybridocr.training.built_in.sources import read_sources
from hybridocr.training.draft import Draft
from hybridocr.training.estimation.corpus import Corpus, Genre
from hybridocr.version import VERSION

_MOST_NGRAMS = 250_000


def assemble(recipe: Recipe, lang: str, root: Path) -> Draft:
    model, settings = open_model(fold_paths(recipe, lang, "all")), recipe.languages[lang]
    draft, corpus = Draft.of(model).copy(root), Corpus()
    for source, name in enumerate(settings["truths"]):
        for file in find_texts(recipe.train_split(name) / "gt"):
            corpus.add(source, plain_text(file))
    if corpus.documents:
        genre = Genre(range(len(settings["truths"])), _MOST_NGRAMS)
        draft.add_text(corpus.statistics(model.language, [genre], unseen=set()), settings["truths"])
    made = {"release": VERSION, "from": "recipe.toml", "recipe_sha256": recipe.digest, "sources": read_sources(recipe)}
    draft.manifest.made.append(made)
    draft.save()
    return draft
