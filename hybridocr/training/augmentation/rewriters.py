"""Made-up second readings: correctors of any skill and any honesty, and other engines."""

import random
from collections.abc import Sequence
from dataclasses import replace

from rapidfuzz.distance import Levenshtein
from rapidfuzz.process import extract

from hybridocr.training.pairs import Pair, side_by_side
from hybridocr.training.synth.noise import NoiseEngine

_MARKS = ",.;:!?"
_LIKE_FIGURES = dict(zip("0123456789", ["689", "47", "37", "58", "17", "368", "058", "12", "3560", "06"], strict=True))
_ENGINE_SHARE, _FAITHFUL_SHARE, _CUT_OFF_SHARE, _EXPERT_SHARE = 0.2, 0.35, 0.15, 0.3


def made_up_reading(pair: Pair, engines: Sequence[NoiseEngine], common: Sequence[str], choose: random.Random) -> str:
    """`common` are the words that a corrector would rather see than a rare one."""
    chunks = list(side_by_side(pair))
    if choose.random() < _ENGINE_SHARE:
        shared = choose.uniform(0, 0.35)  # a blot misleads any engine
        page = " ".join(read if choose.random() < shared else printed for read, printed in chunks)
        return choose.choice(engines).corrupt(page, 0.004 * 25 ** choose.random(), choose.getrandbits(32))
    corrector = _Corrector(common, choose)
    words = [corrector.read(*chunk) for chunk in chunks]
    if words and choose.random() < _CUT_OFF_SHARE:
        at = choose.randrange(len(words))
        words[at : at + choose.randint(3, 60)] = choose.choices(common, k=choose.choice([0, 0, 5, 30]))
    return " ".join(words)


def with_fewer_marks(pair: Pair, choose: random.Random) -> Pair:
    """As a printer might have set it. A reading of the pair as it was then has marks that look right, and are not."""
    share, ocr, truth = choose.uniform(0.05, 0.5), [], []
    runs_on = False
    for read, printed in side_by_side(pair):
        if runs_on and read == printed and read.istitle():
            read = printed = read.lower()
        is_dropped = read == printed and read[:-1].isalpha() and read[-1] in ",;." and choose.random() < share
        runs_on = is_dropped and read[-1] == "."
        ocr.append(read[: len(read) - is_dropped])
        truth.append(printed[: len(printed) - is_dropped])
    return replace(pair, ocr=" ".join(ocr), truth=" ".join(truth))


class _Corrector:
    def __init__(self, common: Sequence[str], choose: random.Random) -> None:
        self._common, self._known, self._choose = common, frozenset(common), choose
        self._skill = 1 - 0.9 * choose.random() ** 2
        self._reach, self._guessing = choose.uniform(0.6, 1), choose.random()
        care = 0.1 if choose.random() < _FAITHFUL_SHARE else 1
        if choose.random() < _EXPERT_SHARE:  # as a large model that was trained for this, or a proofread edition
            self._skill, self._reach, care = choose.uniform(0.88, 1), choose.uniform(0.9, 1), choose.uniform(0.02, 0.1)
        self._rewording, self._tidying, self._repointing = (
            care * least * (most / least) ** choose.random() for least, most in ((5e-4, 0.06), (0.01, 0.5), (2e-3, 0.1))
        )
        self._renumbering = choose.choice([0.02, 0.1, 0.5])
        self._tidied: dict[str, str] = {}

    def read(self, read: str, printed: str) -> str:
        chance = self._choose.random
        if read.rstrip(_MARKS).isdigit() and printed.rstrip(_MARKS).isdigit():  # no corrector can see the page
            return self._near(read) if chance() < self._renumbering else read
        if read != printed:
            if chance() < self._skill * self._reach ** (Levenshtein.distance(read, printed) - 1):
                return printed
            return self._near(self._choose.choice([read, printed])) if chance() < self._guessing else read
        if chance() < self._rewording:
            other = self._choose.choice(self._common[:200])
            return self._choose.choice(["", other, f"{printed} {other}", self._near(printed), self._near(printed)])
        if chance() < self._repointing:
            bare = printed.rstrip(_MARKS)
            return self._choose.choice([bare, bare + ",", bare + self._choose.choice(_MARKS), printed.capitalize()])
        if printed.strip(_MARKS).lower() not in self._known:  # a name, an old spelling or a number
            if printed not in self._tidied:
                self._tidied[printed] = self._near(printed) if chance() < self._tidying else printed
            return self._tidied[printed]
        return printed

    def _near(self, text: str) -> str:
        bare = text.rstrip(_MARKS)
        if bare.isdigit():
            at = self._choose.randrange(len(bare))
            return text[:at] + self._choose.choice(_LIKE_FIGURES.get(text[at], "0")) + text[at + 1 :]
        found = extract(
            bare.lower(), self._common, scorer=Levenshtein.distance, score_cutoff=1 + len(bare) // 4, limit=4
        )
        if not (others := [word for word, distance, _ in found if distance]):
            return text
        word = self._choose.choice(others[:2])
        return (word.capitalize() if bare.istitle() else word) + text[len(bare) :]
