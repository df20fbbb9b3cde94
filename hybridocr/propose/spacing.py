"""Splits and joins. Short ones come from the lexicon search's beam, which a run-on of many words would overflow."""

import math
from collections.abc import Iterator

from hybridocr.propose.inquiry import Guess, Inquiry
from hybridocr.propose.lexicon import search_lexicon
from hybridocr.text.candidates import Candidate
from hybridocr.weigh.scorer import Scorer

_SHORTEST_RUN_ON, _LONGEST_WORD = 9, 30
# A line that is set so tight as to lose one space loses the next more easily.
_FURTHER_SPACE, _CONFUSIONS = 2.0, 2
_RAREST = 1e-7


def propose(inquiry: Inquiry) -> Iterator[Candidate]:
    if not inquiry.options.runs("fallback"):
        yield from search_lexicon(inquiry, inquiry.channel.spacing_only)
    if inquiry.is_first and inquiry.options.runs("spaces"):
        yield from inquiry.everywhere(_run_ons(inquiry), inquiry.hopeless)


def _run_ons(inquiry: Inquiry) -> Iterator[Guess]:
    lost_space = inquiry.channel.price("", " ")[0]
    for read in inquiry.open_texts:
        if len(read) >= _SHORTEST_RUN_ON and read.isalpha() and not inquiry.word(read).listed:
            words = _cut(read, inquiry.evidence.scorer)
            if len(words) > 2:
                yield read, " ".join(words), lost_space + _FURTHER_SPACE * (len(words) - 2), _CONFUSIONS


def _cut(read: str, scorer: Scorer) -> list[str]:
    """The likeliest listed words that make up the text, if any do."""
    form, lexicon = read.lower(), scorer.lexicon
    reached = {0: (0.0, 0)}
    for start in range(len(read)) if len(form) == len(read) else ():
        if start in reached:
            for length, row in lexicon.trie.prefixes(form[start : start + _LONGEST_WORD]):
                if (typical := lexicon.typical(row)) > _RAREST * 10 ** max(5 - length, 0):
                    cost = reached[start][0] + _FURTHER_SPACE - math.log(typical)
                    reached[start + length] = min(reached.get(start + length, (math.inf, 0)), (cost, start))
    words, end = [], len(read)
    while end and end in reached:
        words.append(read[reached[end][1] : end])
        end = reached[end][1]
    return words[::-1]
