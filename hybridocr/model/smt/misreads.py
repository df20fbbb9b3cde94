"""Whole words as the training pairs had them: how often each was misread, and as what."""

import math
from collections import defaultdict
from collections.abc import Mapping
from typing import NamedTuple

from hybridocr.model.smt.channel import Channel, Confusions
from hybridocr.model.smt.noise import REFERENCE_NOISE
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


class Misreads(NamedTuple):
    right: dict[str, float]  # how often each word was read right
    meant: dict[str, dict[str, float]]  # for each misread word, what was printed and how often
    # Those misreadings that are cheaper than their characters suggest, in nats at the channel's reference noise.
    costs: dict[str, dict[str, float]]


def estimate_misreads(words: Confusions, noise: float, channel: Channel) -> Misreads:
    found, printings = Misreads(dict(words.printed), {}, {}), defaultdict(float, words.printed)
    for (printed, read), count in words.misread.items():
        found.meant.setdefault(read, {})[printed] = count
        printings[printed] += count
    by_characters = channel.prices([read for _, read in words.misread], [printed for printed, _ in words.misread])[0]
    for ((printed, read), count), usual in zip(words.misread.items(), by_characters.tolist(), strict=True):
        rate = max(count - _DISCOUNT, count / 4) / (printings[printed] + _UNSEEN_PRINTINGS)
        cost = max(-math.log(rate * REFERENCE_NOISE / noise), 1.0)
        if cost < usual or any(map(str.isdigit, read + printed)):
            found.costs.setdefault(read, {})[printed] = cost
    return found
