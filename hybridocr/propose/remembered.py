"""What the same word stood for in the training pairs, if that is cheaper than its characters suggest."""

from collections.abc import Iterator

from hybridocr.propose.inquiry import Inquiry
from hybridocr.text.candidates import Candidate, is_searchable


def propose(inquiry: Inquiry) -> Iterator[Candidate]:
    if inquiry.is_first and inquiry.options.runs("fallback"):
        misreads, price = inquiry.evidence.model.misreads, inquiry.channel.price
        guesses = (
            (read, text, cost, 1)
            for read in inquiry.units.counts
            for text in misreads.meant.get(read, ())
            if (cost := misreads.cost(read, text)) < price(read, text)[0] or any(map(str.isdigit, read + text))
            if is_searchable(read) or text.replace(" ", "") != read  # how a sum is spaced is the printer's choice
        )
        yield from inquiry.everywhere(guesses, inquiry.hopeless)
