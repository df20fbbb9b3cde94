"""Candidates for one word read as two or three, perhaps with marks that were a letter or a hyphen."""

from collections.abc import Iterator

from hybridocr.decide.candidates import Candidate, Proposer
from hybridocr.decide.guesses import Guess
from hybridocr.lexicon.lexicon import CASELESS
from hybridocr.rules.units import ATTACHED, BLOCK, LINE
from hybridocr.tokens import is_word

_LOST_HYPHEN_COST, _SPECK_AT_BREAK_COST = 3.5, 1.0
_MOST_WORDS, _MOST_MARKS, _LONGEST = 3, 2, 26
_SCRAP_COST, _LONGEST_SCRAP = 6.0, 4
_RARE, _NOISY = 1e-6, 0.7


def propose_merges(proposer: Proposer, *, across_lines: bool, searches: bool) -> list[Candidate]:
    return list(_Merger(proposer, across_lines, searches).candidates())


class _Merger:
    def __init__(self, proposer: Proposer, across_lines: bool, searches: bool) -> None:
        self._proposer, self._across_lines, self._searches = proposer, across_lines, searches
        self._units, self._lexicon, self._guesser = proposer.units, proposer.scorer.lexicon, proposer.guesser
        self._merged: dict[tuple[str, bool], list[Guess]] = {}

    def candidates(self) -> Iterator[Candidate]:
        units, trie = self._units, self._lexicon.trie
        texts, gaps = units.texts, units.gaps
        # For each word: its form, its node in the trie, and whether it looks like a fragment.
        facts: dict[str, tuple[str, int, int]] = {}
        for text in set(texts):
            word = self._lexicon.word(text)
            if word.shape != CASELESS:
                is_odd = not word.listed or (word.typical < _RARE and len(text) < 5)
                facts[text] = (
                    word.form,
                    trie.walk(word.form),
                    is_odd and not (len(text) > 7 and self._lexicon.accepts(text)),
                )
        for first, text in enumerate(texts):
            if text not in facts:
                continue
            _, node, odd = facts[text]
            last = first + 1
            if gaps[last] == ATTACHED and gaps[last + 1] != ATTACHED and texts[last] in "-.,":
                yield from self._around_scrap(first, node)
            for words in range(2, _MOST_WORDS + 1):
                start = last
                while gaps[last] != BLOCK and not units.is_word[last] and last - start < _MOST_MARKS:
                    last += 1
                if gaps[last] == BLOCK or texts[last] not in facts:
                    break
                form, _, also_odd = facts[texts[last]]
                last, odd = last + 1, odd + also_odd
                node = trie.walk(form, node) if node >= 0 else -1
                across = gaps[start] == LINE if last == start + 1 else LINE in gaps[start:last]
                if node < 0 and not odd and not across:
                    break
                if last > start + 1 and (
                    words > 2 or gaps[start] != ATTACHED or (last > start + 2 and not any(gaps[start:last]))
                ):
                    break
                if across and (not self._across_lines or words > 2):
                    break
                is_entry = node >= 0 and trie.row("", node) >= 0
                if (is_entry or odd >= words - 1 or (across and last > start + 1)) and units.is_free(first, last):
                    yield from self._place(first, last, across, odd >= words - 1)

    def _around_scrap(self, first: int, node: int) -> Iterator[Candidate]:
        """A broken word with a scrap of the next column between its halves."""
        units, trie = self._units, self._lexicon.trie
        for tail in range(first + 3, min(first + 3 + _MOST_MARKS, len(units))) if node >= 0 else ():
            scrap, gaps = units.texts[first + 2 : tail], units.gaps[first + 1 : tail + 1]
            if sum(map(len, scrap)) > _LONGEST_SCRAP or BLOCK in gaps or (LINE in gaps and not self._across_lines):
                return
            if units.gaps[tail] and len(units.texts[tail]) > 1 and trie.row(units.texts[tail], node) >= 0:
                closed = units.texts[first] + units.texts[tail]
                if any(map(is_word, scrap)) and self._lexicon.word(closed).listed and units.is_free(first, tail + 1):
                    cost = _SCRAP_COST + _LOST_HYPHEN_COST * (units.texts[first + 1] != "-")
                    read = units.joined(first, tail + 1)
                    yield Candidate(first, tail + 1, read, closed, "spaces", cost, 1, cost + self._proposer.surcharge)

    def _place(self, first: int, last: int, across: bool, is_odd: bool) -> Iterator[Candidate]:
        read = self._units.joined(first, last)
        if (read, across) not in self._merged:
            self._merged[read, across] = self._guesses(first, last, read, across, is_odd)
        for guess in self._merged[read, across]:
            if (text := self._proposer.spelling.styled(read, guess.text)) is not None:
                cost = guess.cost + self._proposer.surcharge * guess.confusions
                yield Candidate(first, last, read, text, "spaces", guess.cost, guess.confusions, cost)

    def _guesses(self, first: int, last: int, read: str, across: bool, is_odd: bool) -> list[Guess]:
        units, proposer, channel = self._units, self._proposer, self._guesser.channel
        closed = "".join(units.texts[at] for at in range(first, last) if units.is_word[at])
        # In text that has lost its lines, a mark and a space may be what is left of a break.
        is_break = across or (not units.is_word[first + 1] and " " in read and self._proposer.surcharge < _NOISY)
        hyphenated = is_break and units.texts[first + 1] == "-"
        guesses = []
        if self._lexicon.trie.row(closed.lower()) >= 0 or hyphenated or (is_odd and len(closed) > 7):
            word = self._lexicon.word(closed)
            # Two good words are not a broken compound unless a hyphen says so.
            if word.listed or (word.accepted and (is_odd or hyphenated)):
                guesses.append(Guess(closed, *channel.price(read, closed)))
        if (is_odd or hyphenated) and self._searches and len(read) < _LONGEST:
            limit = round(sum(map(self._best_alone, range(first, last))) + 2 - max(proposer.surcharge, 0))
            found = self._guesser.for_merge(closed if hyphenated else read, limit)
            guesses += (Guess(text, *channel.price(read, text)) for text in found if text != closed)
        if is_break:  # what parts the word is a hyphen, lost or misread
            parting = _LOST_HYPHEN_COST + _SPECK_AT_BREAK_COST * (
                max(last - first - 3, 0) + 2 * (not across and not hyphenated)
            )
            priced = ((guess, channel.price(closed, guess.text)) for guess in guesses)
            guesses = [min(guess, Guess(guess.text, parting + cost, count + 1)) for guess, (cost, count) in priced]
        prior = proposer.scorer.prior
        ceiling = sum(map(prior, units.texts[first:last])) + proposer.hopeless / 2 if guesses else 0
        return [
            guess
            for guess in guesses
            if guess.cost + proposer.surcharge * guess.confusions + prior(guess.text) < ceiling
        ]

    def _best_alone(self, at: int) -> float:
        """The cost of a unit's best reading on its own, which a merge has to rival."""
        text, own_cost = self._units.texts[at], self._guesser.own_cost
        if not self._units.is_word[at] or self._lexicon.word(text).listed:
            return own_cost(text)
        guesses = self._proposer.guesses(self._proposer.chunk(at))[:1]
        return min([own_cost(text), *(guess.cost + sum(map(own_cost, guess.text.split())) for guess in guesses)])
