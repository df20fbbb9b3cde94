"""What a text shows of its OCR quality without a transcription."""

from collections import Counter
from dataclasses import dataclass

import regex

from hybridocr.model.lexicon.lexicon import Lexicon
from hybridocr.text.tokens import DASHES, HYPHENS, ORDINARY_MARKS, QUOTES, TOKEN, plain

_BROKEN_WORD = regex.compile(rf"(?<=\p{{L}})[{HYPHENS}](?:[ \t]*\r?\n\s*(?=\p{{L}})| (?=\p{{Ll}}))")
_LETTER = regex.compile(r"\p{L}")
_PUNCTUATION = frozenset(QUOTES + DASHES + HYPHENS + ORDINARY_MARKS + "()…&")
_VOWEL = "aeiouyàáâäèéêëìíîïòóôöùúûüæœ"
# Shapes that words seldom have. Only unknown words are tested, which spares "mooie" and "herfststorm".
_ODD_SHAPE = regex.compile(
    rf"""(\p{{L}})\1\1 | \p{{Ll}}\p{{Lu}} | \p{{Lu}}{{2}}\p{{Ll}}{{2}} | \p{{L}}\d+\p{{L}} | [^\w'.\-/&] | .{{30}}
    | (?i: [{_VOWEL}]{{4}} | [bcdfghj-np-tv-xz]{{6}} | ^[bcdfghj-np-tv-xz]{{3,}}$ )""",
    regex.VERBOSE,
)
_USUAL_NATS = 2.0  # for each character of a correct word
_MOST_NATS = 8.0
_COMMON_SHORT_WORD = 3e-4


@dataclass(slots=True)
class Signals:
    """Counts over one text. A word has a letter in it; tokens also include numbers and marks."""

    characters: int = 0
    tokens: int = 0
    words: int = 0
    distinct_words: int = 0
    word_characters: int = 0
    known_characters: int = 0
    log_probability: float = 0.0
    odd_words: int = 0
    stray_marks: int = 0
    # A name recurs and a misread seldom does, so these count an unknown word by the root of its frequency.
    unknown_words: float = 0.0
    unknown_capitalised: float = 0.0
    scraps: float = 0.0  # a letter or two, which lexicons list but specks and margins also leave
    surprise: float = 0.0  # in nats, beyond what correct words cause


def join_broken_words(text: str) -> str:
    return _BROKEN_WORD.sub("", text)


def measure(text: str, lexicon: Lexicon) -> Signals:
    text = plain(join_broken_words(text))
    signals = Signals(characters=len(" ".join(text.split())))
    distinct = set()
    counts = Counter(TOKEN.findall(text))
    logs = lexicon.character_logs([token.capitalize() if token.isupper() else token for token in counts])
    for (token, count), word, log_probability in zip(counts.items(), lexicon.words(list(counts)), logs, strict=True):
        signals.tokens += count
        if not _LETTER.search(token):
            signals.stray_marks += count * (not token[0].isdigit() and token[0] not in _PUNCTUATION)
            continue
        distinct.add(token.lower())
        signals.words += count
        signals.word_characters += count * len(token)
        signals.log_probability += count * log_probability
        weight = count**0.5
        if len(token) <= 2 and token.islower() and word.typical < _COMMON_SHORT_WORD:
            signals.scraps += weight
        if lexicon.accepts(token):
            signals.known_characters += count * len(token)
            continue
        signals.odd_words += count * bool(_ODD_SHAPE.search(token))
        if token.istitle() or token.isupper():
            signals.unknown_capitalised += weight
        else:
            signals.unknown_words += weight
        length = len(token) + 1
        signals.surprise += weight * min(max(-log_probability - _USUAL_NATS * length, 0), _MOST_NATS * length)
    signals.distinct_words = len(distinct)
    return signals
