"""Adapts a model to a collection that has no ground truth, from its own confident repairs."""

import random
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from pathlib import Path

import regex

from hybridocr.cascade import Cascade
from hybridocr.errors import HybridOCRError
from hybridocr.model.folder import Model, ModelPaths, open_model
from hybridocr.model.smt.channel import Confusions
from hybridocr.options import Options
from hybridocr.rules.protection import Protection
from hybridocr.runtime.progress import notify
from hybridocr.text.document import Document, Edit, apply_edits
from hybridocr.text.tokens import TOKEN, running_text
from hybridocr.training.draft import MOST_NGRAMS, Draft
from hybridocr.training.estimation.confusions import learn, segment, weighted
from hybridocr.training.estimation.corpus import Corpus, Genre
from hybridocr.training.pairs import Pair, chunks, documents, hold_back
from hybridocr.training.plan import Plan, inherited_lessons
from hybridocr.training.report import Report, compare
from hybridocr.training.supervised import add_clean_text
from hybridocr.training.synth.noise import NoiseEngine
from hybridocr.training.workers import in_workers

_ROUNDS = 2
_CONFIDENT = 0.6
# A word is not learned when more of its occurrences than this were repaired or doubted.
_SUSPECT_SHARE = 0.2
_BATCHES = 8

Corrected = tuple[list[Edit], list[Edit]]


def train_on_ocr(plan: Plan, texts: list[Pair], root: Path, scratch: Path) -> tuple[Draft, Report]:
    """`texts` have their OCR on both sides."""
    base = plan.base
    if base is None:
        raise HybridOCRError(
            "Training on OCR alone needs a model to start from. Leave out --from-scratch, or give --gt."
        )
    choose, texts = random.Random(plan.seed), documents(texts)
    choose.shuffle(texts)
    start = Draft.of(base).copy(scratch / "start")
    add_clean_text(start, plan.texts, base.language, [], choose, 0)
    held_back = hold_back(texts, sum(text.words for text in texts))
    model, base_lessons = start.save(), inherited_lessons(plan)
    for number in range(1, _ROUNDS + 1):
        notify(f"Round {number} of {_ROUNDS}: correcting the collection, and learning from that.")
        results = _correct(model, texts, plan.jobs)
        pairs = [_as_pair(text, edits) for text, (edits, _) in zip(texts, results, strict=True)]
        counted: dict[tuple[str, str], float] = defaultdict(float)
        for pair in pairs:
            for chunk, count in weighted(chunks(pair, {})).items():
                counted[chunk] += count
        own = learn(counted, segment(counted, base_lessons.confusions))
        noise = own.confusions.noise()
        own.words = Confusions()  # or each repair would be the evidence for itself
        own.add(base_lessons)
        draft = start.copy(root if number == _ROUNDS else scratch / f"round-{number}")
        draft.set_lessons(own)
        corpus = _trusted_text(pairs, results, base)
        draft.add_text(
            corpus.statistics(base.language, [Genre([0], MOST_NGRAMS // 2)], unseen=set(), shared_only=True),
            ["collection"],
        )
        model = draft.save()

    notify("Measuring on the data that was held back.")
    # With no truth to compare with, the starting model's output stands in for it, and gets the collection's errors.
    engine, results = NoiseEngine(model.confusions), _correct(base, held_back, 1)
    clean = [_as_pair(text, edits) for text, (edits, _) in zip(held_back, results, strict=True)]
    tests = [replace(p, ocr=engine.corrupt(p.truth, noise, plan.seed + n), sampled=True) for n, p in enumerate(clean)]
    return draft, compare(tests, model, base)


def _correct(model: Model, texts: Sequence[Pair], jobs: int) -> list[Corrected]:
    size = len(texts) // _BATCHES + 1
    batches = [
        (model.paths, [text.ocr for text in texts[start : start + size]]) for start in range(0, len(texts), size)
    ]
    return [result for batch in in_workers(_correct_batch, batches, jobs, "Correcting") for result in batch]


@lru_cache(1)
def _cascade(paths: ModelPaths) -> Cascade:
    return Cascade(open_model(paths), Options(), Protection(Options()))


def _correct_batch(batch: tuple[ModelPaths, list[str]]) -> list[Corrected]:
    return [_cascade(batch[0]).correct(Document(text)) for text in batch[1]]


def _as_pair(text: Pair, edits: Sequence[Edit]) -> Pair:
    return replace(text, truth=apply_edits(text.ocr, (edit for edit in edits if edit.confidence >= _CONFIDENT)))


def _trusted_text(pairs: Sequence[Pair], results: Sequence[Corrected], base: Model) -> Corpus:
    """The corrected collection, less the words that may be its recurring misreads."""
    read = Counter(word.lower() for pair in pairs for word in TOKEN.findall(running_text(pair.ocr)))
    questioned = Counter(
        word.lower()
        for edits, doubts in results
        for edit in (*edits, *doubts)
        for word in TOKEN.findall(running_text(edit.before))
        if edit.stage != "hyphens"
    )

    def trusted(match: regex.Match[str]) -> str:
        word = base.lexicon.word(match[0])
        form = match[0].lower()
        return " " if not word.listed and questioned[form] > _SUSPECT_SHARE * read[form] else match[0]

    corpus = Corpus()
    for pair in pairs:
        corpus.add(0, TOKEN.sub(trusted, running_text(pair.truth)))
    return corpus
