"""Weighs all candidates of a passage together, so that a word is judged beside its corrected neighbours."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from hybridocr.runtime.compiled import inlined, inner, int64, kernel
from hybridocr.score.context import HISTORY, STATE, Context, context_of, forget, step
from hybridocr.score.scorer import MOST_MODELS, Readings, Scorer
from hybridocr.score.settings import SCORE
from hybridocr.text.candidates import Candidates
from hybridocr.text.ragged import numbered, ranges
from hybridocr.text.units import BLOCK, Units

_BEAM, _PATHS, _WIDEST = SCORE.beam, SCORE.paths, SCORE.widest_margin
# A way to read some units: one unit as it stands, or a candidate. Its tokens are those from `start` up to `end`.
_CHOICE = np.dtype([("first", "i8"), ("last", "i8"), ("start", "i8"), ("end", "i8"), ("cost", "f8"), ("margin", "f8")])
_NODE = np.dtype([("before", "f8"), ("after", "f8"), ("next", "i8"), ("is_done", "i8")])
_ARC = np.dtype([("source", "i4"), ("target", "i4"), ("choice", "i8"), ("cost", "f8")])


@dataclass(frozen=True)
class Lattice:
    """A margin is the nats by which the best path through something lies behind the best of all."""

    margins: np.ndarray  # of each candidate
    posteriors: np.ndarray
    original_margins: np.ndarray  # of each unit as it was read
    kept: np.ndarray  # its posterior
    best: np.ndarray  # for each unit the candidate that covers it on the best path, or -1
    readings: Readings  # of the distinct units, and then of the candidates' texts
    reading_of: np.ndarray  # each candidate's place among those
    context: Context


class _Graph(NamedTuple):
    choices: np.ndarray  # each unit, then the candidates in the order of their first unit
    afresh: np.ndarray  # for each unit, whether it has no context before it
    best: np.ndarray  # for each unit, the choice that covers it on the best path
    heads: np.ndarray  # and the first of the nodes just before it
    nodes: np.ndarray
    states: np.ndarray  # of each node
    arcs: np.ndarray


def starts_afresh(units: Units) -> np.ndarray:
    """After a heading. A block's final mark is context for the next block, which may show it to be misread."""
    return (units.gap_column[:-1] == BLOCK) & np.append(True, units.word_column[:-1])[: len(units)]


def score(scorer: Scorer, lone_marks: np.ndarray, candidates: Candidates) -> Lattice:
    """`lone_marks` is what each unit costs more for lacking a partner."""
    units, size = scorer.units, len(scorer.units)
    texts, reading_of = numbered(candidates.text.tolist())
    readings, reading_of = scorer.originals.followed_by(scorer.readings(texts)), reading_of + len(units.distinct)
    context, order = context_of(scorer, readings), np.argsort(candidates.first, kind="stable")
    choices, chosen = np.zeros(size + len(order), _CHOICE), np.append(units.places, reading_of[order])
    choices["first"] = np.append(np.arange(size), candidates.first[order])
    choices["last"] = np.append(np.arange(1, size + 1), candidates.last[order])
    choices["start"], choices["end"] = readings.starts[chosen], readings.starts[chosen + 1]
    choices["cost"] = np.append(lone_marks, candidates.cost[order])
    room = _PATHS * len(choices) + 2
    graph = _Graph(
        choices, starts_afresh(units), np.arange(size), np.empty(size + 1, np.int64),
        np.empty(room, _NODE), np.empty((room, MOST_MODELS), STATE), np.empty(room, _ARC),
    )  # fmt: skip
    score_passages(graph, context)
    margins, original_margins = np.empty(len(order)), choices["margin"][:size].copy()
    margins[order] = choices["margin"][size:]
    covered, owners = ranges(candidates.first, candidates.last)
    odds, own_odds = np.exp(-margins), np.exp(-original_margins)
    totals = own_odds + np.bincount(covered, odds[owners], size)
    best = np.append(np.full(size, -1), order)[graph.best]
    posteriors = odds / totals[candidates.first]
    return Lattice(margins, posteriors, original_margins, own_odds / totals, best, readings, reading_of, context)


@kernel
def score_passages(graph: _Graph, context: Context) -> None:
    """A passage is a stretch with candidates, too far from others to be their context."""
    choices, low = graph.choices, len(graph.best)
    while low < len(choices):
        first, last, high = choices[low].first, choices[low].last, low + 1
        while high < len(choices) and choices[high].first < last + HISTORY:
            last, high = max(last, choices[high].last), high + 1
        end = min(last + HISTORY, len(graph.best))
        _backward(graph, end, _forward(graph, context, first, end, low, high))
        for at in range(last, end):
            choices[at].margin = 0.0
        for choice in range(low, high):
            for at in range(choices[choice].first, choices[choice].last if choices[choice].margin < 1e-6 else 0):
                graph.best[at] = choice
        low = high


@inner
def _forward(graph: _Graph, context: Context, first: int, end: int, low: int, high: int) -> int:
    """Follows the best few paths from each unit through each choice. Returns the number of arcs."""
    choices, nodes, states = graph.choices, graph.nodes, graph.states
    for at in range(first, end + 1):
        graph.heads[at] = -1
    _begin(graph, context, first)
    used, arcs = int64(1), int64(0)
    for at in range(first, end):
        stop, ceiling = low, np.inf
        while stop < high and choices[stop].first == at:
            choices[stop].margin, stop = _WIDEST, stop + 1
        choices[at].margin = _WIDEST
        for _ in range(_PATHS):
            source = _cheapest_left(nodes, graph.heads[at])
            if source < 0 or nodes[source].before >= ceiling:
                break
            nodes[source].is_done, ceiling = 1, min(ceiling, nodes[source].before + _BEAM)
            for number in range(low - 1, stop):
                choice = at if number < low else number
                for model in range(MOST_MODELS):
                    states[used, model] = states[source, model]
                if graph.afresh[at]:
                    forget(states, used)
                cost = 0.0
                for token in range(choices[choice].start, choices[choice].end):
                    cost += step(context, token, states, used)
                cost += choices[choice].cost
                target = _node_for(graph, choices[choice].last, used, context.models)
                used += target == used
                nodes[target].before = min(nodes[target].before, nodes[source].before + cost)
                arc, arcs = graph.arcs[arcs], arcs + 1
                arc.source, arc.target, arc.choice, arc.cost = source, target, choice, cost
        low = stop
    return arcs


@inlined
def _begin(graph: _Graph, context: Context, first: int) -> None:
    """The first node, after the last tokens of the best path so far."""
    earlier, later, at, row = int64(-1), int64(-1), int64(0) if graph.afresh[first] else first, int64(0)
    while at and earlier < 0:
        choice = graph.choices[graph.best[at - 1]]
        for token in range(choice.end - 1, choice.start - 1, -1):
            if later < 0:
                later = token
            elif earlier < 0:
                earlier = token
        at = choice.first
    forget(graph.states, row)
    for token in earlier, later:
        if token >= 0:
            step(context, token, graph.states, row)
    graph.nodes[_node_for(graph, first, row, context.models)].before = 0.0


@inlined
def _cheapest_left(nodes: np.ndarray, node: int) -> int:
    cheapest = int64(-1)
    while node >= 0:
        if not nodes[node].is_done and (cheapest < 0 or nodes[node].before <= nodes[cheapest].before):
            cheapest = node
        node = nodes[node].next
    return cheapest


@inlined
def _node_for(graph: _Graph, at: int, new: int, models: int) -> int:
    """The node before a unit that has the same states as the new one, or else that one."""
    node, states = graph.heads[at], graph.states
    while node >= 0:
        is_same = states[node, 0].position == states[new, 0].position
        for model in range(models):
            one, other = states[node, model], states[new, model]
            is_same &= (one.last == other.last) & (one.earlier == other.earlier)
        if is_same:
            return node
        node = graph.nodes[node].next
    added = graph.nodes[new]
    added.before, added.after, added.next, added.is_done = np.inf, np.inf, graph.heads[at], 0
    graph.heads[at] = new
    return new


@inlined
def _backward(graph: _Graph, end: int, arcs: int) -> None:
    nodes, node, best = graph.nodes, graph.heads[end], np.inf
    while node >= 0:
        nodes[node].after, best, node = 0.0, min(best, nodes[node].before), nodes[node].next
    for index in range(arcs - 1, -1, -1):
        arc = graph.arcs[index]
        source, choice, remaining = nodes[arc.source], graph.choices[arc.choice], arc.cost + nodes[arc.target].after
        source.after, choice.margin = min(source.after, remaining), min(choice.margin, source.before + remaining - best)
