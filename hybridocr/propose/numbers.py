"""Numbers, ordinals and sums in which the engine took figures for letters."""

from collections.abc import Iterator, Mapping
from itertools import product

from hybridocr.model.smt.channel import Channel
from hybridocr.propose.request import Proposal, Request, everywhere, priced
from hybridocr.runtime.memo import Memo
from hybridocr.text.candidates import Source
from hybridocr.text.tokens import is_word

SOURCE = Source("numbers", "fallback")
_MOST_FIGURES, _MOST_LETTERS, _MOST_OPTIONS, _DEAREST = 4, 2, 3, 6.0
_LONGEST, _A_WORD = 7, 2e-3
_FIGURES = "0123456789"


def propose(request: Request) -> Iterator[Proposal]:
    if not request.profile and request.text.options.runs("fallback"):
        channel, lexicon = request.channel, request.scorer.lexicon
        figures = Memo[str, str](lambda character: _figures_for(character, channel))
        pairs = (
            (read, number)
            for read in request.triage.open_texts
            if len(read) <= _LONGEST and figures[read[0]] and is_word(read) and not read.isdigit()
            if lexicon.word(read).typical < _A_WORD
            for head, ending in _cuts(read, lexicon.language.number_endings, channel)
            for number in _numbers(head, ending, figures)
            if number != read
        )
        yield Proposal(SOURCE, everywhere(request, priced(channel, pairs), request.triage.usual_slack + 1))


def _cuts(read: str, endings: tuple[str, ...], channel: Channel) -> Iterator[tuple[str, str]]:
    yield read, ""
    for ending in endings if read[0].isdigit() or read.endswith(endings) else ():
        head, tail = read[: -len(ending)], read[-len(ending) :]
        is_near = head.isdigit() and len(tail) > 1 and tail not in endings
        if tail == ending or (is_near and channel.price(tail, ending)[0] < _DEAREST):
            yield head, ending


def _numbers(head: str, ending: str, figures: Mapping[str, str]) -> Iterator[str]:
    # With no figure and no ending, a word would only be turned into some number.
    letters = len(head) - sum(map(str.isdigit, head))
    if 0 < len(head) <= _MOST_FIGURES and letters <= _MOST_LETTERS and (ending or letters < max(len(head), 2)):
        for number in map("".join, product(*map(figures.__getitem__, head))):
            if number[0] != "0" or number == "0":
                yield number + ending


def _figures_for(character: str, channel: Channel) -> str:
    if character in _FIGURES:
        return character
    by_cost = sorted((channel.price(character, figure)[0], figure) for figure in _FIGURES)
    return "".join(figure for cost, figure in by_cost[:_MOST_OPTIONS] if cost < _DEAREST)
