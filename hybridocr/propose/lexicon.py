"""Words of the lexicon that the channel could have turned into what was read."""

from collections.abc import Iterator

import numpy as np

from hybridocr.model.search.tables import Effort
from hybridocr.model.smt.channel import Channel
from hybridocr.propose.inquiry import Inquiry
from hybridocr.text.candidates import Candidate

_QUICK, _THOROUGH = Effort(8, 7.0, 2, 3.0), Effort(128, 13.0, 6, 3.5)
# A few sentences take no time to search.
_FEW_UNITS, _WIDE = 100, Effort(256, 16.0, 6, 3.5)
_MORE_SLACK, _LESS_IF_QUIET, _QUIET = 1.5, 1.0, 1.5
_BEHIND = 0.55
_COMMON = 1e-5


def propose(inquiry: Inquiry) -> Iterator[Candidate]:
    if inquiry.options.runs("fallback"):
        yield from search_lexicon(inquiry, inquiry.channel)


def search_lexicon(inquiry: Inquiry, channel: Channel) -> Iterator[Candidate]:
    """Quickly at first; once the document is known, deeper and under its own confusions."""
    units, slack = inquiry.units, inquiry.slack
    if inquiry.is_first:
        # Common words tell little of a document's misreads, so they can wait for the second reading.
        waiting = _among_common_words(inquiry) if inquiry.options.runs("profile") else False
        return inquiry.search(channel, np.where(waiting, -np.inf, slack), _QUICK)
    # Where there is a better reading already, that is the one to rival.
    behind = np.array(inquiry.evidence.lattice.original_margins)
    surcharges = inquiry.surcharges
    slack = slack + _MORE_SLACK * (~inquiry.listed | (surcharges < 0)) - _BEHIND * behind
    slack -= _LESS_IF_QUIET * (inquiry.listed & (surcharges > _QUIET))
    return inquiry.search(channel, slack, _THOROUGH if len(units) > _FEW_UNITS else _WIDE)


def _among_common_words(inquiry: Inquiry) -> np.ndarray:
    common = inquiry.listed & inquiry.units.where(lambda text: inquiry.word(text).typical > _COMMON)
    calm = common | ~np.array(inquiry.units.is_word, bool)
    return common & np.roll(calm, 1) & np.roll(calm, -1) & (inquiry.misplaced == 0)
