"""Each difference between the OCR and a second reading: another engine's, another copy's, or a corrector's."""

from collections.abc import Iterator

from hybridocr.propose.inquiry import Inquiry
from hybridocr.text.candidates import Candidate
from hybridocr.text.tokens import ORDINARY_MARKS


def propose(inquiry: Inquiry) -> Iterator[Candidate]:
    evidence, units = inquiry.evidence, inquiry.units
    surcharges = inquiry.surcharges if evidence.testimonies else ()
    for testimony in evidence.testimonies:
        for first, last, said in testimony.changes:
            read = units.joined(first, last)
            # The word may be right where the mark that comes with it is not.
            bare = said.rstrip(ORDINARY_MARKS) if read[-1].isalnum() else said
            for guess in dict.fromkeys([said, bare or said]) if units.is_free(first, last) else ():
                if (text := evidence.spelling.styled(read, guess)) is None:
                    continue
                evidence.attested.add((first, last, text))
                cost, confusions = inquiry.channel.price(read, text)
                if candidate := inquiry.admit(first, last, guess, cost, confusions, surcharges[first]):
                    yield candidate
