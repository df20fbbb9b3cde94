"""Another reading of the same page, lined up with the units, whatever it dropped, repeated, moved or added."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import accumulate
from typing import NamedTuple

import numpy as np
from rapidfuzz.distance import Levenshtein

from hybridocr.text.tokens import TOKEN, is_word, lookup_form, running_text
from hybridocr.text.units import Units

_SEED, _SEED_TO_JUMP = 3, 5  # words in a row
_LONGEST_GAP, _LONGEST_BLOCK, _LONGEST_EDGE = 250, 400, 60  # in tokens
_MOST_UNITS, _LONGEST_CHANGE, _LONGEST_RUN = 8, 80, 1500
_NO_MOVED_SPACE = 3  # edits


class Change(NamedTuple):
    first: int
    last: int
    text: str


@dataclass
class AlignedReading:
    """What one source says of a text. Where it has `read` a unit and does not change it, it agrees with the OCR."""

    name: str
    read: np.ndarray
    changes: list[Change]


class _Tokens:
    def __init__(self, texts: Sequence[str], spaced: Sequence[int]) -> None:
        self.texts, self.spaced = texts, spaced
        # The style of quotes, dashes and hyphens is a matter of habit.
        keys = {text: text.replace("-", "") if is_word(text) else lookup_form(text) for text in set(texts)}
        self.keys = [keys[text].replace("—", "-").replace("ß", "ss") for text in texts]
        self.places = [at for at, text in enumerate(texts) if is_word(text)]
        self.words = [self.keys[at].lower() for at in self.places]

    def pieces(self, first: int, last: int) -> list[str]:
        return [" " * bool(at > first and self.spaced[at]) + self.texts[at] for at in range(first, last)]


class SecondReading:
    """`matched` counts the units for which it has had a reading so far."""

    def __init__(self, name: str, text: str) -> None:
        self.name, self.matched = name, 0
        text = running_text(text)
        found = list(TOKEN.finditer(text))
        self._own = own = _Tokens([m[0] for m in found], [text[m.start() - 1 : m.start()].isspace() for m in found])
        self._seeds: dict[tuple[str, ...], list[int]] = defaultdict(list)
        for at in range(len(own.words) - _SEED + 1):
            self._seeds[tuple(own.words[at : at + _SEED])].append(at)

    def aligned(self, units: Units) -> AlignedReading:
        ocr, said = _Tokens(units.texts, units.gaps), AlignedReading(self.name, np.zeros(len(units), bool), [])
        for first, last, start, end in self._blocks(ocr):
            said.read[first:last] = True
            for run in _unequal_runs(ocr, first, last, self._own, start, end):
                for change in _changes(ocr, self._own, *run):
                    # Beside something hidden, the other reading has that thing too.
                    is_open = units.walls.isdisjoint(range(change.first, change.last + 1))
                    if is_open and change.last - change.first <= _MOST_UNITS and len(change.text) <= _LONGEST_CHANGE:
                        said.changes.append(change)
                    else:
                        said.read[change.first : change.last] = False
        self.matched += int(said.read.sum())
        return said

    def _blocks(self, ocr: _Tokens) -> Iterator[tuple[int, int, int, int]]:
        """Stretches of the OCR and of this reading that run parallel."""
        chains: list[list[tuple[int, int]]] = []
        for at, own in self._anchors(ocr):
            if not (chains and _continues(*chains[-1][-1], at, own)):
                chains.append([])
            chains[-1].append((at, own))
        if not chains and _are_alike(ocr, self._own):  # too short or too noisy for a seed
            yield 0, len(ocr.texts), 0, len(self._own.texts)
        reached = 0
        for number, chain in enumerate(chains):
            following = chains[number + 1][0][0] if number + 1 < len(chains) else len(ocr.texts)
            (first, start), (last, end) = chain[0], chain[-1]
            before, own_before = _reach(
                ocr.keys[max(reached, first - 99) : first][::-1], self._own.keys[max(start - 99, 0) : start][::-1]
            )
            after, own_after = _reach(ocr.keys[last : min(following, last + 99)], self._own.keys[end : end + 99])
            first, start, reached = first - before, start - own_before, last + after
            for at, own in chain:
                if at - first > _LONGEST_BLOCK:
                    yield first, at, start, own
                    first, start = at, own
            yield first, reached, start, end + own_after

    def _anchors(self, ocr: _Tokens) -> Iterator[tuple[int, int]]:
        """Tokens at which both have the same few words. Of several such places, the next one counts."""
        own, latest = self._own, (0, -1)
        for at in range(len(ocr.words) - _SEED + 1):
            if not (places := self._seeds.get(tuple(ocr.words[at : at + _SEED]))):
                continue
            expected = latest[1] + at - latest[0]
            near = max(bisect_left(places, expected) - 1, 0)
            place = min(places[near : near + 2], key=lambda place: abs(place - expected))
            is_near = place > latest[1] and abs(place - expected) <= 3 + (at - latest[0]) // 2
            if is_near or ocr.words[at : at + _SEED_TO_JUMP] == own.words[place : place + _SEED_TO_JUMP]:
                latest = at, place
                yield ocr.places[at], own.places[place]


def _continues(earlier: int, own_earlier: int, at: int, own: int) -> bool:
    gaps = at - earlier, own - own_earlier
    return gaps[1] > 0 and max(gaps) <= _LONGEST_GAP and abs(gaps[0] - gaps[1]) <= 8 + min(gaps)


def _are_alike(ocr: _Tokens, own: _Tokens) -> bool:
    is_short = max(len(ocr.keys), len(own.keys)) <= _LONGEST_BLOCK
    return is_short and Levenshtein.normalized_similarity("".join(ocr.keys), "".join(own.keys)) > 0.6


def _reach(keys: Sequence[str], own: Sequence[str]) -> tuple[int, int]:
    """How many tokens of each go on together beyond the last anchor."""
    keys, own = keys[:_LONGEST_EDGE], own[: _LONGEST_EDGE + 20]
    ends, own_ends = ([0, *accumulate(map(len, side))] for side in (keys, own))
    text, own_text = "".join(keys), "".join(own)
    best = (0.0, 0, 0)
    for count, size in enumerate(ends):
        middle = bisect_left(own_ends, size)
        for other in range(max(middle - 2, 0), min(middle + 3, len(own_ends))):
            apart = Levenshtein.distance(text[:size], own_text[: own_ends[other]])
            best = max(best, (size + own_ends[other] - 3.5 * apart, count, other))
    return best[1], best[2]


def _unequal_runs(ocr: _Tokens, first: int, last: int, own: _Tokens, start: int, end: int) -> Iterator[list[int]]:
    """What the other reading adds goes with the token before it."""
    runs: list[list[int]] = []
    at = own_at = 0
    for block in Levenshtein.editops(ocr.keys[first:last], own.keys[start:end]).as_matching_blocks():
        if (block.a, block.b) != (at, own_at):
            back = at == block.a and at > 0 and own_at > 0
            run = [first + at - back, first + block.a, start + own_at - back, start + block.b]
            # A mark or a small word may be equal by chance.
            if runs and run[0] - runs[-1][1] <= 1 and run[0] < run[1]:
                runs[-1][1], runs[-1][3] = run[1], run[3]
            elif run[0] < run[1]:
                runs.append(run)
        at, own_at = block.a + block.size, block.b + block.size
    return iter(runs)


def _changes(ocr: _Tokens, own: _Tokens, first: int, last: int, start: int, end: int) -> Iterator[Change]:
    """Cuts a run wherever a token begins at the same place in both."""
    pieces, own_pieces = ocr.pieces(first, last), own.pieces(start, end)
    text, own_text = "".join(pieces), "".join(own_pieces)
    cuts = [(first, start)]
    if len(text) < _LONGEST_RUN and _is_word_for_word(pieces, own_pieces):
        cuts += zip(range(first + 1, last), range(start + 1, end), strict=True)
    elif len(text) < _LONGEST_RUN:
        offsets = np.full(len(text) + 1, len(own_text))
        for block in Levenshtein.opcodes(text, own_text):
            steps = np.arange(block.src_end - block.src_start) * (block.tag != "delete")
            offsets[block.src_start : block.src_end] = block.dest_start + steps
        starts = {offset: at for at, offset in enumerate([0, *accumulate(map(len, own_pieces))], start)}
        for at, offset in enumerate(accumulate(map(len, pieces[:-1])), first + 1):
            own_at = starts.get(offsets[offset], starts.get(offsets[offset] - 1 if text[offset] != " " else -1))
            if own_at is not None and own_at >= cuts[-1][1] and _parts_alike(ocr, at, own, own_at, start, end):
                cuts.append((at, own_at))
    for (at, own_at), (stop, own_stop) in zip(cuts, [*cuts[1:], (last, end)], strict=True):
        if ocr.keys[at:stop] != own.keys[own_at:own_stop]:
            yield Change(at, stop, "".join(own.pieces(own_at, own_stop)))


def _is_word_for_word(pieces: Sequence[str], own: Sequence[str]) -> bool:
    """Beside garbage, letters may line up across a space by chance. A sound word must not ride along with a repair."""
    if len(pieces) != len(own) or not all(piece[0] == " " for piece in (*pieces[1:], *own[1:])):
        return False
    together = Levenshtein.distance("".join(pieces), "".join(own))
    return together > _NO_MOVED_SPACE and sum(map(Levenshtein.distance, pieces, own)) <= together + 1


def _parts_alike(ocr: _Tokens, at: int, own: _Tokens, own_at: int, start: int, end: int) -> bool:
    """Otherwise a change on one side of the cut would run two words together, or leave half a word."""
    if ocr.spaced[at] and (own_at in (start, end) or own.spaced[own_at]):
        return True
    if not is_word(ocr.texts[at]) and (own_at == end or not is_word(own.texts[own_at]) or own.spaced[own_at]):
        return bool(not ocr.spaced[at] or own_at == end or not is_word(own.texts[own_at]))
    return own_at > start and not is_word(ocr.texts[at - 1]) and ocr.keys[at - 1] == own.keys[own_at - 1]
