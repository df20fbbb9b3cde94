"""The first step: a language's words, language models and old spellings, less the passages that teach the gate."""

import json
import random
from collections import Counter
from pathlib import Path

from hybridocr.formats.files import find_texts, plain_text
from hybridocr.model.cloze import CLOZE
from hybridocr.model.folder import LANGUAGE_FILE
from hybridocr.model.lexicon.language import read_language
from hybridocr.model.lexicon.variants import VARIANTS, write_variants
from hybridocr.training.augmentation.passages import draw_passages
from hybridocr.training.built_in.cloze import train_cloze
from hybridocr.training.built_in.dialect import dialect_in_books
from hybridocr.training.built_in.passages import PASSAGES
from hybridocr.training.built_in.recipe import Recipe
from hybridocr.training.draft import Draft
from hybridocr.training.estimation.corpus import Corpus, Genre
from hybridocr.training.estimation.variants import learn_variants

# A word is learned from several documents, so a collection in a few files is cut into this many.
_FEWEST_DOCUMENTS = 16
# One network serves all genres, and there is little current text.
_CLOZE_WEIGHTS = {"books": 1.0, "current": 2.5, "early": 0.6}


def build_words(recipe: Recipe, lang: str, root: Path) -> None:
    settings, choose = recipe.languages[lang], random.Random(1)
    draft, corpus = Draft.empty(root, lang), Corpus()
    language = read_language(lang, draft.paths.lexicon(LANGUAGE_FILE))
    names: list[str] = []
    genres: dict[str, Genre] = {}
    passages: dict[str, list[str]] = {}
    books: list[str] = []
    for genre, parts in settings["genres"].items():
        genres[genre] = Genre(range(len(names), len(names) + len(parts["texts"])), parts["ngrams"])
        passages[genre] = []
        for name in parts["texts"]:
            files = find_texts(recipe.data / "text" / lang / name)
            whole = [plain_text(file) for file in files if not file.name.startswith(tuple(settings["scanned"]))]
            books += whole if name in settings["novels"] else ()
            share = recipe.sizes["passages"] / len(parts["texts"]) / sum(map(len, whole))
            for text in whole:
                passages[genre] += draw_passages(text, share * len(text), choose)
                lines = text.split("\n")
                size = len(lines) // max(_FEWEST_DOCUMENTS // len(whole), 1) + 1
                for start in range(0, len(lines), size):
                    corpus.add(len(names), "\n".join(lines[start : start + size]))
            names.append(name)
    passages["speech"] = dialect_in_books(books, recipe.sizes["speech"], choose)
    truths = [plain_text(file) for name in settings["pairs"] for file in find_texts(recipe.train_split(name) / "gt")]
    unseen = corpus.withhold([*truths, *(passage for drawn in passages.values() for passage in drawn)])[1]
    statistics = corpus.statistics(language, list(genres.values()), unseen=unseen)
    draft.add_text(statistics, names)
    weights = [_CLOZE_WEIGHTS[genre] for genre in genres for _ in genres[genre].sources]
    texts = [(tokens, weights[source]) for source, tokens in corpus.running_tokens()]
    train_cloze(corpus.surfaces, texts, language, recipe.sizes["cloze"]).write(draft.paths.lm(CLOZE))
    draft.manifest.has_cloze = True

    old: Counter[str] = Counter()
    new: Counter[str] = Counter()
    for source, counts in enumerate(statistics.counts):
        words = {w: n.total for w, n in counts.items() if language.capitalises_nouns or 2 * n.capitalised <= n.inside}
        (old if source in genres["early"].sources else new).update(words)
    write_variants(draft.paths.lexicon(VARIANTS), learn_variants(old, new))
    draft.paths.config("").mkdir(parents=True)
    draft.save()
    (root / PASSAGES).write_text(json.dumps(passages), encoding="utf-8")
