"""Other ways to read a text, in the words of a vocabulary.

A beam search moves along the text while it walks a trie under the channel's costs. A reading begins and ends with a
unit, and may join several or cut one into words; its depth is limited by cost, not by a number of edits. Each competes
with the units as they were read, in the context of word bigrams, so sound text yields next to nothing.
"""

import numpy as np

from hybridocr.model.ngram.bigrams import NO_WORD, gain
from hybridocr.model.search.beam import (
    FINISHED,
    POOL,
    POSITIONS,
    Beam,
    clear,
    follow,
    is_empty,
    narrow,
    new_beam,
    push_ahead,
)
from hybridocr.model.search.graph import LONGEST_READING, Graph, add_arc, best_before, new_graph, weigh_backwards
from hybridocr.model.search.steps import FRESH, Place, expand, finish
from hybridocr.model.search.tables import BRIDGES, LENGTH_STEP, LENGTHS, Effort, SearchTables
from hybridocr.runtime.compiled import float64, inlined, inner, int64, kernel
from hybridocr.text.tokens import from_code_points

_LEAST_JOINING = 4.0
# A reading's first unit, the one after it, its text, the misreading's cost, and its confusions.
Found = tuple[int, int, str, float, int]


def find_readings(text: np.ndarray, units: np.ndarray, tables: SearchTables, effort: Effort) -> list[Found]:
    """`text` holds the code points of the units, with one space for any white space."""
    graph = new_graph(len(units), 2 * effort.results * int(units["is_open"].sum()), tables.bigrams)
    search_units(text, units, tables, new_beam(effort, len(tables.rules)), graph, effort.results)
    arcs = graph.arcs[: graph.ending[-1]]
    letters = from_code_points(graph.letters[: arcs["text_end"][-1]])
    arcs = arcs[(arcs["confusions"] > 0) & (arcs["before"] + arcs["after"] < effort.margin)]
    fields = (arcs[name].tolist() for name in ("first", "last", "text_start", "text_end", "misreading", "confusions"))
    return [
        (first, last, letters[start:end], cost, n) for first, last, start, end, cost, n in zip(*fields, strict=True)
    ]


@kernel
def search_units(
    text: np.ndarray, units: np.ndarray, tables: SearchTables, beam: Beam, graph: Graph, results: int
) -> None:
    zero = 0.0  # the path cost that hypotheses count from, which keeps theirs small
    for number in range(len(units)):
        unit, before = units[number], graph.arcs[best_before(graph, number)]
        graph.ending[number + 2] = graph.ending[number + 1]
        add_arc(graph, number, number + 1, unit.opening, unit.closing, float64(unit.cost))
        if beam.used[0] and (beam.used[0] > POOL // 2 or is_empty(beam)):
            for stack in range(POSITIONS):
                clear(beam, stack)
            beam.used[0] = 0
        if not beam.used[0]:
            zero = before.before
        if unit.is_open:
            if not _touches_word(units, number, number - 1):
                _begin(
                    beam,
                    tables,
                    number,
                    int64(unit.start),
                    int64(unit.end - unit.start),
                    before.before - zero,
                    before.closing,
                )
            _read_unit(text, units, number, tables, beam, before.before - zero + unit.cost + unit.slack)
            if not _touches_word(units, number, number + 1):
                narrow(beam, int64(FINISHED), results)
                for index in beam.stacks[FINISHED, : beam.sizes[FINISHED]]:
                    _record(beam, graph, int64(index), number + 1, zero)
            clear(beam, int64(FINISHED))
    weigh_backwards(graph)


@inlined
def _touches_word(units: np.ndarray, number: int, other: int) -> bool:
    """A reading must not begin or end there, or the two words would become one."""
    if not 0 <= other < len(units) or not units[other].is_word:
        return False
    return units[max(number, other)].start == units[min(number, other)].end


@inlined
def _begin(beam: Beam, tables: SearchTables, number: int, at: int, length: int, cost: float, previous: int) -> None:
    index = beam.used[0]
    beam.used[0] += 1
    new = beam.pool[index]
    new.hash, new.cost, new.misreading, new.node, new.back, new.letter = number + 1 << 40, cost, 0.0, 0, -1, 0
    new.unit, new.read_to, new.opening, new.previous = number, 0, NO_WORD, previous
    new.case, new.depth, new.unread, new.confusions, new.is_part = FRESH, 0, 0, 0, False
    push_ahead(beam, index, at % POSITIONS, cost + tables.words.by_length[0, min(length, LENGTHS - 1)] * LENGTH_STEP)


@inner
def _read_unit(
    text: np.ndarray, units: np.ndarray, number: int, tables: SearchTables, beam: Beam, limit: float
) -> None:
    """Leaves the readings that end here in their stack, and those that go on at the start of a later unit."""
    unit, following = units[number], units[min(number + 1, len(units) - 1)]
    goes_on = number + 1 < len(units) and following.joins and following.is_open
    start, end, penalty = int64(unit.start), int64(unit.end), float64(unit.penalty)
    reach = int64(following.end) if goes_on else end
    joined = units[unit.bridge_ends[0]] if unit.bridge_ends[0] else following
    more = int64(joined.end - joined.start)
    joining = 0.0 if not unit.is_word else _LEAST_JOINING if goes_on or unit.bridge_ends[0] else np.inf
    if goes_on and not unit.is_word and following.start == end:  # the mark may be that word's first letter
        limit += following.cost
    for at in range(start, end):
        if beam.sizes[at % POSITIONS]:
            place = Place(at, number, start, end, reach, limit, penalty, unit.is_word, more, joining)
            expand(beam, tables, text, place)
        clear(beam, at % POSITIONS)
    is_spaced = goes_on and following.start > end
    # What crosses the space has to rival the next unit as well.
    further = limit + following.cost * is_spaced
    if beam.sizes[end % POSITIONS]:
        reach = reach if is_spaced else end
        place = Place(end, number, start, end, reach, further, penalty, False, more + is_spaced, joining)
        expand(beam, tables, text, place)
        finish(beam, tables, end, start, limit)
        _bridge(units, number, tables, beam)
    if is_spaced or not goes_on:
        clear(beam, end % POSITIONS)
    else:
        narrow(beam, end % POSITIONS, beam.most)


@inlined
def _bridge(units: np.ndarray, number: int, tables: SearchTables, beam: Beam) -> None:
    unit = units[number]
    stack = unit.end % POSITIONS
    for bridge in range(BRIDGES):
        other, price = units[unit.bridge_ends[bridge]], float64(unit.bridge_costs[bridge])
        if not (unit.bridge_ends[bridge] and other.is_open and other.start - unit.end < POSITIONS - 4):
            continue
        target, more = int64(other.start) % POSITIONS, price + unit.penalty
        left = min(other.end - other.start, LENGTHS - 1)
        for index in beam.stacks[stack, : beam.sizes[stack]]:
            old = beam.pool[index]
            estimate = old.cost + more + tables.words.by_length[old.node, left] * LENGTH_STEP
            if old.read_to > unit.start and estimate < beam.bounds[target] and beam.used[0] < POOL - 1000:
                new = follow(beam, int64(index), int64(0), int64(old.node), old.cost + more, price)
                push_ahead(beam, new, target, estimate)


@inner
def _record(beam: Beam, graph: Graph, index: int, last: int, zero: float) -> None:
    """Makes a finished hypothesis an arc."""
    found, length, this = beam.pool[index], 0, index
    while this >= 0:
        length += beam.pool[this].letter != 0
        this = beam.pool[this].back
    if length > min(LONGEST_READING, len(graph.letters) - graph.arcs[graph.ending[last + 1] - 1].text_end):
        return
    first = int64(found.unit)
    before = graph.arcs[best_before(graph, first)]
    cost = found.cost + zero - before.before + gain(graph.bigrams, before.closing, found.opening)
    arc = graph.arcs[add_arc(graph, first, last, found.opening, found.previous, cost)]
    arc.misreading, arc.confusions = found.misreading, found.confusions
    arc.text_end = position = arc.text_start + length
    while index >= 0:
        if beam.pool[index].letter:
            position -= 1
            graph.letters[position] = beam.pool[index].letter
        index = beam.pool[index].back
