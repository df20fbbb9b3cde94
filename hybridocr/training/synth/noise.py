"""OCR-like errors without an image, sampled from a model's confusions."""

import random
import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import accumulate
from pathlib import Path

import numpy as np
from rapidfuzz.distance import Levenshtein

from hybridocr.model.folder import load_model, model_languages
from hybridocr.model.smt.alignment import LONGEST
from hybridocr.model.smt.channel import Confusion, Confusions
from hybridocr.model.smt.lookalikes import ALIKE_COST, lookalikes
from hybridocr.text.tokens import code_points

_SPECKS = ".,'-:;*\"^•■_|il1It"
_SCRAP_LETTERS = "iltreansI"
_LINE_END_HYPHEN, _LONG_WORD = re.compile(r"-(?=\n)"), re.compile(r"[^\W\d_]{5,}")
_UNSEEN_RATE, _SPACING_RATE = 0.002, 0.004
_STRETCH, _EVENNESS = 60, (0.3, 0.5, 0.9, 1.5)
HEIGHTS = ("aaceeiimnnoorrssuvwxz", "bdfhkllttii", "gjpqy", "ABCDEEFGHIIJKLLMNNOPRRSSTTUVWXY")
_FAINT, _STROKES = (" ", " ", "", "", ".", "'", ",", "-", "i", "t ", " i", ">", "<"), "iiillrrtecsnoa"
_VOWELS, _WORN_VOWEL_SHARE = frozenset("aeiou"), 0.35  # worn type closes one vowel into another


class NoiseEngine:
    def __init__(self, confusions: Confusions) -> None:
        scale = 0.03 / confusions.noise()
        self._rates: dict[str, dict[str, float]] = defaultdict(dict)
        for (printed, read), count in sorted(confusions.misread.items()):
            if printed:
                self._rates[printed][read] = scale * count / (confusions.printed.get(printed, 0) + count + 200)
        self._letters = "".join(
            text for text, n in sorted(confusions.printed.items()) if len(text) == 1 and text.isalpha() and n > 50
        )

    @classmethod
    def for_model(cls, lang: str, model: Path | None = None) -> "NoiseEngine":
        languages = model_languages(model)
        # Confusions belong to the engine and the script, so another language's will do.
        lender = next(code for code in (lang, "nl", *languages) if code in languages)
        return cls(load_model(lender, model).confusions)

    def with_habit(self, text: str, others: Sequence[Confusion], choose: random.Random) -> str:
        """An engine that is good but for one letter, which it misreads now and then. `others` may be that habit too."""
        usual = [(p, read) for p, reads in self._rates.items() for read in reads if p.islower() and read.isalpha()]
        if others and (not usual or choose.random() < 0.4):
            printed, read = choose.choice(others)
        elif usual:
            printed, read = choose.choices(usual, [self._rates[printed][read] for printed, read in usual])[0]
        else:
            return text
        share = min(choose.uniform(0.05, 0.55), choose.uniform(0.001, 0.01) * len(text) / (text.count(printed) + 1))
        return re.sub(re.escape(printed), lambda _: read if choose.random() < share else printed, text)

    def with_recurring_misread(self, text: str, choose: random.Random) -> str:
        """One word that recurs is misread in the same way, each time or nearly."""
        counts = Counter(_LONG_WORD.findall(text))
        word = choose.choice([word for word, count in counts.items() if count > 1] or [""])
        misread = self.corrupt(word, 1 / max(len(word), 1), choose.getrandbits(32), letters_only=True)
        share = choose.uniform(0.6, 1.4)
        return _LONG_WORD.sub(lambda found: misread if found[0] == word and choose.random() < share else found[0], text)

    def corrupt(self, text: str, cer: float, seed: int, *, letters_only: bool = False) -> str:
        """The text with about this share of its characters wrong. Each seed is another engine, with its own habits."""
        if not text or cer <= 0:
            return text
        choose, generator = random.Random(seed), np.random.default_rng(seed)
        habits = _Habits(self._rates, self._letters or "aeinorst", choose, letters_only)
        codes, places = np.unique(code_points(text), return_inverse=True)
        weights = np.array([habits.proneness(chr(code)) for code in codes.tolist()])[places]
        # Errors come in bursts: a bad patch of paper, a blotted word.
        weights *= np.repeat(generator.gamma(2.0, size=len(text) // _STRETCH + 1), _STRETCH)[: len(text)]
        word_numbers = np.cumsum(codes[places] <= ord(" "))
        weights *= generator.gamma(choose.choice(_EVENNESS), size=word_numbers[-1] + 1)[word_numbers]
        order = np.argsort(generator.exponential(size=len(text)) / np.maximum(weights, 1e-12))[
            : np.count_nonzero(weights)
        ]

        errors: dict[int, tuple[str, str]] = {}
        wanted = cer * len(text)
        for at in order.tolist():
            if wanted < 0.5:
                break
            errors[at] = habits.error(text[at : at + LONGEST])
            wanted -= Levenshtein.distance(*errors[at])
        pieces: list[str] = []
        position = 0
        for at in sorted(errors):
            if at >= position:
                pieces += text[position:at], errors[at][1]
                position = at + len(errors[at][0])
        lost = min(cer * choose.uniform(0, 4), 0.5) * (not letters_only)
        return _LINE_END_HYPHEN.sub(
            lambda _: choose.choice(["", "", ".", ",", "*"]) if choose.random() < lost else "-",
            "".join(pieces) + text[position:],
        )


class _Habits:
    """One engine on one typeface: some confusions are far commoner than on average, and some are its own."""

    def __init__(
        self, rates: dict[str, dict[str, float]], letters: str, choose: random.Random, letters_only: bool
    ) -> None:
        self._letters_only = letters_only
        self._rates, self._letters, self._choose = rates, letters, choose
        self._specks = choose.lognormvariate(-5.8, 1.1)
        self._blots, self._faint, self._strokes = (choose.lognormvariate(mean, 1.2) for mean in (-5.6, -7.2, -7.0))
        self._alike, self._capitals = choose.lognormvariate(-4.3, 0.9), choose.lognormvariate(0.3, 0.5)
        self._broken, self._figures = choose.lognormvariate(-5.6, 1.2), choose.lognormvariate(0.7, 0.8)
        pooled = [(printed, read) for printed, reads in rates.items() for read in reads if printed.isalpha()]
        weights = [rates[printed][read] ** 0.5 for printed, read in pooled]
        self._favourites = choose.choices(pooled, weights, k=choose.randint(0, 12)) if pooled else []
        vowels = [pair for pair in pooled if _VOWELS.issuperset(pair)]
        if vowels and choose.random() < _WORN_VOWEL_SHARE:
            self._favourites += choose.choices(vowels, [rates[printed][read] ** 0.5 for printed, read in vowels])
        self._options: dict[str, tuple[list[tuple[str, str]], list[float]]] = {}
        self._own: dict[str, dict[str, float]] = {}

    def proneness(self, character: str) -> float:
        return 0.0 if character.isspace() and character != " " else sum(self._own_rates(character).values())

    def error(self, text: str) -> tuple[str, str]:
        """What was printed at the start of the text, and how it is read."""
        if text not in self._options:
            starts = [text[:length] for length in range(1, len(text) + 1)]
            options = {(printed, read): rate for printed in starts for read, rate in self._own_rates(printed).items()}
            self._options[text] = list(options), list(accumulate(options.values()))
        errors, weights = self._options[text]
        return self._choose.choices(errors, cum_weights=weights)[0]

    def _own_rates(self, printed: str) -> dict[str, float]:
        if printed not in self._own:
            choose = self._choose
            own = {
                read: rate * choose.gammavariate(0.7, 1 / 0.7) for read, rate in self._rates.get(printed, {}).items()
            }
            own |= {read: own[read] + choose.uniform(0.02, 0.3) for was, read in self._favourites if was == printed}
            if len(printed) == 1:
                extra = [(choose.choice(self._letters), _UNSEEN_RATE / 3) for _ in range(3 if printed.isalpha() else 0)]
                extra += [(printed + choose.choice(_SPECKS), self._specks / 4) for _ in range(4)]
                extra += [("", _SPACING_RATE)] if printed == " " else [(printed + " ", _SPACING_RATE / 8)]
                scraps = [choose.choice(_SPECKS) for _ in range(4)]
                scraps += ("".join(choose.choices(_SCRAP_LETTERS, k=choose.randint(1, 2))) for _ in range(8))
                extra += [(f" {scrap} ", self._specks / 4) for scrap in scraps if printed == " "]
                extra += self._by_shape(printed)
                for read, rate in extra:
                    if read != printed:
                        own[read] = own.get(read, 0.0) + rate
            self._own[printed] = {
                read: rate * (self._capitals if printed.isupper() else self._figures if printed.isdigit() else 1)
                for read, rate in own.items()
                if not self._letters_only or (printed.isalpha() and read.isalnum())
            }
        return self._own[printed]

    def _by_shape(self, printed: str) -> list[tuple[str, float]]:
        """Worn or blotted type is read as any letter of its height, faint type as a gap, and a smudge as a stroke."""
        choose = self._choose
        alike = [(read, cost <= ALIKE_COST) for (was, read), cost in lookalikes().items() if was == printed]
        errors = [(read, self._alike * choose.random() ** 2) for read, is_whole in alike if is_whole]
        halves = [read for read, is_whole in alike if not is_whole]
        errors += ((read, self._broken / 5) for read in (choose.choices(halves, k=5) if halves else ()))
        if printed.isalpha():
            for height in HEIGHTS:
                errors += ((read, self._blots / 6) for read in choose.choices(height, k=6) if printed in height)
            errors += ((read, self._faint / 4) for read in choose.choices(_FAINT, k=4))
            errors += ((printed + stroke, self._strokes / 4) for stroke in choose.choices(_STROKES, k=4))
        return errors
