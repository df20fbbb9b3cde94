"""Run-ons of many words, which would overflow the beam of the lexicon's search."""

import math
from collections.abc import Iterator

from hybridocr.model.lexicon.lexicon import Lexicon
from hybridocr.propose.request import Proposal, Request, WordGuess, everywhere
from hybridocr.text.candidates import Source

SOURCE = Source("run-ons", "spaces")
_SHORTEST_RUN_ON, _LONGEST_WORD = 9, 30
# A line that is set so tight as to lose one space loses the next more easily.
_FURTHER_SPACE, _CONFUSIONS = 2.0, 2
_RAREST = 1e-7


def propose(request: Request) -> Iterator[Proposal]:
    if not request.profile and request.text.options.runs("spaces"):
        yield Proposal(SOURCE, everywhere(request, list(_run_ons(request)), request.triage.usual_slack))


def _run_ons(request: Request) -> Iterator[WordGuess]:
    lexicon, lost_space = request.scorer.lexicon, request.channel.price("", " ")[0]
    for read in request.triage.open_texts:
        if len(read) >= _SHORTEST_RUN_ON and read.isalpha() and not lexicon.word(read).listed:
            words = _cut(read, lexicon)
            if len(words) > 2:
                yield WordGuess(read, " ".join(words), lost_space + _FURTHER_SPACE * (len(words) - 2), _CONFUSIONS)


def _cut(read: str, lexicon: Lexicon) -> list[str]:
    """The likeliest listed words that make up the text, if any do."""
    form = read.lower()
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
