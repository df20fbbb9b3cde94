"""The trees judge each candidate alone, but only one reading of a span can be right."""

from collections.abc import Container, Sequence

from hybridocr.gate.verdicts import Verdict
from hybridocr.text.candidates import stage_of


def at_rivals_cost(before: Sequence[Verdict], after: Sequence[Verdict], sources: Container[str]) -> list[Verdict]:
    """What a candidate gained by the word of these sources, its rivals lose."""
    earlier = {verdict.candidate.key: verdict.right for verdict in before}
    left: dict[tuple[int, int], float] = {}
    for verdict in after:
        found = verdict.candidate
        if stage_of(found.sources) in sources and verdict.right > (was := earlier.get(found.key, 0.0)):
            left[found.first, found.last] = min(
                left.get((found.first, found.last), 1.0), (1 - verdict.right) / (1 - was)
            )

    def lessened(verdict: Verdict) -> Verdict:
        found = verdict.candidate
        share = 1.0 if stage_of(found.sources) in sources else left.get((found.first, found.last), 1.0)
        return Verdict(found, share * verdict.right, share * verdict.harm)

    return list(map(lessened, after))
