"""The compiled scoring, against KenLM itself and against trying every path."""

import bz2
from itertools import product

import kenlm
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hybridocr.model.folder import load_model
from hybridocr.model.lexicon.unit_words import UnitWords
from hybridocr.model.lexicon.wordlist import WordList
from hybridocr.model.ngram.arpa import read_trigrams
from hybridocr.model.ngram.kenlm_binary import binary_parts
from hybridocr.options import Options
from hybridocr.score.context import WordByWord, context_of, costs_between
from hybridocr.score.lattice import score
from hybridocr.score.scorer import scorer_for
from hybridocr.text.candidates import Candidates
from hybridocr.text.ragged import objects
from hybridocr.text.units import Units
from hybridocr.training.estimation.kneser_ney import estimate_arpa

TOKENS = ["<unk>", "<s>", "</s>", "a", "be", "ceeëeeee", "d" * 16, "e" * 21]
WORDS = st.sampled_from(["the", "of", "The", "prisoner", "was", "well-known", ",", ".", "Zwxq", "12", "house"])


def scorer_of(text):
    model, units = load_model("en"), Units(text)
    return scorer_for(units, UnitWords(units, model.lexicon), model, WordList({}), Options())


def in_both_formats(arpa, folder):
    (folder / "words.arpa").write_text(arpa, "utf-8")
    (folder / "words.binary").write_bytes(b"".join(binary_parts(*read_trigrams(folder / "words.arpa"))))
    return [kenlm.Model(str(folder / name)) for name in ("words.arpa", "words.binary")]


@given(
    corpus=st.lists(st.lists(st.integers(3, 7), min_size=1, max_size=8), min_size=1, max_size=12),
    most=st.sampled_from([8, 10_000]),
    text=st.lists(st.sampled_from([*TOKENS[3:], "other"]), max_size=8),
)
def test_kenlm_scores_our_binary_file_as_it_does_the_arpa_file(tmp_path_factory, corpus, most, text):
    arpa = estimate_arpa(list(map(np.array, corpus)), TOKENS, 3, most)
    theirs, ours = (
        list(model.full_scores(" ".join(text))) for model in in_both_formats(arpa, tmp_path_factory.mktemp("lm"))
    )
    assert ours == theirs


def test_also_a_shipped_one(tmp_path):
    arpa = bz2.decompress(load_model("en").paths.lm("words-3.arpa.bz2").read_bytes()).decode()
    text = "the prisoner was charged with having stolen a watch , the property of <name> , and was remanded ."
    theirs, ours = (list(model.full_scores(text)) for model in in_both_formats(arpa, tmp_path))
    assert ours == theirs and {length for _, length, _ in ours} == {1, 2, 3}


@given(st.lists(WORDS, min_size=1, max_size=9))
def test_the_kernel_scores_a_text_as_kenlm_does(words):
    text = " ".join(words)
    scorer = scorer_of("The prisoner was remanded by the magistrate at the police court yesterday. " * 9)
    assert len(scorer.models) > 1
    readings, by_kenlm, none = scorer.readings([text]), WordByWord(scorer, [text]), np.full((1, 2), -1)
    cost = costs_between(context_of(scorer, readings), none, np.arange(readings.starts[1]), readings.starts, none)[0]
    assert cost.item() == pytest.approx(by_kenlm.step(by_kenlm.start, text)[0], abs=1e-4)


@given(st.lists(st.tuples(WORDS, WORDS | st.just("") | st.just("of the"), st.floats(0, 4)), min_size=1, max_size=2))
def test_margins_are_those_of_the_best_path_through_each_candidate(choices):
    reads, texts, costs = zip(*choices, strict=True)
    scorer, first = scorer_of(" ".join(["in", *reads, "that"])), np.arange(1, len(choices) + 1)
    unused = np.zeros(len(choices))
    candidates = Candidates(first, first + 1, objects(reads), objects(texts), unused, np.array(costs), *[unused] * 4)
    lattice = score(scorer, np.zeros(len(scorer.units)), candidates)

    def cost(path):
        text = " ".join(["in", *(each[taken] for each, taken in zip(choices, path, strict=True)), "that"])
        scores = WordByWord(scorer, [text])
        return scores.step(scores.start, text)[0] + np.dot(path, costs)

    paths = {path: cost(path) for path in product((0, 1), repeat=len(choices))}
    for row, margin in enumerate(lattice.margins):
        expected = min(total for path, total in paths.items() if path[row]) - min(paths.values())
        # A path that falls out of the beam may have been the best after all.
        assert margin == pytest.approx(expected, abs=1e-3) or max(paths.values()) - min(paths.values()) > 5
    assert lattice.kept[first] + lattice.posteriors == pytest.approx(1)
