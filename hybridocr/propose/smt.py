"""The character decoder's readings of unknown words. It needs no lexicon, so it can repair a name or a compound."""

from collections.abc import Iterator

from hybridocr.propose.inquiry import Inquiry
from hybridocr.text.candidates import Candidate
from hybridocr.text.tokens import TOKEN, is_word


def propose(inquiry: Inquiry) -> Iterator[Candidate]:
    if inquiry.is_first:
        guesses = (
            (read, text, *inquiry.channel.price(read, text))
            for read, scores in inquiry.translations.items()
            for text, score in scores.items()
            if score > -1 and TOKEN.fullmatch(text) and is_word(text)
        )
        yield from inquiry.everywhere(guesses, inquiry.hopeless + 1)
