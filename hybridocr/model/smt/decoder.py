"""A monotone beam decoder for character phrase tables, with n-best output."""

import math
from collections import defaultdict
from collections.abc import Sequence
from functools import lru_cache, partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

from hybridocr.model.ngram.arpa import read_arpa
from hybridocr.model.ngram.characters import END, CharacterModel, advance, compile_automaton
from hybridocr.model.smt.moses_ini import MosesConfig, read_moses_ini
from hybridocr.model.smt.phrase_table import Phrase, character_of, read_phrase_table
from hybridocr.model.trie import build_trie, fits_trie
from hybridocr.runtime.cache import Arrays, cached_arrays, digest
from hybridocr.runtime.compiled import inlined, kernel
from hybridocr.runtime.packed import reading
from hybridocr.text.tokens import code_points, from_code_points

_LOG_FLOOR = _UNKNOWN_SCORE = -100.0
_CACHED = 20_000
_HYPOTHESIS = np.dtype([("score", "f8"), ("hash", "i8"), ("back", "i4"), ("option", "i4")])


class Translation(NamedTuple):
    text: str
    score: float
    options: list[int]  # the phrases that it uses; below 0, characters that passed through


class Decoder:
    def __init__(self, config: MosesConfig, table: Arrays, characters: CharacterModel) -> None:
        self.config = config
        self.characters = characters
        self._table = table
        self._targets, self._target_starts = from_code_points(table["targets"]), table["target_starts"].data
        self.alternatives = lru_cache(_CACHED)(self._alternatives)
        lengths = np.diff(table["target_starts"])
        fixed = table["logs"] @ config.translation_weights + config.phrase_penalty - config.word_penalty * lengths
        self._unknown = config.unknown_penalty * _UNKNOWN_SCORE + config.phrase_penalty - config.word_penalty
        # Each source's options in order of score, so that the search can stop early.
        sources = np.repeat(np.arange(len(table["option_starts"]) - 1), np.diff(table["option_starts"]))
        self._tables = (
            *(table[name] for name in ("labels", "first", "rows", "option_starts", "target_starts", "targets")),
            np.lexsort((-fixed, sources)),
            fixed,
            *characters.tables,
            np.array(config.language_weights, float),
        )

    def with_weights(self, config: MosesConfig) -> "Decoder":
        return Decoder(config, self._table, self.characters)

    def translate(self, text: str, best: int = 5, stack: int = 8, beam: float = 4.0) -> list[Translation]:
        """The best distinct readings of a text, which the caller pads with spaces as the model's training text was."""
        size, limit = len(text) + 1, self.config.table_limit or 1 << 30
        pool, sizes = np.zeros(size * stack, _HYPOTHESIS), np.empty(size, np.int64)
        histories = np.empty((size * stack + 1, len(self.config.language_weights)), np.int64)
        decode(
            *self._tables, self._unknown, limit, code_points(text), stack, beam, pool, histories, sizes, np.empty(size)
        )
        scores, backs, options = pool["score"].tolist(), pool["back"].tolist(), pool["option"].tolist()
        last = range(len(text) * stack, len(text) * stack + sizes[-1])
        starts, found = self._target_starts, []
        for final in sorted(last, key=scores.__getitem__, reverse=True)[:best]:
            taken, at = [], final
            while backs[at] >= 0:
                taken.append(options[at])
                at = backs[at]
            pieces = [text[-1 - o] if o < 0 else self._targets[starts[o] : starts[o + 1]] for o in reversed(taken)]
            found.append(Translation("".join(pieces), scores[final], taken))
        return found

    def _alternatives(self, word: str) -> dict[str, float]:
        """The best other readings of a word, with their scores relative to that for no change."""
        scores = {found.text[1:-1]: found.score for found in self.translate(f" {word} ", best=3, stack=5)}
        unchanged = scores.pop(word, min(scores.values(), default=0.0) - 1)
        return {text: score - unchanged for text, score in scores.items()}

    def features(self, translation: Translation) -> np.ndarray:
        """The values that the weights multiply: translation scores, language models, word and phrase penalty."""
        options = translation.options
        logs = self._table["logs"][[option for option in options if option >= 0]].sum(axis=0)
        return np.array(
            [*logs, *self.characters.sentence_scores(translation.text), -len(translation.text), len(options)]
        )


def load_decoder(ini: Path) -> Decoder:
    config = read_moses_ini(ini)
    with reading(ini):
        table_key, models_key = (
            digest([config.phrase_table], len(config.translation_weights)),
            digest(config.language_models),
        )

    def index_table() -> Arrays:
        phrases, space = read_phrase_table(config.phrase_table, len(config.translation_weights))
        return index_phrases(phrases, len(config.translation_weights)) | {"space": code_points(space)}

    table = cached_arrays(f"phrases-{table_key}", index_table, "indexing the phrase table")
    space = from_code_points(table["space"])

    def index_models() -> Arrays:
        with reading(config.language_models[0]):
            return compile_automaton(map(read_arpa, config.language_models), partial(character_of, space=space))

    automaton = cached_arrays(f"characters-{models_key}-{ord(space)}", index_models, "indexing the character models")
    return Decoder(config, table, CharacterModel(automaton))


def index_phrases(phrases: Sequence[Phrase], scores: int) -> Arrays:
    by_source = defaultdict(list)
    for phrase in phrases:
        if fits_trie(phrase.read) and "\0" not in phrase.printed:
            by_source[phrase.read].append(phrase)
    sources = sorted(by_source)
    options = [phrase for source in sources for phrase in by_source[source]]
    trie = build_trie(sources, np.zeros(len(sources)))
    logs = [[max(math.log(p), _LOG_FLOOR) if p else _LOG_FLOOR for p in phrase.scores] for phrase in options]
    return {
        **{name: trie[name] for name in ("labels", "first", "rows")},
        "option_starts": np.cumsum([0, *(len(by_source[source]) for source in sources)]),
        "target_starts": np.cumsum([0, *(len(phrase.printed) for phrase in options)]),
        "targets": code_points("".join(phrase.printed for phrase in options) + " "),
        "logs": np.array(logs, float).reshape(-1, scores),
    }


@inlined
def _place(pool: np.ndarray, start: int, size: int, stack: int, score: float, text_hash: int) -> int:
    """Where in a stack a hypothesis belongs: over its equal or the worst, at the free end, or nowhere (-1)."""
    worst = start
    for index in range(start, start + size):
        if pool[index].hash == text_hash:
            return index if score > pool[index].score else -1
        if pool[index].score < pool[worst].score:
            worst = index
    if size < stack:
        return start + size
    return worst if score > pool[worst].score else -1


@inlined
def _worst(pool: np.ndarray, start: int, size: int, stack: int) -> float:
    """The score that a hypothesis must beat to enter a stack."""
    if size < stack:
        return -np.inf
    worst = np.inf
    for index in range(start, start + size):
        worst = min(worst, pool[index].score)
    return worst


@kernel
def decode(
    labels: np.ndarray,
    first: np.ndarray,
    rows: np.ndarray,
    option_starts: np.ndarray,
    target_starts: np.ndarray,
    targets: np.ndarray,
    ranked: np.ndarray,
    fixed: np.ndarray,
    arcs: np.ndarray,
    states: np.ndarray,
    starts: np.ndarray,
    weights: np.ndarray,
    unknown: float,
    table_limit: int,
    text: np.ndarray,
    stack: int,
    beam: float,
    pool: np.ndarray,
    histories: np.ndarray,
    sizes: np.ndarray,
    floors: np.ndarray,
) -> None:
    """Stack n holds hypotheses that cover n characters. Only equal texts recombine, so the last stack is the n-best."""
    size, models, history = len(text), len(starts), histories[-1]
    for at in range(size + 1):
        sizes[at], floors[at] = 0, -np.inf
    can_stop_early = True
    for model in range(models):
        histories[0, model] = starts[model]
        can_stop_early &= weights[model] >= 0
    pool[0].back, sizes[0] = -1, 1

    for at in range(size):
        node = 0
        for end in range(at + 1, size + 1):
            parent, node = node, -1
            for child in range(first[parent], first[parent + 1]):
                if labels[child] == text[end - 1]:
                    node = child
            row = rows[node] if node >= 0 else -1
            copies = row < 0 and end == at + 1  # an unknown character passes through
            options = 1 if copies else 0 if row < 0 else min(option_starts[row + 1] - option_starts[row], table_limit)
            for this in range(at * stack, at * stack + sizes[at]):
                if pool[this].score < floors[at]:
                    continue
                for rank in range(options):
                    option = -1 - at if copies else ranked[option_starts[row] + rank]
                    score = pool[this].score + (unknown if copies else fixed[option])
                    if can_stop_early and score < floors[end]:
                        break
                    text_hash = pool[this].hash
                    for model in range(models):
                        history[model] = histories[this, model]
                    for offset in range(1 if copies else target_starts[option + 1] - target_starts[option]):
                        symbol = np.int64(text[at] if copies else targets[target_starts[option] + offset])
                        text_hash = text_hash * 1_000_003 + symbol + 1
                        for model in range(models):
                            log, history[model] = advance(arcs, states, history[model], symbol)
                            score += weights[model] * log
                        if can_stop_early and score < floors[end]:
                            break
                    if end == size:
                        for model in range(models):
                            score += weights[model] * advance(arcs, states, history[model], np.int64(END))[0]
                    if score < floors[end]:
                        continue
                    place = _place(pool, end * stack, sizes[end], stack, score, text_hash)
                    if place >= 0:
                        sizes[end] = max(sizes[end], place - end * stack + 1)
                        new = pool[place]
                        new.score, new.hash, new.back, new.option = score, text_hash, this, option
                        for model in range(models):
                            histories[place, model] = history[model]
                        floors[end] = max(floors[end], score - beam, _worst(pool, end * stack, sizes[end], stack))
            if node < 0:
                break
