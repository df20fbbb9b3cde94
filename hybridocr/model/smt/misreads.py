"""Whole words as the training pairs had them: how often each was misread, and as what."""

import math
from collections import defaultdict
from collections.abc import Mapping

from hybridocr.model.smt.channel import REFERENCE_NOISE, Confusions
from hybridocr.text.tokens import TOKEN, is_word

LONGEST_WORD = 40
# A long string that was seen once will not be seen again.
_SHORT, _SEEN_AGAIN, _FAINTEST = 5, 1.2, 0.3
_UNSEEN_PRINTINGS, _DISCOUNT = 5.0, 0.5


def count_words(chunks: Mapping[tuple[str, str], float]) -> Confusions:
    """From how often each (read, printed) occurs, marks and all. `printed` counts the words that were read right."""
    words = Confusions()
    for (read, printed), count in chunks.items():
        tokens = TOKEN.findall(read)
        cores = [at for at, token in enumerate(tokens) if is_word(token)]
        if len(cores) != 1 or " " in read:
            continue
        core, lead, trail = tokens[cores[0]], "".join(tokens[: cores[0]]), "".join(tokens[cores[0] + 1 :])
        meant = printed.removeprefix(lead).removesuffix(trail)
        if core in TOKEN.findall(printed) and " " not in printed:
            words.printed[core] += count
        elif printed == lead + meant + trail and is_word(meant) and is_word(meant[-1]):
            words.misread[meant, core] += count
    return words


def worth_keeping(words: Confusions) -> Confusions:
    kept = Confusions()
    kept.misread |= {pair: n for pair, n in words.misread.items() if n >= _least_count(pair[1])}
    confused = {text for pair in kept.misread for text in pair}
    kept.printed |= {text: n for text, n in words.printed.items() if text in confused or n >= _SEEN_AGAIN}
    return kept


def _least_count(read: str) -> float:
    return _FAINTEST if len(read) <= _SHORT else _SEEN_AGAIN


class Misreads:
    def __init__(self, words: Confusions, noise: float) -> None:
        self._scale = REFERENCE_NOISE / noise
        self.right = dict(words.printed)
        self.meant: dict[str, dict[str, float]] = {}  # for each misread word, what was printed and how often
        self._printed = defaultdict(float, self.right)
        for (printed, read), count in words.misread.items():
            self.meant.setdefault(read, {})[printed] = count
            self._printed[printed] += count

    def cost(self, read: str, printed: str) -> float:
        """Of a misreading that was seen, in nats at the channel's reference noise."""
        count = self.meant[read][printed]
        rate = max(count - _DISCOUNT, count / 4) / (self._printed[printed] + _UNSEEN_PRINTINGS)
        return max(-math.log(rate * self._scale), 1.0)
