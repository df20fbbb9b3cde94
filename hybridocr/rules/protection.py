"""What must stay as it is: the user's names, patterns and words."""

from collections import defaultdict

import numpy as np
import regex

from hybridocr.model.lexicon.lexicon import Lexicon
from hybridocr.model.lexicon.wordlist import read_entries, require_lists, users_words
from hybridocr.options import Options
from hybridocr.text.document import Document, Span
from hybridocr.text.tokens import TOKEN, split_parts
from hybridocr.text.units import Units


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

    def listed(self, units: Units, lexicon: Lexicon) -> np.ndarray:
        """Names always. A listed word that the model knows too may still be a misread of another, so it stays open."""
        found = np.zeros(len(units), bool)
        for at, text in enumerate(units.texts) if self.words.probabilities else ():
            for tokens in self._names_by_start.get(text, ()):
                found[at : at + len(tokens)] |= units.texts[at : at + len(tokens)] == tokens
            if (text.lower() in self.words.probabilities and not lexicon.word(text).listed) or (
                not text.isalpha() and any([part] in self._names_by_start.get(part, ()) for part in split_parts(text))
            ):
                found[at] = True
        return found
