"""What must stay as it is: the user's names, patterns and words, and passages in another language."""

from collections import defaultdict

import numpy as np
import regex

from hybridocr.model.lexicon.detect import foreign_words
from hybridocr.model.lexicon.lexicon import Lexicon
from hybridocr.model.lexicon.wordlist import read_entries, require_lists, users_words
from hybridocr.options import Options
from hybridocr.text.document import Document, Span
from hybridocr.text.tokens import TOKEN, split_parts
from hybridocr.text.units import Units
from hybridocr.weigh.scorer import Scorer

_MOSTLY, _WHOLLY, _FEWEST_WORDS = 0.5, 0.85, 10


class Protection:
    def __init__(self, options: Options) -> None:
        require_lists(options.names, "names", "known_names")
        require_lists(options.lexicon, "lexicon", "known_words")
        self.names = list(read_entries(options.names, options.known_names))
        self.words = users_words(read_entries(options.lexicon, options.known_words), self.names)
        self._patterns = [regex.compile(pattern, regex.MULTILINE) for pattern in options.protect]
        self._names_by_start: dict[str, list[list[str]]] = defaultdict(list)
        for name in self.names:
            for written in {name, name.upper(), name[0].upper() + name[1:]}:
                tokens = TOKEN.findall(written)
                self._names_by_start[tokens[0]].append(tokens)

    def spans(self, document: Document) -> list[Span]:
        matches = (match.span() for pattern in self._patterns for match in pattern.finditer(document.text))
        return sorted(span for span in (*document.protected, *matches) if span[0] < span[1])

    def freeze_listed(self, units: Units, lexicon: Lexicon) -> None:
        """Names always. A listed word that the model knows too may still be a misread of another, so it stays open."""
        for at, text in enumerate(units.texts) if self.words.probabilities else ():
            for tokens in self._names_by_start.get(text, ()):
                if units.texts[at : at + len(tokens)] == tokens:
                    units.frozen[at : at + len(tokens)] = b"\1" * len(tokens)
            if (text.lower() in self.words.probabilities and not lexicon.word(text).listed) or (
                not text.isalpha() and any([part] in self._names_by_start.get(part, ()) for part in split_parts(text))
            ):
                units.frozen[at] = 1


def freeze_foreign_passages(units: Units, scorer: Scorer) -> tuple[np.ndarray, bool]:
    """Returns how foreign each unit looks by itself, and whether most of the text is foreign."""
    places = np.flatnonzero(units.where(lambda text: text[0].isalpha()))
    foreignness, is_foreign = np.zeros(len(units)), False
    if len(places):
        order = units.spread(range(len(units.counts)))[places]
        words = list(map(scorer.lexicon.word, units.counts))
        own = np.array([scorer.frequency(word) for word in words])
        inside, looks = foreign_words(scorer.lexicon.language.code, [word.form for word in words], own, order)
        foreignness[places] = looks[order]
        if is_foreign := bool(inside.sum() > max(_MOSTLY * len(places), _FEWEST_WORDS)):
            inside |= inside.mean() > _WHOLLY
        for at in np.flatnonzero(inside).tolist():
            first = int(places[at])
            last = int(places[at + 1]) if at + 1 < len(places) and inside[at + 1] else first + 1
            units.frozen[first:last] = b"\1" * (last - first)
    return foreignness, is_foreign
