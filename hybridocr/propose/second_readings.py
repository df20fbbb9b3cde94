"""Each difference between the OCR and a second reading: another engine's, another copy's, or a corrector's."""

from collections.abc import Iterator

from hybridocr.propose.request import Guess, Proposal, Request
from hybridocr.text.candidates import Source
from hybridocr.text.tokens import ORDINARY_MARKS


def propose(request: Request) -> Iterator[Proposal]:
    units, styled = request.text.units, request.text.spelling.styled
    for other in request.others:
        spans, reads, texts = [], [], []
        for first, last, said in other.changes:
            read = units.joined(first, last)
            # The word may be right where the mark that comes with it is not.
            bare = said.rstrip(ORDINARY_MARKS) if read[-1].isalnum() else said
            for guess in dict.fromkeys([said, bare or said]) if units.is_free(first, last) else ():
                if (text := styled(read, guess)) is not None:
                    spans.append((first, last, guess))
                    reads.append(read)
                    texts.append(text)
        prices = zip(*(column.tolist() for column in request.channel.prices(reads, texts)), strict=True)
        guesses = [Guess(*span, *price) for span, price in zip(spans, prices, strict=True)]
        yield Proposal(Source(other.name, other.name), guesses, attested=True)
