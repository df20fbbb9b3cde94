"""Makes up a dialect or a spelling, to show the gate that odd words which follow a law were printed so."""

import random
import re
from functools import cache

from hybridocr.model.lexicon.variants import Variants
from hybridocr.text.tokens import VOWEL_GROUP

_WORD, _SENTENCE = re.compile(r"[^\W\d_]+"), re.compile(r"[^.!?]+")
_SPEECH = re.compile(r'[“„«][^“„«”»]{1,900}[”»“]|(?<!\S)"[^"]{1,900}"')
_VOWELS, _INNER_VOWEL = "aeiou", re.compile(r"(?<=\w\w[^\Waeiou])[aeiou](?=\w\w)")
# Sounds that speakers put for each other.
_KINDRED, _CONSONANT_SHARE, _IN_SPEECH = ("vw", "vf", "sz", "dt", "bp", "gk", "gj"), 0.5, 0.15
_REVERED_SHARE, _CAPITALISED = 0.4, re.compile(r"(?<=[a-z] )[A-Z][a-z]{2,}\b")
_MOST_LAWS, _MOST_HABITS, _CLIPPING_SHARE, _QUOTED_SHARE = 4, 12, 0.4, 0.5


def in_dialect(text: str, choose: random.Random) -> str:
    """Some vowels or a consonant shift, and a final consonant may drop. Each word is always spelled the same way."""
    groups = VOWEL_GROUP.findall(text)
    words = [word for word in _WORD.findall(text) if len(word) > 3]
    finals = [word[-1] for word in words if word[-1] not in _VOWELS]
    if not groups or not finals:
        return text
    shifting = choose.choices(groups, [len(group) ** 3 for group in groups], k=choose.randint(1, _MOST_LAWS))
    laws = {group: _shifted(group, choose) for group in shifting}
    clipped = choose.choice(finals) if choose.random() < _CLIPPING_SHARE else ""
    reach, elision = choose.uniform(0.6, 1), choose.choice(["", "'"])
    one, other = choose.sample(choose.choice(_KINDRED), 2) if choose.random() < _CONSONANT_SHARE else ("", "")

    @cache
    def spoken(word: str) -> str:
        def shift(group: re.Match[str]) -> str:
            # A single vowel is in so many words that a law for it holds only in some.
            applies = choose.random() < (reach if len(group[0]) > 1 else reach / 3)
            return laws.get(group[0], group[0]) if applies else group[0]

        word = VOWEL_GROUP.sub(shift, word)
        if choose.random() < reach:
            word = word.replace(one, other).replace(one.upper(), other.upper())
        return word[:-1] + elision if len(word) > 3 and word[-1] == clipped and choose.random() < reach else word

    in_speech = has_speech(text)
    share = choose.choice([_QUOTED_SHARE, 1])
    return (_SPEECH if in_speech else _SENTENCE).sub(
        lambda part: _WORD.sub(lambda word: spoken(word[0]), part[0]) if choose.random() < share else part[0], text
    )


def with_syncope(text: str, choose: random.Random) -> str:
    """Speakers swallow a vowel in some long words, and the printer puts an apostrophe for it."""
    share = choose.choice([0, 0.05, 0.15])
    swallowed = cache(lambda word: _INNER_VOWEL.sub("'", word, 1) if choose.random() < share else word)
    return _SPEECH.sub(lambda speech: _WORD.sub(lambda word: swallowed(word[0]), speech[0]), text)


def has_speech(text: str) -> bool:
    return sum(map(len, _SPEECH.findall(text))) > _IN_SPEECH * len(text)


def in_other_spelling(text: str, variants: Variants, choose: random.Random) -> str:
    """With some of old print's habits, in a mixture that no source of the model has."""
    rewrites = choose.choices(
        list(variants), [rate**2 for rate in variants.values()], k=choose.randint(1, _MOST_HABITS)
    )
    reach = choose.uniform(0.75, 1.3)
    revered = choose.choice(_CAPITALISED.findall(text) or [""]) if choose.random() < _REVERED_SHARE else ""

    @cache
    def spelled(word: str) -> str:
        if word == revered:  # old print gives a sacred name two capitals
            return word[:2].upper() + word[2:]
        padded = f"^{word}$"
        for rewrite in rewrites:
            # To add a letter wherever it could stand would leave no word whole.
            if choose.random() < reach / (1 if rewrite.new else 4):
                padded = re.sub(rewrite.pattern(rewrite.new), rewrite.old, padded)
        return padded[1:-1]

    return _WORD.sub(lambda word: spelled(word[0]), text)


def _shifted(group: str, choose: random.Random) -> str:
    """One vowel for another is how engines misread, so a single vowel only gains a second."""
    one, other = choose.choices(_VOWELS, k=2)
    return choose.choice([one + group[-1], group[0] + one, *([one + other, one] if len(group) > 1 else [])])
