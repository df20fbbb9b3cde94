"""Weighs all candidates of a passage together, so that a word is judged beside its corrected neighbours."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from operator import itemgetter

from hybridocr.text.candidates import Candidate
from hybridocr.text.units import BLOCK, Units
from hybridocr.weigh.scorer import Context, Reading, Scorer

PRUNED = 14.0
_BEAM, _STATES = 9.0, 5
HISTORY = 2


class Lattice:
    """Sets each candidate's margin and posterior. `kept[unit]` is the posterior of a unit as it was read."""

    def __init__(self, units: Units, scorer: Scorer, candidates: Sequence[Candidate]) -> None:
        self._units, self._scorer = units, scorer
        self.kept = [1.0] * len(units)
        self.original_margins = [0.0] * len(units)
        self.best: dict[int, Candidate] = {}  # on the best path, by each unit that they cover
        self._starting: dict[int, list[Candidate]] = defaultdict(list)
        for candidate in candidates:
            self._starting[candidate.first].append(candidate)
        for first, last in self._passages():
            self._weigh(first, last)

    def context_before(self, at: int) -> Context:
        return self._scorer.step(self._scorer.start, self.reading_before(at, HISTORY))[1]

    def reading_before(self, at: int, reach: int) -> Reading:
        """So many tokens that the best path has just before a unit."""
        if self._starts_afresh(at):
            return ()
        tokens: Reading = ()
        while at and len(tokens) < reach:
            at -= 1
            chosen = self.best.get(at)
            tokens = self._reading_at(at) + tokens
            at = chosen.first if chosen else at
        return tokens[-reach:]

    def reading_after(self, at: int, reach: int) -> Reading:
        """So many tokens that the best path has from a unit on."""
        tokens: Reading = ()
        while at < len(self._units) and not self._starts_afresh(at) and len(tokens) < reach:
            chosen = self.best.get(at)
            tokens += self._reading_at(at)
            at = chosen.last if chosen else at + 1
        return tokens[:reach]

    def _starts_afresh(self, at: int) -> bool:
        """After a heading. A block's final mark is context for the next block, which may show it to be misread."""
        return self._units.gaps[at] == BLOCK and (at == 0 or self._units.is_word[at - 1])

    def _reading_at(self, at: int) -> Reading:
        chosen = self.best.get(at)
        return self._scorer.reading(chosen.text) if chosen else self._scorer.original(self._units.texts[at])

    def _passages(self) -> Iterator[tuple[int, int]]:
        """Stretches with candidates, far enough apart not to be each other's context."""
        first = last = -1
        for at in sorted(self._starting):
            if at >= last + HISTORY or first < 0:
                if first >= 0:
                    yield first, last
                first = at
            last = max(last, *(candidate.last for candidate in self._starting[at]))
        if first >= 0:
            yield first, last

    def _weigh(self, first: int, last: int) -> None:
        scorer, texts, gaps = self._scorer, self._units.texts, self._units.gaps
        step, start = scorer.step, scorer.start
        end = min(last + HISTORY, len(texts))
        # A node is [cost so far, cost to the end].
        nodes: list[dict[Context, list[float]]] = [{} for _ in range(first, end + 1)]
        nodes[0][self.context_before(first)] = [0.0, math.inf]
        arcs: list[tuple[list[float], list[float], float, Candidate | None, int]] = []
        for at in range(first, end):
            here = nodes[at - first]
            if len(here) > 1:
                ranked = sorted(here.items(), key=itemgetter(1))
                ceiling = ranked[0][1][0] + _BEAM
                states = [item for item in ranked[:_STATES] if item[1][0] < ceiling]
            else:
                states = list(here.items())
            options: list[tuple[Candidate | None, Reading, float, dict[Context, list[float]]]]
            options = [(None, scorer.original(texts[at]), scorer.lone_marks.get(at, 0.0), nodes[at + 1 - first])]
            for candidate in self._starting.get(at, ()):
                candidate.margin = PRUNED
                options.append(
                    (candidate, scorer.reading(candidate.text), candidate.cost, nodes[candidate.last - first])
                )
            afresh = gaps[at] == BLOCK and self._starts_afresh(at)
            for context, node in states:
                if afresh:
                    context = start
                for option, reading, channel_cost, targets in options:
                    cost, following = step(context, reading)
                    cost += channel_cost
                    target = targets.get(following)
                    if target is None:
                        target = targets[following] = [node[0] + cost, math.inf]
                    elif node[0] + cost < target[0]:
                        target[0] = node[0] + cost
                    arcs.append((node, target, cost, option, at))

        for node in nodes[-1].values():
            node[1] = 0.0
        best = min(node[0] for node in nodes[-1].values())
        originals = [PRUNED] * (end - first)
        for node, target, cost, option, at in reversed(arcs):
            remaining = cost + target[1]
            if remaining < node[1]:
                node[1] = remaining
            margin = node[0] + remaining - best
            if option is None:
                if margin < originals[at - first]:
                    originals[at - first] = margin
            elif margin < option.margin:
                option.margin = margin
        self._normalise(first, last, originals)

    def _normalise(self, first: int, last: int, originals: list[float]) -> None:
        totals = [math.exp(-margin) for margin in originals]
        candidates = [candidate for at in range(first, last) for candidate in self._starting.get(at, ())]
        for candidate in candidates:
            candidate.posterior = math.exp(-candidate.margin)
            for at in range(candidate.first, candidate.last):
                totals[at - first] += candidate.posterior
                if candidate.margin < 1e-6:
                    self.best[at] = candidate
        for candidate in candidates:
            candidate.posterior /= totals[candidate.first - first]
        for at in range(first, last):
            self.original_margins[at] = originals[at - first]
            self.kept[at] = math.exp(-originals[at - first]) / totals[at - first]
