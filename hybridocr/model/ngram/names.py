"""How names are spelled. They travel between languages, so one character model serves every model."""

from functools import cache, partial

from hybridocr.model.ngram.arpa import read_arpa
from hybridocr.model.ngram.characters import CharacterModel, compile_automaton
from hybridocr.model.smt.phrase_table import character_of, token_of
from hybridocr.runtime.builtin_files import BUILT_IN
from hybridocr.runtime.cache import Arrays, cached_arrays, digest
from hybridocr.runtime.packed import reading

NAMES = "names.arpa.gz"


@cache
def name_model() -> CharacterModel:
    file = BUILT_IN / "lm" / NAMES

    def index() -> Arrays:
        return compile_automaton([read_arpa(file)], partial(character_of, space=token_of(" ")))

    with reading(file):
        key = digest([file])
    return CharacterModel(cached_arrays(f"names-{key}", index, "indexing the character models"))
