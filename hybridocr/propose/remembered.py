"""What the same word stood for in the training pairs, if that is cheaper than its characters suggest."""

from collections.abc import Iterator

from hybridocr.propose.request import Proposal, Request, WordGuess, everywhere
from hybridocr.text.candidates import Source, is_searchable

SOURCE = Source("remembered", "fallback")


def propose(request: Request) -> Iterator[Proposal]:
    if not request.profile and request.text.options.runs("fallback"):
        costs = request.text.model.misreads.costs
        guesses = [
            WordGuess(read, text, cost, 1)
            for read in filter(costs.__contains__, request.triage.open_texts)
            for text, cost in costs[read].items()
            if is_searchable(read) or text.replace(" ", "") != read  # how a sum is spaced is the printer's choice
        ]
        yield Proposal(SOURCE, everywhere(request, guesses, request.triage.usual_slack))
