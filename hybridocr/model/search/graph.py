"""The readings that the search has finished, as arcs between units, and how far each lies from the best path."""

from typing import NamedTuple

import numpy as np

from hybridocr.model.ngram.bigrams import gain
from hybridocr.runtime.compiled import inlined, inner

LONGEST_READING = 64

_ARC = np.dtype(
    [
        ("cost", "f8"),  # without the context before it
        ("before", "f8"),  # of the best path up to its end
        ("after", "f8"),  # and from there on
        ("first", "i4"),
        ("last", "i4"),
        ("opening", "u4"),
        ("closing", "u4"),
        ("text_start", "i4"),
        ("text_end", "i4"),
        ("misreading", "f4"),
        ("confusions", "i4"),  # none in a unit as it was read
    ]
)


class Graph(NamedTuple):
    arcs: np.ndarray
    ending: np.ndarray  # the arcs that end just before unit n are those from ending[n] up to ending[n + 1]
    letters: np.ndarray
    bigrams: np.ndarray


def new_graph(units: int, readings: int, bigrams: np.ndarray) -> Graph:
    """It begins with an empty arc, so that every other has one before it."""
    arcs, ending = np.empty(1 + units + readings, _ARC), np.ones(units + 2, np.int64)
    arcs[:1], ending[0] = np.zeros(1, _ARC), 0
    return Graph(arcs, ending, np.empty(16 * readings + LONGEST_READING, np.int32), bigrams)


@inlined
def add_arc(graph: Graph, first: int, last: int, opening: int, closing: int, cost: float) -> int:
    """Arcs must come in the order of their ends."""
    index = graph.ending[last + 1]
    graph.ending[last + 1] += 1
    arc = graph.arcs[index]
    arc.first, arc.last, arc.opening, arc.closing, arc.cost = first, last, opening, closing, cost
    arc.text_start = arc.text_end = graph.arcs[index - 1].text_end
    arc.before, arc.after, arc.misreading, arc.confusions = np.inf, np.inf, 0.0, 0
    for earlier in graph.arcs[graph.ending[first] : graph.ending[first + 1]]:
        arc.before = min(arc.before, earlier.before + cost - gain(graph.bigrams, earlier.closing, arc.opening))
    return index


@inlined
def best_before(graph: Graph, unit: int) -> int:
    best = graph.ending[unit]
    for index in range(best + 1, graph.ending[unit + 1]):
        if graph.arcs[index].before < graph.arcs[best].before:
            best = index
    return best


@inner
def weigh_backwards(graph: Graph) -> None:
    """Sets `after`, less the cost of the best path, so that with `before` it gives an arc's margin."""
    units = len(graph.ending) - 2
    best = graph.arcs[best_before(graph, units)].before
    for index in range(graph.ending[units + 1] - 1, 0, -1):
        arc = graph.arcs[index]
        if arc.last == units:
            arc.after = -best
        for earlier in graph.arcs[graph.ending[arc.first] : graph.ending[arc.first + 1]]:
            onward = arc.after + arc.cost - gain(graph.bigrams, earlier.closing, arc.opening)
            earlier.after = min(earlier.after, onward)
