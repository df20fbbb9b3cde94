"""All sources of candidates. Each is asked in every reading; `request.profile` is None in the first."""

from collections.abc import Callable, Iterable, Iterator

from hybridocr.propose import (
    lexicon,
    marks,
    names,
    numbers,
    one_edit,
    own_words,
    remembered,
    run_ons,
    second_readings,
    smt,
)
from hybridocr.propose.request import Proposal, Request

# Where two propose the same, the cost of the earlier one counts.
SOURCES: tuple[Callable[[Request], Iterable[Proposal]], ...] = (
    remembered.propose,
    lexicon.propose,
    run_ons.propose,
    own_words.propose,
    smt.propose,
    one_edit.propose,
    names.propose,
    numbers.propose,
    marks.propose,
    second_readings.propose,
)


def proposals(request: Request) -> Iterator[Proposal]:
    for propose in SOURCES:
        yield from propose(request)
