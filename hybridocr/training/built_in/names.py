"""The character model of names, from the words that the texts of all languages write with a capital."""

from pathlib import Path

from hybridocr.model.folder import open_model
from hybridocr.model.lexicon.counts import read_counts
from hybridocr.model.ngram.names import NAMES
from hybridocr.runtime.packed import write_packed
from hybridocr.training.built_in.examples import fold_paths
from hybridocr.training.built_in.recipe import Recipe
from hybridocr.training.estimation.corpus import character_arpa

_MOST_NGRAMS, _SHORTEST = 110_000, 4
_NEARLY_ALWAYS, _MOSTLY = 0.9, 0.6


def build_names(recipe: Recipe, root: Path) -> None:
    names: set[str] = set()
    for lang in recipe.languages:
        model = open_model(fold_paths(recipe, lang, "all"))
        for source in model.manifest.sources:
            words, counts = read_counts(model.paths.lexicon(source))
            forms = [
                form
                for form, (_, _, inside, capitalised) in zip(words, counts.tolist(), strict=True)
                if len(form) >= _SHORTEST and form.isalpha() and capitalised >= max(_NEARLY_ALWAYS * inside, 1)
            ]
            for word in model.lexicon.words(forms):
                # Where nouns have capitals, a name is what is no word of the language, nor made of any.
                is_noun = model.language.capitalises_nouns and (word.valid or model.lexicon.is_built(word.text))
                if word.capitals > _MOSTLY and not is_noun:
                    names.add(word.text.capitalize())
    write_packed(root / NAMES, character_arpa(sorted(names), _MOST_NGRAMS))
