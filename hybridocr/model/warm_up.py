"""Compiles the large kernels in a process of their own, while this one builds indexes.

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

from hybridocr.model.lexicon.wordlist import WordList
from hybridocr.model.ngram.bigrams import NO_BIGRAMS
from hybridocr.model.ngram.characters import CharacterModel, compile_automaton
from hybridocr.model.search.readings import find_readings, search_units
from hybridocr.model.search.tables import UNIT, Effort, Knowledge, case_tables
from hybridocr.model.smt.channel import Confusions, align, estimate_channel
from hybridocr.model.smt.decoder import Decoder, decode, index_phrases
from hybridocr.model.smt.moses_ini import MosesConfig
from hybridocr.model.smt.phrase_table import Phrase
from hybridocr.runtime.kernel_cache import COMPILING
from hybridocr.runtime.progress import announce_step
from hybridocr.text.tokens import code_points

LARGE_KERNELS = (search_units, decode, align)


@cache
def compile_ahead(*, side_by_side: bool) -> None:
    """If the other process fails, each kernel is compiled here when it is first called."""
    missing = [kernel for kernel in LARGE_KERNELS if not (kernel.signatures or kernel._cache.is_filled())]
    if not missing or not sys.executable or getattr(sys, "frozen", False):
        return
    announce_step(COMPILING)
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(str(Path(path).absolute()) for path in sys.path)}
    with suppress(OSError):
        silent = subprocess.DEVNULL
        command = [sys.executable, "-P", "-m", __name__]
        compiler = subprocess.Popen(command, stdin=silent, stdout=silent, stderr=silent, env=environment)
        atexit.register(_stop, compiler)
        for kernel in missing:
            kernel._cache.before_compiling = compiler.wait
        if not side_by_side:
            compiler.wait()


def _stop(compiler: subprocess.Popen[bytes]) -> None:
    compiler.kill()
    compiler.wait()


def run_large_kernels() -> None:
    """On a model of one letter, whose arrays have the types of a real one."""
    channel = estimate_channel(Confusions())
    words = WordList({"a": 1.0}).vocabulary
    known = Knowledge(words, np.ones(1), NO_BIGRAMS, *channel.tables, channel.cheapest, *case_tables(), True, True)
    list(find_readings(code_points("a"), np.zeros(1, UNIT), known, Effort(1, 1.0, 1, 1.0)))
    channel.price("a", "b")
    table = index_phrases([Phrase("a", "a", (1.0,) * 4)], 4)
    characters = CharacterModel(compile_automaton([{("a",): (-1.0, 0.0)}], str))
    Decoder(MosesConfig(Path(), ()), table, characters).translate("a")


if __name__ == "__main__":
    gc.set_threshold(100_000)  # the compiler makes millions of objects
    run_large_kernels()
