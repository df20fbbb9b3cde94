"""Adapts a model to the places that a reviewer decided. What nobody looked at teaches nothing."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from pathlib import Path

from hybridocr.errors import HybridOCRError
from hybridocr.formats.editlog import Entry, text_digest
from hybridocr.formats.reviews import STORED_REVIEWS, format_decisions, log_files, read_decisions
from hybridocr.model.folder import Model
from hybridocr.model.smt.channel import Confusions
from hybridocr.opinions.decisions import is_on_a_word
from hybridocr.runtime.atomic import atomic_folder, require_new_folder
from hybridocr.runtime.packed import write_packed
from hybridocr.runtime.progress import notify
from hybridocr.training.draft import Draft
from hybridocr.training.estimation.confusions import Lessons, learn, segment
from hybridocr.training.pairs import Pair, chunks
from hybridocr.training.plan import Plan, inherited_lessons
from hybridocr.version import VERSION

_WORD_START, _WORD_END = re.compile(r"\S*\Z"), re.compile(r"\S*")
_LONGEST_WORD = 40


def train_on_reviews(plan: Plan, logs: Sequence[Path], texts: Iterable[str], output: Path) -> int:
    """`texts` are the OCR that was reviewed. Returns the number of places that were learnt from."""
    if plan.base is None:
        raise HybridOCRError(f"There is no model for {plan.lang!r} to adapt to a review. Give one with --model.")
    require_new_folder(output)
    places = _decided_places(read_decisions(files := log_files(logs)), texts, files[0])
    with atomic_folder(output) as root:
        draft = Draft.of(plan.base).copy(root)
        draft.set_lessons(_lessons(plan, plan.base, [pair for entry, pair in places if is_on_a_word(entry.edit)]))
        # A single decision settles a word, which counts of confusions cannot hold.
        stored = draft.paths.config(STORED_REVIEWS)
        earlier = read_decisions([stored]) if stored.exists() else []
        write_packed(stored, format_decisions([*earlier, *(entry for entry, _ in places)]))
        draft.manifest.made.append({"release": VERSION, "from": "reviews", "places": len(places)})
        draft.save()
    return len(places)


def _decided_places(decisions: Sequence[Entry], texts: Iterable[str], log: Path) -> list[tuple[Entry, Pair]]:
    if not decisions:
        raise HybridOCRError(f"{log}: nothing is decided here. Download the log from a report, after reviewing.")
    waiting: dict[str, list[Entry]] = defaultdict(list)
    for entry in decisions:
        waiting[entry.digest].append(entry)
    places = []
    for text in texts:
        own = waiting.pop(text_digest(text), [])
        places += [(e, _whole_words(e, text)) for e in own if text[e.edit.start : e.edit.end] == e.edit.before]
        if not waiting:
            break
    if not places:
        raise HybridOCRError(f"{log}: this log was made for another text. Give --ocr the uncorrected input.")
    if missing := len(decisions) - len(places):
        notify(f"Left out {missing:,} decisions on texts that --ocr does not have.")
    return places


def _whole_words(entry: Entry, text: str) -> Pair:
    """A reviewer may have retyped one letter."""
    edit = entry.edit
    head = _WORD_START.search(text, max(edit.start - _LONGEST_WORD, 0), edit.start)
    tail = _WORD_END.match(text, edit.end, edit.end + _LONGEST_WORD)
    lead = head[0] if head and not edit.before[:1].isspace() else ""
    trail = tail[0] if tail and not edit.before[-1:].isspace() else ""
    return Pair(entry.file, lead + edit.before + trail, lead + edit.after + trail)


def _lessons(plan: Plan, base: Model, pairs: Sequence[Pair]) -> Lessons:
    """The new confusions weigh as those of any pairs do, but the model keeps its own counts whole."""
    inherited = inherited_lessons(plan)
    counted = sum((chunks(pair, {}) for pair in pairs), Counter[tuple[str, str]]())
    own = learn(counted, segment(counted, inherited.confusions))
    own.words = Confusions()  # They are among the stored decisions.
    lessons, weight = Lessons(), sum(base.confusions.misread.values()) / max(inherited.errors, 1)
    for part in inherited, own:
        lessons.add(part, weight)
    return lessons
