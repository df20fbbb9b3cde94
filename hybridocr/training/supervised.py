"""Trains a model from pairs, clean text, or both."""

import random
import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import chain
from pathlib import Path

from hybridocr.errors import HybridOCRError
from hybridocr.formats.files import find_texts, plain_text
from hybridocr.model.folder import LANGUAGE_FILE, Model, ModelPaths, open_model
from hybridocr.model.lexicon.index import web_frequencies
from hybridocr.model.lexicon.language import Language, read_language
from hybridocr.rules.hyphens import close_kept_hyphens
from hybridocr.runtime.progress import notify, track
from hybridocr.training.augmentation.genres import with_genre_marks
from hybridocr.training.augmentation.passages import Printer, draw_passages
from hybridocr.training.draft import MOST_NGRAMS, Draft
from hybridocr.training.estimation.confusions import Lessons, learn, segment, weighted
from hybridocr.training.estimation.corpus import Corpus, Genre
from hybridocr.training.estimation.tuning import tune_decoder
from hybridocr.training.gate.anchors import anchor_rows
from hybridocr.training.gate.fitting import train_gates
from hybridocr.training.gate.rows import Rows, make_rows
from hybridocr.training.pairs import Pair, chunks, documents, hold_back
from hybridocr.training.plan import Plan, inherited_lessons
from hybridocr.training.report import Report, compare
from hybridocr.training.synth.noise import NoiseEngine
from hybridocr.training.workers import in_workers

FOLDS = 4
_PASSAGES, _PASSAGES_TO_REFINE = 350_000, 130_000
_MOST_GATE_WORDS, _CLEAN_EVERY = 600_000, 8

Groups = list[list[Pair]]


@dataclass
class Fold:
    """Some of the pairs, and a model that knows only the others."""

    pairs: list[Pair]
    draft: Draft
    lessons: Lessons


def train_supervised(plan: Plan, pairs: list[Pair], root: Path, scratch: Path) -> tuple[Draft, Report]:
    choose = random.Random(plan.seed)
    common = Draft.of(plan.base).copy(scratch / "common") if plan.base else Draft.empty(scratch / "common", plan.lang)
    language = read_language(plan.lang, common.paths.lexicon(LANGUAGE_FILE))
    pairs = documents(pairs)
    passages = add_clean_text(
        common, plan.texts, language, pairs, choose, _PASSAGES_TO_REFINE if plan.base or plan.lender else _PASSAGES
    )

    notify("Learning the confusions.")
    inherited = inherited_lessons(plan)
    groups = _deal(pairs, choose)
    taught = [[_as_stages_see(pair, plan.base) for pair in group] for group in groups]
    folds, counted = _folds(common, groups, taught, inherited, language, scratch)
    lessons = [inherited, *(fold.lessons for fold in folds)]
    draft = _complete(common.copy(root), list(chain(*taught)), lessons, language)
    if tuned := tune_decoder(folds[0].draft.save(), counted, choose):
        for each in draft, *(fold.draft for fold in folds):
            each.use_weights(tuned)
    model = draft.save()

    notify("Training the gate.")
    held_back = hold_back(folds[0].pairs, sum(pair.words for pair in pairs))
    sampled = list(Printer([NoiseEngine(model.confusions)], model.variants, (), choose).pairs(passages))
    rows = _gate_rows(folds, sampled, plan.jobs, choose)
    real = not all(pair.is_made for pair in pairs)
    rows += anchor_rows() if not real and (plan.base or plan.lender) else []
    if train_gates(rows, draft.paths, plan.base or plan.lender, plan.seed, real=real):
        draft.manifest.specialised = folds[0].draft.manifest.specialised = True

    notify("Measuring on the data that was held back.")
    folds[0].draft.use_gates(draft.paths)
    return draft, compare(held_back, folds[0].draft.save(), plan.base)


def add_clean_text(
    draft: Draft,
    texts: Sequence[Path],
    language: Language,
    pairs: Sequence[Pair],
    choose: random.Random,
    most_words: int,
) -> list[str]:
    """Adds each path as a source. Returns passages that were kept out of it, and marks the pairs that were in it."""
    if not texts:
        return []
    notify("Counting the clean text.")
    passages: list[str] = []
    corpus = Corpus()
    for source, path in enumerate(texts):
        files = find_texts(path)
        size = sum(file.stat().st_size for file in files) or 1
        for file in track(files, f"Reading {path.name}"):
            corpus.add(source, text := plain_text(file))
            share = most_words / len(texts) ** 0.3 * file.stat().st_size / size
            passages += draw_passages(text, share, choose)
    drawn, unseen = corpus.withhold([*(pair.truth for pair in pairs), *passages])
    for pair, is_drawn in zip(pairs, drawn, strict=False):
        pair.drawn_from_text = is_drawn
    if sum(len(tokens) for _, tokens in corpus.documents) < sum(pair.words for pair in pairs if pair.drawn_from_text):
        # The pairs took most of a small text, so they have to teach its words.
        for pair in pairs:
            pair.drawn_from_text = False
    names = [re.sub(r"\W+", "-", path.name.split(".")[0], flags=re.ASCII).strip("-") or "text" for path in texts]
    draft.add_text(corpus.statistics(language, [Genre(range(len(texts)), MOST_NGRAMS)], unseen=unseen), names)
    return passages


def _deal(pairs: list[Pair], choose: random.Random) -> Groups:
    groups: Groups = [[] for _ in range(FOLDS)]
    sizes = [0] * FOLDS
    for pair in sorted(pairs, key=lambda pair: -pair.words):
        smallest = sizes.index(min(sizes))
        groups[smallest].append(pair)
        sizes[smallest] += pair.words
    for group in groups:
        choose.shuffle(group)
    return groups


def _as_stages_see(pair: Pair, model: Model | None) -> Pair:
    """Line-end hyphens that a collection has kept inside its lines would teach halves of words."""
    if model is None:
        return pair
    return replace(
        pair, ocr=close_kept_hyphens(pair.ocr, model.lexicon), truth=close_kept_hyphens(pair.truth, model.lexicon)
    )


def _folds(
    common: Draft, groups: Groups, taught: Groups, inherited: Lessons, language: Language, scratch: Path
) -> tuple[list[Fold], Mapping[tuple[str, str], float]]:
    """The folds, and the first one's chunks."""
    frequencies = web_frequencies(language.code)
    counted: list[dict[tuple[str, str], float]] = [defaultdict(float) for _ in groups]
    everything: dict[tuple[str, str], float] = defaultdict(float)
    for group, counts in zip(taught, counted, strict=True):
        for pair in group:
            for chunk, count in weighted(chunks(pair, frequencies)).items():
                counts[chunk] += count
                everything[chunk] += count
    segments = segment(everything, inherited.confusions)
    if not segments and not inherited.errors:
        raise HybridOCRError(
            "The OCR and the ground truth are the same, so there is nothing to learn. Check --ocr and --gt."
        )
    lessons = [learn(counts, segments) for counts in counted]
    folds = []
    for number in track(range(len(groups)), "Cross-validation models"):
        others = [at for at in range(len(groups)) if at != number]
        draft = common.copy(scratch / f"fold-{number}")
        _complete(
            draft,
            [pair for at in others for pair in taught[at]],
            [inherited, *(lessons[at] for at in others)],
            language,
        )
        folds.append(Fold(groups[number], draft, lessons[number]))
    return folds, counted[0]


def _complete(draft: Draft, pairs: Sequence[Pair], lessons: Sequence[Lessons], language: Language) -> Draft:
    corpus = Corpus()
    for pair in pairs:
        if not pair.drawn_from_text:
            corpus.add(0, pair.truth)
    if corpus.documents:
        draft.add_text(corpus.statistics(language, [Genre([0], MOST_NGRAMS // 2)], unseen=set()), ["truth"])
    total = Lessons()
    for part in lessons:
        total.add(part)
    draft.set_lessons(total)
    return draft


def _gate_rows(folds: Sequence[Fold], sampled: Sequence[Pair], jobs: int, choose: random.Random) -> list[Rows]:
    tasks = []
    for number, fold in enumerate(folds):
        fold.draft.save()
        pairs, words = [], 0
        for pair in fold.pairs:
            if words < _MOST_GATE_WORDS / len(folds):
                pairs.append(pair)
                words += pair.words
        correct = (with_genre_marks(pair.truth, (), choose) for pair in pairs[::_CLEAN_EVERY])
        clean = [Pair("", text, text, sampled=True) for text in correct]
        tasks.append((fold.draft.paths, [*pairs, *clean, *sampled[number :: len(folds)]]))
    return [rows for part in in_workers(_fold_rows, tasks, jobs, "Correcting each fold") for rows in part]


def _fold_rows(task: tuple[ModelPaths, list[Pair]]) -> list[Rows]:
    return make_rows(open_model(task[0]), task[1])
