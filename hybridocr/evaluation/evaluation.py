"""Several systems scored against one ground truth."""

import hashlib
from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from typing import Any

from hybridocr.evaluation.bootstrap import RESAMPLES, SEED, paired_bootstrap
from hybridocr.evaluation.conventions import Ignore
from hybridocr.evaluation.names import Names
from hybridocr.evaluation.neutral import neutral_figures
from hybridocr.evaluation.reading import Reading
from hybridocr.evaluation.scores import Errors, Score, distinct_words
from hybridocr.version import VERSION

FORMAT_VERSION = 1


@dataclass(frozen=True, slots=True)
class Compared:
    """One document as it was compared. The lists have an entry a system, the OCR first."""

    name: str
    truth: Reading
    readings: list[Reading]
    errors: list[Errors]


class Evaluation:
    """Add the documents one by one, then ask for the figures. The first of `systems` is the uncorrected OCR."""

    def __init__(self, systems: Sequence[str], ignore: Ignore, names: Sequence[str] | None = None) -> None:
        self._scores = [Score(name) for name in systems]
        self._ignore = ignore
        self._names = None if names is None else Names(names, ignore.case)
        self._names_label = "capitalised" if names is None else _digest("\n".join(sorted(names)))
        self._truth_digests: list[str] = []
        self._vocabulary: dict[str, set[str]] = {}
        self._neutral = None if ignore.conventions else Evaluation(systems, replace(ignore, conventions=True), names)

    def add(self, name: str, period: str, truth_text: str, texts: Sequence[str]) -> Compared:
        names = self._names or Names.capitalised_in(truth_text, self._ignore.case)
        truth, *readings = (Reading.of(text, self._ignore, names) for text in (truth_text, *texts))
        errors = [Errors.between(truth, reading) for reading in readings]
        for score, reading, its_errors in zip(self._scores, readings, errors, strict=True):
            score.add(name, period, truth, reading, its_errors, errors[0])
        self._vocabulary.setdefault(period, set()).update(truth.vocabulary)
        self._truth_digests.append(_digest(truth.characters))
        if self._neutral:
            self._neutral.add(name, period, truth_text, texts)
        return Compared(name, truth, readings, errors)

    def figures(self) -> dict[str, Any]:
        """The one result from which the table, the JSON and the report are made."""
        documents = self._scores[0].documents
        # Each system also reports the others' commonest confusions, so that they can be set side by side.
        confusions = {confusion for score in self._scores for confusion in score.commonest_confusions()}
        systems = [score.figures(confusions) for score in self._scores]
        neutral = self._neutral and [score.figures(set()) for score in self._neutral._scores]
        return {
            "format": FORMAT_VERSION,
            "signature": self._signature(),
            "ignore": self._ignored(),
            "truth": {
                "documents": len(documents),
                "words": sum(document["words"] for document in documents),
                "characters": sum(document["characters"] for document in documents),
                **distinct_words(self._vocabulary),
            },
            "systems": systems,
            "bootstrap": paired_bootstrap(self._scores),
            "neutral": neutral_figures(systems, neutral) if neutral else None,
        }

    def _ignored(self) -> list[str]:
        return [name for name, ignored in asdict(self._ignore).items() if ignored]

    def _signature(self) -> str:
        parts = {
            "hybridocr": VERSION,
            "ignore": "+".join(self._ignored()) or "none",
            "names": self._names_label,
            "gt": _digest("".join(sorted(self._truth_digests))),
            "resamples": RESAMPLES,
            "seed": SEED,
        }
        return "|".join(f"{name}:{value}" for name, value in parts.items())


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode(errors="surrogatepass")).hexdigest()[:8]
