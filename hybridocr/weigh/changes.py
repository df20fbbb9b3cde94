"""The features of a change as such, wherever in the document it is made."""

import math
from collections import Counter

from rapidfuzz.distance import Levenshtein, Postfix, Prefix

from hybridocr.model.lexicon.lexicon import CASELESS, LOWER, UPPER, Word
from hybridocr.model.ngram.names import name_model
from hybridocr.model.smt.channel import Confusion
from hybridocr.text.tokens import QUOTES, VOWEL_GROUP, is_word, without_accents
from hybridocr.weigh.evidence import Evidence
from hybridocr.weigh.profile import changed_part
from hybridocr.weigh.scorer import Reading, cost_alone

_NAMED_BY_USER, _FUNCTION_WORD = 3.0, 5e-4
NON_WORD, REAL_WORD, NAME, ACCENTS, CASE, SPLIT, COMPOUND, JOIN, FIGURES, SCRAP, SPECK, OTHER_MARK, MARK_IN_WORD = (
    range(13)
)

_OF_A_TEXT = (
    "length", "words", "prior", "frequency", "typical", "web", "valid", "documents", "formed", "characters", "shape",
    "capitals", "times_read", "trusted", "marks", "digits", "lift", "listed", "spelled", "as_name",
    "name_lift", "mark_class", "shortest_word",
)  # fmt: skip
_OF_A_PAIR = (
    "distance", "relative_distance", "length_change", "only_case", "only_accents", "only_marks", "respells",
    "same_first", "same_last", "prior_gain", "frequency_gain", "characters_gain", "spelled_gain", "name_gain",
    "trusted_gain", "least_support",
    "most_support", "support_rate", "least_printed", "surprise", "changed_length", "times_meant",
    "times_right", "share_meant", "share_misread", "shifts_vowels", "least_as_spelling", "most_as_spelling",
    "consistency", "marks_lost", "marks_added", "lost_class", "lost_place", "lost_cost", "lost_share", "lost_prior",
    "dearest_confusion", "letters_dropped", "letters_change", "spaces_change", "same_start", "same_end",
    "commonest", "times_written", "kind",
    "_read", "_first_confusion", "_last_confusion",
)  # fmt: skip
_COMPARED = [*map(_OF_A_TEXT.index, ("length", "prior", "frequency", "characters", "spelled", "name_lift"))]
_TRUSTED = _OF_A_TEXT.index("trusted")
OF_A_CHANGE = (*(f"{side}_{name}" for side in ("old", "new") for name in _OF_A_TEXT), *_OF_A_PAIR)


def log_of(probability: float) -> float:
    return math.log(probability + 1e-14)


def mark_class(text: str) -> int:
    if not text or is_word(text):
        return 0 if text else 1
    for number, members in enumerate((".", ",", ";:", "!?", "-", "—–", "'", QUOTES, "()[]"), 2):
        if text[0] in members:
            return number
    return 11


def _shifts_vowels(read: str, text: str) -> bool:
    """As a dialect does: only vowels differ, and not just one lone vowel for another."""
    if VOWEL_GROUP.sub("a", read) != VOWEL_GROUP.sub("a", text):
        return False
    groups = zip(VOWEL_GROUP.findall(read), VOWEL_GROUP.findall(text), strict=True)
    return any(old != new and len(old + new) > 2 for old, new in groups)


class Changes:
    def __init__(self, evidence: Evidence) -> None:
        self._units, self._scorer, self._profile = evidence.units, evidence.scorer, evidence.profile
        self._spelling, self._misreads, self._channel = (
            evidence.spelling,
            evidence.model.misreads,
            evidence.model.channel,
        )
        self._names = name_model()
        self._described: dict[tuple[str, Reading, bool], tuple[float, ...]] = {}
        self._known: dict[tuple[str, str], tuple[float, ...]] = {}
        self._numbers: dict[str | Confusion, int] = {}

    def features(self, read: str, text: str, old: Reading, new: Reading) -> tuple[float, ...]:
        if (read, text) not in self._known:
            self._known[read, text] = self._of_pair(read, text, old, new)
        return self._known[read, text]

    def _describe(self, text: str, reading: Reading, is_old: bool) -> tuple[float, ...]:
        key = text, reading, is_old
        if (described := self._described.get(key)) is None:
            described = self._described[key] = self._of_text(*key)
        return described

    def _of_text(self, text: str, reading: Reading, is_old: bool) -> tuple[float, ...]:
        if not reading:
            return *[0.0] * (len(_OF_A_TEXT) - 2), mark_class(text), 0
        scorer, profile = self._scorer, self._profile
        words = [token.word for token in reading if token.word.shape != CASELESS] or [reading[0].word]
        rarest = min(words, key=scorer.frequency)
        form = rarest.form
        times, trusted = profile.read[form], profile.trusted.get(form, 0.0)
        if is_old and times:
            trusted -= trusted / times
        spelled, letters = sum(map(scorer.lexicon.spelling_log, words)), sum([len(word.text) + 1 for word in words])
        as_names = sum([self._as_name(word) for word in words])
        named = rarest.form in scorer.users.probabilities and not rarest.listed
        return (
            len(text),
            len(words),
            cost_alone(reading),
            log_of(scorer.frequency(rarest)),
            log_of(rarest.typical),
            log_of(rarest.on_the_web),
            rarest.valid or named,
            min(rarest.documents, 10),
            log_of(rarest.formed),
            spelled / letters,
            max(word.shape for word in words),
            rarest.capitals,
            times + _NAMED_BY_USER * named,
            trusted + _NAMED_BY_USER * named,
            sum(not character.isalnum() and character != " " for character in text),
            sum(map(str.isdigit, text)),
            log_of(scorer.frequency(rarest)) - log_of(rarest.on_the_web + 1e-9),
            rarest.listed,
            spelled,
            as_names / letters,
            as_names - spelled,
            mark_class(text),
            min(len(word.text) for word in words),
        )

    def _as_name(self, word: Word) -> float:
        """The log probability of its spelling: among names, if it has a capital."""
        if word.shape in (LOWER, CASELESS):
            return self._scorer.lexicon.spelling_log(word)
        return self._names.log_prob(word.text.capitalize() if word.shape == UPPER else word.text)

    def _of_pair(self, read: str, text: str, old: Reading, new: Reading) -> tuple[float, ...]:
        profile = self._profile
        if len(old) > 1 and len(new) > 1:  # the parts that stay say nothing
            same = {token.word.text for token in old} & {token.word.text for token in new}
            old, new = (tuple(token for token in side if token.word.text not in same) or side for side in (old, new))
        of_old, of_new = self._describe(read, old, True), self._describe(text, new, False)
        length, prior, frequency, characters, spelled, lift = (of_new[at] - of_old[at] for at in _COMPARED)
        distance = Levenshtein.distance(read, text)
        confusions = profile.confusions_in(read, text)
        supports = [profile.support(confusion, read, text) for confusion in confusions]
        printed = [profile.times_read(confusion[0]) for confusion in confusions]
        meant, right = self._misreads.meant.get(read, {}), self._misreads.right.get(read, 0.0)
        misread = sum(meant.values())
        return (
            *of_old,
            *of_new,
            distance,
            distance / max(len(read), len(text)),
            length,
            read.lower() == text.lower(),
            not (read + text).isascii() and without_accents(read) == without_accents(text),
            list(filter(str.isalnum, read)) == list(filter(str.isalnum, text)),
            bool(text) and " " not in read + text and self._spelling.respells(read, text),
            read[:1] == text[:1],
            read[-1:] == text[-1:],
            -prior,
            frequency,
            characters,
            spelled,
            spelled + lift,
            math.log((of_new[_TRUSTED] + 0.3) / (of_old[_TRUSTED] + 0.3)),
            min(supports),
            max(supports),
            min(support / (times + 20) for support, times in zip(supports, printed, strict=True)),
            min(printed) / len(self._units.text),
            profile.surprise(read, text),
            len(changed_part(read, text)),
            meant.get(text, 0.0),
            right,
            meant.get(text, 0.0) / (right + misread + 1),
            (misread + 0.1) / (right + misread + 1),
            _shifts_vowels(read, text),
            *(self._spelling.learned.evidence(read, text) if text and " " not in read + text else (0.0, 0.0, 0.0)),
            *self._of_marks(read, text),
            *self._of_confusions(confusions),
            sum(map(str.isalpha, text)) - sum(map(str.isalpha, read)),
            text.count(" ") - read.count(" "),
            Prefix.similarity(read, text),
            Postfix.similarity(read, text),
            log_of(commonest := max((token.word.typical for token in new if token.word.shape != CASELESS), default=0)),
            self._units.counts[read],
            self._kind(read, text, old, commonest),
            self._numbers.setdefault(changed_part(read, text), len(self._numbers)),
            *(self._numbers.setdefault(confusions[end], len(self._numbers)) for end in (0, -1)),
        )

    def _of_marks(self, read: str, text: str) -> tuple[float, ...]:
        """Hyphens and spaces are not counted: breaks in words come and go."""
        if (read + text).isalnum():
            return 0, 0, 0, 0, 0, 0, 0
        before, after = (Counter(c for c in side if not c.isalnum() and c not in " -") for side in (read, text))
        lost, added = before - after, (after - before).total()
        if not lost:
            return 0, added, 0, 0, 0, 0, 0
        mark = min(lost, key=self._scorer.prior)
        return (
            lost.total(),
            added,
            mark_class(mark),
            1 + read.startswith(mark) + 2 * read.endswith(mark),
            self._channel.price(mark, "")[0],
            (self._profile.times_read(mark) - 1) / (len(self._units) + 50),
            self._scorer.prior_elsewhere(mark),
        )

    def _of_confusions(self, confusions: list[Confusion]) -> tuple[float, int]:
        dearest = max(self._channel.price(read, printed)[0] for printed, read in confusions)
        return dearest, sum(not printed and read.isalnum() for printed, read in confusions)

    def _kind(self, read: str, text: str, old: Reading, commonest: float) -> int:
        letters, new_letters = ("".join(filter(str.isalnum, side)) for side in (read, text))
        if not new_letters:
            return OTHER_MARK if text.strip() else SCRAP if letters else SPECK
        if any(map(str.isdigit, text)):
            return FIGURES
        if letters == new_letters:
            if text.count(" ") > read.count(" "):  # an engine loses spaces mostly beside small words
                return SPLIT if commonest > _FUNCTION_WORD else COMPOUND
            return JOIN if " " in read else MARK_IN_WORD
        if letters.lower() == new_letters.lower():
            return CASE
        if not (letters + new_letters).isascii() and without_accents(letters) == without_accents(new_letters):
            return ACCENTS
        if all(token.word.listed or token.word.shape == CASELESS for token in old):
            return REAL_WORD
        return NAME if read.istitle() else NON_WORD
