"""The ways in which a hypothesis can go on at one position: spell a letter, skip a speck, or finish a word."""

import math
from typing import NamedTuple

import numpy as np

from hybridocr.model.ngram.bigrams import NO_WORD, gain
from hybridocr.model.search.beam import FINISHED, POOL, POSITIONS, Beam, follow, narrow, push, push_ahead
from hybridocr.model.search.tables import CASED_END, LENGTH_STEP, LENGTHS, SearchTables
from hybridocr.model.smt.alignment import NOTHING, next_rule, slot
from hybridocr.model.smt.noise import burst_discount
from hybridocr.model.trie import NEVER, child_of
from hybridocr.runtime.compiled import float64, inlined, inner, int64, unsigned

# What the letters of the current word allow next.
FRESH, _LOWER, _ONE_CAPITAL, _CAPITALS, _IN_COMPOUND = range(5)
_CAPITAL_COST, _CAPITALS_COST, _MIXED_CASE_COST = 1.0, 1.5, 7.0
_APOSTROPHE = ord("'")
_SEPARATORS, _SEPARATOR_COSTS = (ord(" "), ord("-"), _APOSTROPHE), (0.0, 3.0, 3.0)
_MARK_COST, _INNER_MARK_COST = 3.0, 5.0
_FINAL_MARKS, _DEAREST_FINAL_MARK = (ord("!"), ord(","), ord("."), ord("?")), 7.5
_COMPOUND_COST, _SHORTEST_PART = 2.0, 4
_CHEAPEST_PART = 9.0  # the commonest words do not compound: two of them are a run-on
_RAREST = 6e-9
_CHEAPEST = 0.5
_MOST_LOST = 2
_POOL_RESERVE = 4000
_ZERO = int64(0)  # Numba would compile a function again for the literal


class Place(NamedTuple):
    at: int
    unit: int
    start: int  # of the unit
    end: int
    reach: int  # no step may end beyond this
    limit: float  # on any estimate
    penalty: float
    in_word: bool
    further: int  # the length of the next word
    joining: float  # the least that it costs to go on into it


@inner
def expand(beam: Beam, tables: SearchTables, text: np.ndarray, place: Place) -> None:
    """Every step from the hypotheses at a position."""
    at, stack, penalty = place.at, place.at % POSITIONS, place.penalty
    narrow(beam, stack, beam.most)
    seen = slot(text[at]) if at < place.reach else NOTHING
    least, listed = float64(tables.cheapest[seen, NOTHING]), 0
    index = next_rule(tables.rules, tables.rule_starts, text, at, int64(-1)) if at < place.reach else -1
    while index >= 0:
        rule = tables.rules[index]
        if at + rule.read_length <= place.reach:
            printed = slot(rule.printed[0])
            beam.rule_next[index], beam.rule_heads[printed] = beam.rule_heads[printed], index
            small = slot(_small(tables, int64(rule.printed[0])))
            beam.rule_least[small] = min(beam.rule_least[small], rule.cost)
            beam.rule_letters[listed], listed = rule.printed[0], listed + 1
            least = min(least, rule.cost)
        index = next_rule(tables.rules, tables.rule_starts, text, at, index)
    turn = 0
    while turn < beam.sizes[stack] and beam.used[0] < POOL - _POOL_RESERVE:
        this = int64(beam.stacks[stack, turn])
        turn += 1
        old = beam.pool[this]
        if old.estimate >= place.limit:
            continue
        in_burst = old.confusions > 0 and old.opening == NO_WORD and old.unit == place.unit
        place = _with_penalty(place, penalty - burst_discount(penalty) * in_burst)
        _spell(beam, tables, text, place, this, _priced(least, place))
        # A reading that begins by dropping a unit would repeat that unit's deletion.
        if at < place.reach and (old.read_to or at + 1 < place.end):
            price = float64(tables.single[seen, NOTHING])
            cost = old.cost + _priced(price, place)
            estimate = cost + ahead(tables, int64(old.node), at + 1, place)
            if estimate < min(beam.bounds[(at + 1) % POSITIONS], place.limit):
                new = follow(beam, this, _ZERO, int64(old.node), cost, price)
                push_ahead(beam, new, (at + 1) % POSITIONS, estimate)
        may_end = _is_word_end(tables, old) or not old.node
        if may_end and place.in_word and at < place.end and old.read_to > place.start:
            _part(beam, tables, text, place, this)
    for turn in range(listed):
        letter = int64(beam.rule_letters[turn])
        beam.rule_heads[slot(letter)], beam.rule_least[slot(_small(tables, letter))] = -1, NEVER


@inlined
def finish(beam: Beam, tables: SearchTables, end: int, start: int, limit: float) -> None:
    """At a unit's end, stacks the hypotheses that are whole readings and differ from what was read."""
    stack = end % POSITIONS
    for turn in range(beam.sizes[stack]):
        this = int64(beam.stacks[stack, turn])
        old = beam.pool[this]
        if old.confusions and old.read_to > start and old.estimate < limit and _is_word_end(tables, old):
            new = _close(beam, tables, this, int64(old.node), _ZERO, 0.0, 0.0)
            if beam.pool[new].cost < min(beam.bounds[FINISHED], limit):
                push_ahead(beam, new, int64(FINISHED), float64(beam.pool[new].cost))


@inlined
def _spell(beam: Beam, tables: SearchTables, text: np.ndarray, place: Place, this: int, least: float) -> None:
    """Each letter that the trie allows next: as it was read, misread, lost, or as the first of a longer confusion."""
    words, old, at = tables.words, beam.pool[unsigned(this)], place.at
    here, onward, cost = at % POSITIONS, (at + 1) % POSITIONS, float64(old.cost)
    code = int64(text[unsigned(at)]) if at < place.reach else _ZERO
    seen, small_code = unsigned(slot(code)), _small(tables, code)
    # Most letters are too dear for any step, and this bound spares looking at the steps.
    loosest = min(max(beam.bounds[here], beam.bounds[onward]) + 1, place.limit)
    budget, unmatched, found = loosest - cost, 0.0, 0
    for child in range(words.first[old.node], words.first[old.node + 1]):
        small, best = int64(words.labels[unsigned(child)]), words.ahead[unsigned(child)]
        if best + unmatched >= budget:
            break
        unmatched = least if small == small_code else unmatched
        label = unsigned(slot(small))
        cheapest = _priced(float64(min(tables.cheapest[seen, label], beam.rule_least[label])), place)
        # No branch here: it would be mispredicted for half of the letters.
        beam.letters[unsigned(found)].child, beam.letters[unsigned(found)].cheapest = child, cheapest
        found += (best + cheapest < budget) | (small == small_code)
    left = 0
    for turn in range(found):
        letter = beam.letters[unsigned(turn)]
        child, cheapest = int64(letter.child), letter.cheapest
        base, base_here = cost + ahead(tables, child, at + 1, place), cost + ahead(tables, child, at, place)
        kept = beam.letters[unsigned(left)]
        kept.child, kept.cheapest, kept.base, kept.base_here = child, cheapest, base, base_here
        left += (min(base, base_here) + cheapest < loosest) | (words.labels[unsigned(child)] == small_code)
    for turn in range(left if beam.used[0] <= POOL - _POOL_RESERVE else 0):
        kept = beam.letters[unsigned(turn)]
        child, base, base_here = int64(kept.child), kept.base, kept.base_here
        small, lowest = int64(words.labels[unsigned(child)]), min(base, base_here) + kept.cheapest
        for capital in (False, True):
            spelled = int64(tables.upper[unsigned(small)]) if capital and small < CASED_END else small
            case, extra = _next_case(old.case, capital) if small > 64 else (FRESH, 0.0)
            if (capital & (spelled == small)) | ((lowest + extra >= loosest) & (spelled != code)):
                continue
            if small == _APOSTROPHE and old.case != _CAPITALS:
                case = _IN_COMPOUND if old.depth > 2 else FRESH
            printed = unsigned(slot(spelled))
            price = 0.0 if spelled == code else float64(tables.single[seen, printed])
            more = extra + (_priced(price, place) if price else 0.0)
            if (code != 0) & (base + more < min(beam.bounds[onward], place.limit)):
                new = follow(beam, this, spelled, child, cost + more, price)
                beam.pool[unsigned(new)].case, beam.pool[unsigned(new)].read_to = case, at + 1
                push_ahead(beam, new, onward, base + more)
            price = float64(tables.single[NOTHING, printed])
            more = extra + _priced(price, place)
            if (
                base_here + more < min(beam.bounds[here], place.limit)
                and old.unread < _MOST_LOST
                and _has_room(beam, here)
            ):
                new = follow(beam, this, spelled, child, cost + more, price)
                beam.pool[unsigned(new)].case, beam.pool[unsigned(new)].unread = case, old.unread + 1
                push(beam, new, here, base_here + more)
            index = int64(beam.rule_heads[printed])
            while index >= 0:
                price = float64(tables.rules[unsigned(index)].cost)
                more = extra + _priced(price, place)
                if cost + words.ahead[unsigned(child)] + more < loosest and beam.used[0] < POOL - _POOL_RESERVE // 2:
                    _spell_rule(beam, tables, place, this, index, child, case, cost + more)
                index = int64(beam.rule_next[unsigned(index)])


@inlined
def _spell_rule(
    beam: Beam, tables: SearchTables, place: Place, this: int, index: int, child: int, case: int, cost: float
) -> None:
    """A longer confusion, whose first letter leads to a child at this cost. Most lead nowhere, so it looks first."""
    rule, node = tables.rules[unsigned(index)], child
    for offset in range(1, rule.length):
        node = _child(tables, node, _small(tables, int64(rule.printed[offset])))
        if node < 0:
            return
    target, guess = place.at + rule.read_length, ahead(tables, node, place.at + rule.read_length, place)
    bound = min(beam.bounds[target % POSITIONS], place.limit)
    if cost + guess >= bound:
        return
    this = follow(beam, this, int64(rule.printed[0]), child, cost, float64(rule.cost))
    for offset in range(1, rule.length):
        letter = int64(rule.printed[offset])
        case, extra = _next_case(case, _small(tables, letter) != letter)
        this = follow(beam, this, letter, node, beam.pool[unsigned(this)].cost + extra, 0.0)
    new = beam.pool[unsigned(this)]
    new.case, new.read_to = case, target
    if new.cost + guess < bound:
        push_ahead(beam, this, target % POSITIONS, new.cost + guess)


@inlined
def _part(beam: Beam, tables: SearchTables, text: np.ndarray, place: Place, this: int) -> None:
    """Inside a unit, ends a word at a mark, at a separator that was misread or lost, or as a part of a compound."""
    old, at = beam.pool[this], place.at
    node, code, here, onward = int64(old.node), int64(text[at]), at % POSITIONS, (at + 1) % POSITIONS
    seen, is_mark, is_last = slot(code), _is_mark(code), at + 1 == place.end
    start, start_here = ahead(tables, _ZERO, at + 1, place), ahead(tables, _ZERO, at, place)
    bound, bound_here = min(beam.bounds[onward], place.limit), min(beam.bounds[here], place.limit)
    if is_mark and not node and old.case == FRESH and old.cost + _INNER_MARK_COST + start < bound:
        new = follow(beam, this, code, node, old.cost + _INNER_MARK_COST, 0.0)
        push_ahead(beam, new, onward, old.cost + _INNER_MARK_COST + start)
    if not _is_word_end(tables, old):
        return
    # Context can only be asked once the word is finished, and may make it a little cheaper than this.
    closed = old.cost + float64(tables.words.ends[node]) - 1
    if is_last:
        for mark in _FINAL_MARKS:
            price = float64(tables.single[seen, mark])
            more = _MARK_COST + _priced(price, place)
            if price < _DEAREST_FINAL_MARK and closed + more < min(beam.bounds[FINISHED], place.limit):
                new = _close(beam, tables, this, node, int64(mark), more, price)
                push_ahead(beam, new, int64(FINISHED), float64(beam.pool[new].cost))
    elif is_mark and closed + _INNER_MARK_COST + start < bound:
        new = _close(beam, tables, this, node, code, _INNER_MARK_COST, 0.0)
        push_ahead(beam, new, onward, beam.pool[new].cost + start)
    for kind in range(len(_SEPARATORS) if tables.splits else 0):
        letter, word, extra = int64(_SEPARATORS[kind]), node, _SEPARATOR_COSTS[kind]
        elided = _child(tables, node, letter) if letter == _APOSTROPHE else -1  # such as French l'
        if elided >= 0 and tables.words.rows[elided] >= 0:
            word, extra = elided, 0.0
        price = 0.0 if letter == code else float64(tables.single[seen, letter])
        more = extra + (_priced(price, place) if price else 0.0)
        if not is_last and closed + more + start < bound + 2 * (word != node):
            new = _close(beam, tables, this, word, letter, more, price)
            push_ahead(beam, new, onward, beam.pool[new].cost + start)
        price = float64(tables.single[NOTHING, letter])
        more = extra + _priced(price, place)
        if not is_mark and closed + more + start_here < bound_here and _has_room(beam, here):
            new = _close(beam, tables, this, word, letter, more, price)
            beam.pool[new].unread = _MOST_LOST
            push(beam, new, here, beam.pool[new].cost + start_here)
    if tables.compounds and old.depth >= _SHORTEST_PART and place.reach - at >= _SHORTEST_PART:
        cost = max(closed + 1, old.cost + _CHEAPEST_PART) + _COMPOUND_COST
        if cost + start_here < bound_here and _has_room(beam, here):
            push(beam, _next_part(beam, this, _ZERO, cost), here, cost + start_here)
        if code == ord("s") and cost + start < bound:
            push_ahead(beam, _next_part(beam, this, code, cost), onward, cost + start)


@inlined
def _close(beam: Beam, tables: SearchTables, this: int, node: int, letter: int, more: float, price: float) -> int:
    """Finishes the word at a node, in its context, and spells what follows it."""
    words, old = tables.words, beam.pool[this]
    row, frequency = words.rows[node], _RAREST
    for source in range(len(tables.weights)):
        frequency += tables.weights[source] * words.frequencies[words.entries[row], source]
    own = max(-math.log(frequency), _CHEAPEST_PART * old.is_part)
    cost = old.cost + more + own - gain(tables.bigrams, old.previous, words.ids[row])
    index = follow(beam, this, letter, _ZERO, cost, price)
    new = beam.pool[index]
    new.case, new.previous, new.is_part = FRESH, words.ids[row], False
    if new.opening == NO_WORD:
        new.opening = words.ids[row]
    return index


@inlined
def _next_part(beam: Beam, this: int, link: int, cost: float) -> int:
    index = follow(beam, this, link, _ZERO, cost, 0.0)
    new = beam.pool[index]
    new.case = _CAPITALS if new.case == _CAPITALS else _IN_COMPOUND
    new.depth, new.unread, new.is_part = 1 - _SHORTEST_PART, 0 if link else _MOST_LOST, True
    return index


@inlined
def _child(tables: SearchTables, node: int, label: int) -> int:
    return child_of(tables.words.labels, tables.words.first, node, label)


@inlined
def _small(tables: SearchTables, letter: int) -> int:
    return int64(tables.lower[letter]) if letter < CASED_END else letter


@inlined
def _with_penalty(old: Place, penalty: float) -> Place:
    return Place(
        old.at, old.unit, old.start, old.end, old.reach, old.limit, penalty, old.in_word, old.further, old.joining
    )


@inlined
def _priced(price: float, place: Place) -> float:
    return max(price + place.penalty, _CHEAPEST)


@inlined
def ahead(tables: SearchTables, node: int, at: int, place: Place) -> float:
    """A low guess at what the word under way at a node will cost, given how much is left to read from a position."""
    costs, row, left = tables.words.by_length, unsigned(node), place.end - at
    joined = costs[row, unsigned(min(max(left + place.further, 0), LENGTHS - 1))] * LENGTH_STEP
    alone = costs[row, unsigned(min(max(left, 0), LENGTHS - 1))] * LENGTH_STEP
    return joined if left < 0 else min(alone, joined + place.joining)


@inlined
def _has_room(beam: Beam, stack: int) -> bool:
    return beam.sizes[stack] < 3 * beam.most


@inlined
def _is_word_end(tables: SearchTables, hypothesis: np.record) -> bool:
    return tables.words.ends[hypothesis.node] < NEVER and hypothesis.depth > 0


@inlined
def _next_case(case: int, capital: bool) -> tuple[int, float]:
    if case == FRESH:
        return (_ONE_CAPITAL, _CAPITAL_COST) if capital else (_LOWER, 0.0)
    if case == _ONE_CAPITAL:
        return (_CAPITALS, _CAPITALS_COST) if capital else (_LOWER, 0.0)
    if case == _CAPITALS:
        return (_CAPITALS, 0.0) if capital else (_LOWER, _MIXED_CASE_COST)
    return _LOWER, _MIXED_CASE_COST if capital else 0.0


@inlined
def _is_mark(code: int) -> bool:
    return 33 <= code <= 47 or 58 <= code <= 64 or 91 <= code <= 96 or 123 <= code < 0xC0 or 0x2000 <= code < 0x2C00
