"""The line that ends a run: what was done, and with what it can be done again."""

from collections import Counter

from hybridocr.batch.job import Outcome, Status
from hybridocr.batch.settings import Settings, load_corrector, take_unanswered
from hybridocr.version import VERSION


class Summary:
    def __init__(self) -> None:
        self.files: Counter[Status] = Counter()
        self.resumed = 0
        self.first_failure = ""
        self.mismatches: dict[str, str] = {}  # by file
        self._words = 0
        self._edits = 0
        self._reviewed = 0
        self._unanswered = 0
        self._langs: Counter[str] = Counter()

    def add(self, outcome: Outcome, files: int = 1) -> None:
        self.files[outcome.status] += files
        if outcome.status == Status.FAILED:
            self.first_failure = self.first_failure or outcome.messages[0]
        self._words += outcome.words
        self._edits += outcome.edits
        self._reviewed += outcome.reviewed
        self._unanswered += outcome.unanswered
        self._langs += outcome.langs
        for file, cause in outcome.mismatches:
            self.mismatches.setdefault(file, cause)

    def line(self, settings: Settings) -> str:
        corrected = self.files[Status.CORRECTED]
        done = [f"{_count(self._edits, 'edit')} to {_count(self._words, 'word')} in {_count(corrected, 'file')}"]
        if self.resumed:
            done[0] += f" ({self.resumed:,} done before)"
        if self._reviewed or settings.options.reviewed:
            done.append(f"{_count(self._reviewed, 'edit')} from reviews")
        done += [f"{self.files[status]:,} {status}" for status in list(Status)[1:] if self.files[status]]
        if unanswered := self._unanswered + take_unanswered(settings):
            done.append(f"{_count(unanswered, 'passage')} without the chat model")
        if self.mismatches:
            done.append(f"{len(self.mismatches):,} checksum mismatch{'es' * (len(self.mismatches) > 1)}")
        detected = ", ".join(sorted(self._langs, key=lambda lang: (-self._langs[lang], lang)))
        language = settings.lang or (f"{detected} (detected)" if detected else "none")
        model = f"{settings.model or 'built-in'} ({load_corrector(settings)._fingerprint()[:8]})"
        return (
            f"hybridocr {VERSION}: {', '.join(done)}; language {language}; model {model}; "
            f"options {settings.flags() or 'default'}"
        )


def _count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
