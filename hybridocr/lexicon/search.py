"""The lexicon's nearest words to a misread string, under the channel's costs.

A beam search that moves along the string while it walks the trie. It may spell several words (a run-on), a compound,
and keep or eat the marks around them; depth is limited by cost, not by a number of edits.
"""

from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np
from numba import njit

from hybridocr.smt.channel import NOTHING, OTHER, Channel, matches, slot
from hybridocr.tokens import from_code_points, word_codes
from hybridocr.trie import NEVER, Trie


class Effort(NamedTuple):
    hypotheses: int  # kept at each position
    beam: float  # nats behind the best at a position
    results: int


LONGEST_INPUT = 48
_POOL = 40_000
_CASED_END = 0x530

# What the letters of the current word allow next.
_FRESH, _LOWER, _ONE_CAPITAL, _CAPITALS, _IN_COMPOUND = range(5)
_CAPITAL_COST, _CAPITALS_COST, _MIXED_CASE_COST = 1.0, 1.5, 7.0
_SEPARATORS = (ord(" "), ord("-"), ord("'"))
_SEPARATOR_COSTS = (0.0, 3.0, 3.0)
_MARK_COST = 3.0
_FINAL_MARKS, _DEAREST_FINAL_MARK = (ord("!"), ord(","), ord("."), ord("?")), 7.5
_COMPOUND_COST, _SHORTEST_PART = 2.0, 4

_HYPOTHESIS = np.dtype(
    [
        ("hash", "i8"),  # of the text spelled so far
        ("cost", "f4"),  # of the channel and of the finished words
        ("estimate", "f4"),
        ("node", "i4"),
        ("back", "i4"),
        ("next", "i4"),  # at the same position
        ("letter", "i4"),
        ("case", "i2"),
        ("depth", "i2"),  # counts up from below zero in a compound's later parts
        ("unread", "i4"),  # letters spelled since a character was consumed
    ]
)


def nearest(
    trie: Trie, channel: Channel, text: str, limit: float, effort: Effort, *, splits: bool, compounds: bool
) -> list[str]:
    """Readings whose channel cost and word costs add up to less than `limit`, cheapest first."""
    found = _search(
        *trie.tables, *channel.tables, *_workspace(), word_codes(text), float(limit), *effort, splits, compounds
    )
    return from_code_points(found).split("\n")[:-1]


@cache
def _workspace() -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    def recased(change: Callable[[str], str]) -> np.ndarray:
        changed = (change(chr(code)) for code in range(_CASED_END))
        return np.array([ord(new) if len(new) == 1 else code for code, new in enumerate(changed)], np.int32)

    return np.zeros(_POOL, _HYPOTHESIS), recased(str.upper), recased(str.lower)


@njit(cache=True, inline="always")
def _next_case(case: int, capital: bool) -> tuple[int, float]:
    if case == _FRESH:
        return (_ONE_CAPITAL, _CAPITAL_COST) if capital else (_LOWER, 0.0)
    if case == _ONE_CAPITAL:
        return (_CAPITALS, _CAPITALS_COST) if capital else (_LOWER, 0.0)
    if case == _CAPITALS:
        return (_CAPITALS, 0.0) if capital else (_LOWER, _MIXED_CASE_COST)
    return _LOWER, _MIXED_CASE_COST if capital else 0.0


@njit(cache=True, _nrt=False)
def _spell(pool: np.ndarray, used: int, back: int, letter: int, node: int, case: int, cost: float) -> None:
    """Write the hypothesis that follows `back` at the pool's free end; letter 0 spells nothing."""
    old, new = pool[back], pool[used]
    new.hash = old.hash * 1_000_003 + letter if letter else old.hash
    new.cost, new.node, new.back, new.letter, new.case = cost, node, back, letter, case
    new.depth = 0 if node == 0 else old.depth + (letter != 0)
    new.unread = 0


@njit(cache=True, _nrt=False)
def _enqueue(pool: np.ndarray, used: int, heads: np.ndarray, best: np.ndarray, position: int, estimate: float) -> int:
    pool[used].estimate, pool[used].next = estimate, heads[position]
    heads[position] = used
    best[position] = min(best[position], estimate)
    return used + 1


@njit(cache=True, _nrt=False)
def _survivors(pool: np.ndarray, head: int, ceiling: float, chosen: np.ndarray, most: int) -> int:
    """Put the best distinct hypotheses of a list in `chosen`, in order; return how many."""
    count = 0
    while head >= 0:
        new = pool[head]
        if new.estimate < ceiling:
            place = count
            for index in range(count):
                old = pool[chosen[index]]
                if old.hash == new.hash and old.node == new.node:
                    place = index if new.estimate < old.estimate else -1
                    break
            if place >= 0:
                count = min(count + (place == count), most)
                place = min(place, most - 1)
                while place and pool[chosen[place - 1]].estimate > new.estimate:
                    chosen[place] = chosen[place - 1]
                    place -= 1
                chosen[place] = head
                if count == most:
                    ceiling = pool[chosen[most - 1]].estimate
        head = new.next
    return count


@njit(cache=True)
def _search(
    labels: np.ndarray,
    first: np.ndarray,
    ends: np.ndarray,
    ahead: np.ndarray,
    single: np.ndarray,
    rules: np.ndarray,
    rule_starts: np.ndarray,
    pool: np.ndarray,
    upper: np.ndarray,
    lower: np.ndarray,
    text: np.ndarray,
    limit: float,
    most: int,
    beam: float,
    results: int,
    splits: bool,
    compounds: bool,
) -> np.ndarray:
    size = len(text)
    first_letter, last_letter = 0, size - 1
    while first_letter < size and _is_mark(text[first_letter]):
        first_letter += 1
    while last_letter >= 0 and _is_mark(text[last_letter]):
        last_letter -= 1
    done = size + 1  # the list of finished readings
    heads, best = np.full(size + 2, -1, np.int64), np.full(size + 2, limit - beam)
    chosen = np.zeros(4 * most + results, np.int64)
    rule_heads, rule_next = np.zeros(OTHER + 1, np.int64), np.zeros(len(rules), np.int64)
    origin = pool[0]
    origin.hash, origin.cost, origin.node, origin.back, origin.letter = 0, 0.0, 0, -1, 0
    origin.case, origin.depth, origin.unread = _FRESH, 0, 0
    used = _enqueue(pool, np.int64(0), heads, best, np.int64(0), np.float64(ahead[0]))

    for at in range(size + 1):
        code = np.int64(text[at]) if at < size else np.int64(0)
        seen = slot(code)
        is_mark = at < size and _is_mark(code)
        # The longer confusions that fit here, listed by their first printed character.
        rule_heads[:] = -1
        for index in range(rule_starts[seen], rule_starts[seen + 1]):
            if matches(text, at, rules[index].read, rules[index].read_length):
                printed = slot(rules[index].printed[0])
                rule_next[index], rule_heads[printed] = rule_heads[printed], index
        count = _survivors(pool, heads[at], best[at] + beam, chosen, most)
        ceiling = pool[chosen[count - 1]].estimate + 1.0 if count == most else best[at] + beam
        turn = 0
        while turn < count and used < _POOL - 2000:
            this = chosen[turn]
            turn += 1
            node, case, cost = np.int64(pool[this].node), np.int64(pool[this].case), np.float64(pool[this].cost)
            may_insert = pool[this].unread < 2

            for child in range(first[node], first[node + 1]):
                base = cost + ahead[child]
                if base >= limit:
                    continue
                small = np.int64(labels[child])
                for capital in (False, True):
                    letter = np.int64(upper[small]) if capital and small < _CASED_END else small
                    if capital and letter == small:
                        continue
                    new_case, extra = _next_case(case, capital) if small > 64 else (_FRESH, 0.0)
                    if small == 39 and case != _CAPITALS:
                        new_case = _IN_COMPOUND if pool[this].depth > 2 else _FRESH
                    printed = slot(letter)
                    if at < size:
                        price = extra + (0.0 if letter == code else single[seen, printed])
                        if base + price < best[at + 1] + beam:
                            _spell(pool, used, this, letter, child, new_case, cost + price)
                            used = _enqueue(pool, used, heads, best, at + 1, base + price)
                    price = extra + single[NOTHING, printed]
                    if may_insert and base + price < ceiling and count < 4 * most:
                        _spell(pool, used, this, letter, child, new_case, cost + price)
                        pool[used].unread = pool[this].unread + 1
                        chosen[count], count, used = used, count + 1, used + 1
                    index = rule_heads[printed]
                    while index >= 0:
                        rule, index = rules[index], rule_next[index]
                        target, price = at + rule.read_length, extra + rule.cost
                        if base + price >= best[target] + beam:
                            continue
                        reached, reached_case, end = child, new_case, used
                        _spell(pool, end, this, letter, child, new_case, cost + price)
                        for offset in range(1, rule.length):
                            more = np.int64(rule.printed[offset])
                            wanted = lower[more] if more < _CASED_END else more
                            parent, reached = reached, -1
                            for option in range(first[parent], first[parent + 1]):
                                if labels[option] == wanted:
                                    reached = option
                            if reached < 0:
                                break
                            reached_case, more_extra = _next_case(reached_case, wanted != more)
                            price += more_extra
                            _spell(pool, end + 1, end, more, reached, reached_case, cost + price)
                            end += 1
                        if reached >= 0 and cost + price + ahead[reached] < best[target] + beam:
                            used = _enqueue(pool, end, heads, best, target, cost + price + ahead[reached])

            if at < size:  # the character is a speck
                price = single[seen, NOTHING]
                if cost + price + ahead[node] < best[at + 1] + beam:
                    _spell(pool, used, this, np.int64(0), node, case, cost + price)
                    pool[used].depth = pool[this].depth
                    used = _enqueue(pool, used, heads, best, at + 1, cost + price + ahead[node])

            is_end = ends[node] < NEVER and pool[this].depth > 0
            if not is_end and (node != 0 or case != _FRESH):
                continue
            closed = cost + ends[node] if is_end else cost
            if at == size:
                if closed < limit:
                    _spell(pool, used, this, np.int64(0), np.int64(0), np.int64(_FRESH), closed)
                    used = _enqueue(pool, used, heads, best, done, closed)
                continue
            if is_mark and (splits or not first_letter < at < last_letter):
                # Keep the mark. Between two letters it needs more reason than at an edge.
                kept = closed + _MARK_COST + (2.0 if first_letter < at < last_letter else 0.0)
                estimate = kept + (ahead[0] if at < last_letter else 0.0)
                if estimate < best[at + 1] + beam:
                    _spell(pool, used, this, code, np.int64(0), np.int64(_FRESH), kept)
                    used = _enqueue(pool, used, heads, best, at + 1, estimate)
            if not is_end:
                continue
            for kind in range(len(_FINAL_MARKS) if at == last_letter else 0):
                letter = np.int64(_FINAL_MARKS[kind])
                ended = closed + _MARK_COST + single[seen, letter]
                if single[seen, letter] < _DEAREST_FINAL_MARK and ended < best[at + 1] + beam:
                    _spell(pool, used, this, letter, np.int64(0), np.int64(_FRESH), ended)
                    used = _enqueue(pool, used, heads, best, at + 1, ended)
            for kind in range(3 if splits else 0):
                letter = np.int64(_SEPARATORS[kind])
                opened = closed + _SEPARATOR_COSTS[kind]
                price = 0.0 if letter == code else single[seen, letter]
                if at < last_letter and opened + price + ahead[0] < best[at + 1] + beam:
                    _spell(pool, used, this, letter, np.int64(0), np.int64(_FRESH), opened + price)
                    used = _enqueue(pool, used, heads, best, at + 1, opened + price + ahead[0])
                price = single[NOTHING, letter]
                # A new word starts with a high estimate that its first letters soon make good, hence the slack.
                if not is_mark and opened + price + ahead[0] < min(ceiling + 2.0, limit) and count < 4 * most:
                    _spell(pool, used, this, letter, np.int64(0), np.int64(_FRESH), opened + price)
                    pool[used].unread = 2
                    chosen[count], count, used = used, count + 1, used + 1
            opened = closed + _COMPOUND_COST
            if compounds and pool[this].depth >= _SHORTEST_PART and size - at >= _SHORTEST_PART and count < 4 * most:
                part_case = np.int64(_CAPITALS if case == _CAPITALS else _IN_COMPOUND)
                if opened + ahead[0] < ceiling:
                    _spell(pool, used, this, np.int64(0), np.int64(0), part_case, opened)
                    pool[used].depth, pool[used].unread = 1 - _SHORTEST_PART, 2
                    chosen[count], count, used = used, count + 1, used + 1
                if code == ord("s") and opened + ahead[0] < best[at + 1] + beam:
                    _spell(pool, used, this, code, np.int64(0), part_case, opened)
                    pool[used].depth = 1 - _SHORTEST_PART
                    used = _enqueue(pool, used, heads, best, at + 1, opened + ahead[0])

    count = _survivors(pool, heads[done], best[done] + beam, chosen, results)
    spelled = np.zeros(count * (6 * size + 8), np.int32)
    start = len(spelled)
    for turn in range(count - 1, -1, -1):
        start -= 1
        spelled[start] = ord("\n")
        this = chosen[turn]
        while this >= 0:
            if pool[this].letter:
                start -= 1
                spelled[start] = pool[this].letter
            this = pool[this].back
    return spelled[start:]


@njit(cache=True, inline="always")
def _is_mark(code: int) -> bool:
    return 33 <= code <= 47 or 58 <= code <= 64 or 91 <= code <= 96 or 123 <= code < 0xC0 or 0x2000 <= code < 0x2C00
