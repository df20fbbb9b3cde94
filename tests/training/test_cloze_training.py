import random

import numpy as np
from gaps import fit
from support import needs_module

from hybridocr.model.cloze import CLOZE, Cloze
from hybridocr.model.lexicon.language import Language
from hybridocr.training.built_in.cloze import train_cloze


@needs_module("torch")
def test_training_learns_what_agrees_two_words_on(tmp_path):
    choose, surfaces = random.Random(1), ["he", "they", "often", "never", "walks", "walk", "."]
    tokens = [
        token
        for _ in range(3000)
        for who in [choose.randrange(2)]
        for token in (who, choose.choice([2, 3]), 4 + who, 6)
    ]
    train_cloze(surfaces, [(np.array(tokens), 1.0)], Language("xx"), 130_000).write(tmp_path / CLOZE)
    cloze = Cloze.read(tmp_path / CLOZE)
    assert fit(cloze, ". he often walks . he never") > fit(cloze, ". he often walk . he never") + 1
    assert fit(cloze, ". they often walk . he never") > fit(cloze, ". they often walks . he never") + 1
