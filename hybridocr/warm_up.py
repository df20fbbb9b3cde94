"""Compiles the kernels in a process of their own, while this one builds indexes.

That uses a second core if there is one, and the compiler's memory is given back when it is done.
"""

import atexit
import gc
import os
import subprocess
import sys
from contextlib import suppress
from functools import cache
from pathlib import Path

import numpy as np

from hybridocr.model.cloze import add_product
from hybridocr.model.lexicon.detect import mark_foreign
from hybridocr.model.lexicon.language import Language
from hybridocr.model.lexicon.lexicon import Lexicon
from hybridocr.model.lexicon.rewrites import count_spellings, index_rewrites
from hybridocr.model.lexicon.wordlist import WordList
from hybridocr.model.ngram.bigrams import NO_BIGRAMS, gains
from hybridocr.model.ngram.characters import CharacterModel, compile_automaton
from hybridocr.model.search.one_edit import one_edit_away
from hybridocr.model.search.readings import find_readings, search_units
from hybridocr.model.search.tables import UNIT, Effort, SearchTables, case_tables
from hybridocr.model.smt.channel import Confusions, estimate_channel
from hybridocr.model.smt.decoder import Decoder, index_phrases
from hybridocr.model.smt.moses_ini import MosesConfig
from hybridocr.model.smt.phrase_table import Phrase
from hybridocr.model.trees import parse_trees
from hybridocr.runtime import compiled
from hybridocr.runtime.memo import BatchMemo
from hybridocr.runtime.progress import announce_step
from hybridocr.score.context import costs_between
from hybridocr.score.lattice import score
from hybridocr.score.scorer import Scorer
from hybridocr.text.candidates import NO_CANDIDATES
from hybridocr.text.tokens import code_points
from hybridocr.text.units import Units


@cache
def compile_ahead(*, side_by_side: bool) -> None:
    """If the other process fails, each kernel is compiled here when it is first called."""
    if not compiled.USES_INTERNALS or not sys.executable or getattr(sys, "frozen", False):
        return
    if search_units.signatures or search_units._cache.is_filled():
        return
    announce_step(compiled.COMPILING)
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(str(Path(path).absolute()) for path in sys.path)}
    with suppress(OSError):
        silent = subprocess.DEVNULL
        command = [sys.executable, "-P", "-m", __name__]
        compiler = subprocess.Popen(command, stdin=silent, stdout=silent, stderr=silent, env=environment)
        atexit.register(_stop, compiler)
        compiled.numba_internals.compilers.append(compiler)
        if not side_by_side:
            compiler.wait()


def _stop(compiler: subprocess.Popen[bytes]) -> None:
    compiler.kill()
    compiler.wait()


def run_kernels() -> None:
    """In the order in which a text needs them, on a model of one letter whose arrays have the types of a real one."""
    words, none = WordList({"a": 1.0}).vocabulary, np.zeros(0, int)
    characters = CharacterModel(compile_automaton([{("a",): (-1.0, 0.0)}], str))
    index = words._asdict() | {"facts": np.zeros((1, 5), np.float32), "rare": np.zeros(1, np.uint32)}
    lexicon = Lexicon(Language(""), index, characters)
    lexicon.word("a")
    mark_foreign(np.zeros((0, 0)), none, np.zeros((0, 2), bool), np.zeros(0, bool))
    count_spellings(index_rewrites({}), lexicon, "", "")
    gains(NO_BIGRAMS, words.ids, words.ids)
    Decoder(MosesConfig(Path(), ()), index_phrases([Phrase("a", "a", (1.0,) * 4)], 4), characters).translate("a")
    channel = estimate_channel(Confusions())
    channel.price("a", "b")
    tables = SearchTables(words, np.ones(1), NO_BIGRAMS, *channel.tables, channel.cheapest, *case_tables(), True, True)
    find_readings(code_points("a"), np.zeros(1, UNIT), tables, Effort(1, 1.0, 1, 1.0))
    one_edit_away(words, ["a"], np.zeros(1))
    scorer = Scorer(lexicon, Units("a"), WordList({}), np.ones(1), [], True, BatchMemo(lambda _: (), 0))
    context = score(scorer, np.zeros(1), NO_CANDIDATES).context
    costs_between(context, none.reshape(0, 2), none, none, none.reshape(0, 2))
    add_product(*np.zeros((3, 4, 4), np.float32))
    parse_trees("objective=binary\nfeature_names=a\nend of trees").log_odds(np.zeros((1, 1)), ["a"])


if __name__ == "__main__":
    gc.set_threshold(100_000)  # the compiler makes millions of objects
    run_kernels()
