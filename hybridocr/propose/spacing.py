"""Splits and joins, for a run without the lexicon search. With it, they come from the same beam as its repairs."""

from collections.abc import Iterator

from hybridocr.propose.inquiry import Inquiry
from hybridocr.propose.lexicon import search_lexicon
from hybridocr.text.candidates import Candidate


def propose(inquiry: Inquiry) -> Iterator[Candidate]:
    if not inquiry.options.runs("fallback"):
        yield from search_lexicon(inquiry, inquiry.channel.spacing_only)
