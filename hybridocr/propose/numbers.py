"""Numbers, ordinals and sums in which the engine took figures for letters."""

from collections.abc import Iterator
from itertools import product

from hybridocr.model.smt.channel import Channel
from hybridocr.propose.inquiry import Guess, Inquiry
from hybridocr.text.candidates import Candidate
from hybridocr.text.tokens import is_word

_MOST_FIGURES, _MOST_LETTERS, _MOST_OPTIONS, _DEAREST = 4, 2, 3, 6.0
_A_WORD = 2e-3
_FIGURES = "0123456789"


def propose(inquiry: Inquiry) -> Iterator[Candidate]:
    if inquiry.is_first and inquiry.options.runs("fallback"):
        numbers = _Numbers(inquiry.channel, inquiry.evidence.model.language.number_endings)
        short = (read for read in inquiry.open_texts if len(read) < 8 and inquiry.word(read).typical < _A_WORD)
        guesses = (guess for read in short for guess in numbers.guesses(read))
        yield from inquiry.everywhere(guesses, inquiry.hopeless + 1)


class _Numbers:
    def __init__(self, channel: Channel, endings: tuple[str, ...]) -> None:
        self._channel, self._endings = channel, endings
        self._figures = {figure: figure for figure in _FIGURES}

    def guesses(self, read: str) -> Iterator[Guess]:
        if read.isdigit() or not is_word(read) or not self._figures_for(read[0]):
            return
        for head, ending in self._cuts(read):
            # With no figure and no ending, a word would only be turned into some number.
            letters = len(head) - sum(map(str.isdigit, head))
            if 0 < len(head) <= _MOST_FIGURES and letters <= _MOST_LETTERS and (ending or letters < max(len(head), 2)):
                for figures in product(*map(self._figures_for, head)):
                    if (text := "".join(figures) + ending) != read and (text[0] != "0" or text == "0" + ending):
                        yield read, text, *self._channel.price(read, text)

    def _cuts(self, read: str) -> Iterator[tuple[str, str]]:
        yield read, ""
        for ending in self._endings:
            head, tail = read[: -len(ending)], read[-len(ending) :]
            is_near = head.isdigit() and len(tail) > 1 and tail not in self._endings
            if tail == ending or (is_near and self._channel.price(tail, ending)[0] < _DEAREST):
                yield head, ending

    def _figures_for(self, character: str) -> str:
        if character not in self._figures:
            priced = sorted((self._channel.price(character, figure)[0], figure) for figure in _FIGURES)
            self._figures[character] = "".join(figure for cost, figure in priced[:_MOST_OPTIONS] if cost < _DEAREST)
        return self._figures[character]
