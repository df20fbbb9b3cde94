"""Interpolated modified Kneser-Ney estimation, pruned to a size, written as ARPA. KenLM's wheels only query."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

RESERVED = ("<unk>", "<s>", "</s>")
START, END = 1, 2
_FALLBACK_DISCOUNTS = (0.0, 0.5, 1.0, 1.5)
_MERGE_AT = 8_000_000


@dataclass
class _Order:
    """The n-grams of one length. A key packs an n-gram's ids, the first in the highest bits."""

    keys: np.ndarray
    counts: np.ndarray
    adjusted: np.ndarray
    probability: np.ndarray
    kept: np.ndarray


def largest_vocabulary(order: int) -> int:
    return 1 << (63 // order)


def estimate_arpa(
    sentences: Iterable[np.ndarray], vocabulary: Sequence[str], order: int, most: int, *, repeated_only: bool = False
) -> str:
    """An ARPA model of up to about `most` n-grams. Sentences index `vocabulary`, which begins with RESERVED."""
    bits = 63 // order
    orders = _lower_orders(*_count(sentences, order, bits), order, bits, len(vocabulary))
    worth = _interpolate(orders, bits)
    if repeated_only:
        worth = [np.where(level.counts > 1, value, -np.inf) for level, value in zip(orders, worth, strict=True)]
    _prune(orders, worth, bits, most)
    return _write(orders, vocabulary, bits)


def _count(sentences: Iterable[np.ndarray], order: int, bits: int) -> tuple[np.ndarray, np.ndarray]:
    keys, counts = np.zeros(0, np.int64), np.zeros(0, np.float32)
    pending: list[np.ndarray] = []
    padding, end = np.full(order - 1, START), np.array([END])
    size = 0

    def merge() -> None:
        nonlocal keys, counts
        ids = np.concatenate(pending).astype(np.int64)
        windows = np.zeros(len(ids) - order + 1, np.int64)
        for offset in range(order):
            windows = windows << bits | ids[offset : offset + len(windows)]
        new_keys, new_counts = np.unique(windows[ids[order - 1 :] != START], return_counts=True)
        keys, counts = _sum_by_key(np.concatenate([keys, new_keys]), np.concatenate([counts, new_counts], dtype="f4"))
        pending.clear()

    for sentence in sentences:
        pending += padding, sentence, end
        size += len(sentence) + order
        if size > _MERGE_AT:
            merge()
            size = 0
    if pending:
        merge()
    return keys, counts


def _sum_by_key(keys: np.ndarray, values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    if not len(keys):
        return keys, values
    by_key = np.argsort(keys, kind="stable")
    keys = keys[by_key]
    starts = _run_starts(keys)
    return keys[starts], np.add.reduceat(values[by_key], starts)


def _run_starts(sorted_keys: np.ndarray) -> np.ndarray:
    return np.flatnonzero(np.concatenate([[True], sorted_keys[1:] != sorted_keys[:-1]]))


def _suffixes(keys: np.ndarray, length: int, bits: int) -> np.ndarray:
    return keys & ((1 << bits * length) - 1)


def _lower_orders(keys: np.ndarray, counts: np.ndarray, order: int, bits: int, symbols: int) -> list[_Order]:
    orders = []
    adjusted = counts
    for length in range(order, 1, -1):
        # Sentences were padded with several start symbols; only n-grams with one at most are real.
        real = _suffixes(keys, length - 1, bits) >> bits * (length - 2) != START
        orders.append(_Order(keys[real], counts[real], adjusted[real], np.zeros(0), np.zeros(0)))
        suffixes = _suffixes(keys, length - 1, bits)
        keys, counts = _sum_by_key(suffixes, counts)
        continuations = np.unique(suffixes, return_counts=True)[1].astype("f4")
        adjusted = np.where(keys >> bits * (length - 2) == START, counts, continuations)
    dense = np.zeros((2, symbols), np.float32)
    dense[:, keys] = counts, adjusted
    orders.append(_Order(np.arange(symbols), dense[0], dense[1], np.zeros(0), np.ones(symbols, bool)))
    return orders[::-1]


def _discounts(adjusted: np.ndarray) -> np.ndarray:
    n1, n2, n3, n4 = (int(np.count_nonzero(adjusted == count)) for count in (1, 2, 3, 4))
    discounts: Sequence[float] = _FALLBACK_DISCOUNTS
    if min(n1, n2, n3, n4) > 0:
        y = n1 / (n1 + 2 * n2)
        estimated = (0.0, 1 - 2 * y * n2 / n1, 2 - 3 * y * n3 / n2, 3 - 4 * y * n4 / n3)
        if all(0 < estimated[count] < count for count in (1, 2, 3)):  # tiny and character corpora fail this
            discounts = estimated
    return np.array(discounts, np.float32)[np.minimum(adjusted, 3).astype(np.int8)]


def _per_history(level: _Order, values: np.ndarray, bits: int) -> np.ndarray:
    """For each n-gram, the sum of `values` over the n-grams that share its history."""
    if not len(values):
        return values
    starts = _run_starts(level.keys >> bits)
    return np.repeat(np.add.reduceat(values, starts), np.diff(starts, append=len(values)))


def _interpolate(orders: list[_Order], bits: int) -> list[np.ndarray]:
    """Set each n-gram's probability; return what the likelihood of new text would lose without it."""
    worth = []
    for length, level in enumerate(orders, 1):
        discounts = _discounts(level.adjusted)
        if length == 1:
            lower = np.full(len(level.keys), 1 / (len(level.keys) - 1), np.float32)
        else:
            shorter = orders[length - 2]
            lower = shorter.probability[np.searchsorted(shorter.keys, _suffixes(level.keys, length - 1, bits))]
        total = np.maximum(_per_history(level, level.adjusted, bits), 1)
        backed_off = np.maximum(_per_history(level, discounts, bits), 1e-6) / total * lower
        level.probability = (level.adjusted - discounts) / total + backed_off
        worth.append((level.counts - 0.85) * np.log(level.probability / backed_off))
    return worth


def _prune(orders: list[_Order], worth: list[np.ndarray], bits: int, most: int) -> None:
    ranked = np.concatenate([np.zeros(0, np.float32), *worth[1:]])
    floor = np.partition(ranked, -most)[-most] if len(ranked) > most else -np.inf
    for level, value in zip(orders[1:], worth[1:], strict=True):
        level.kept = value > floor
    for length in range(len(orders), 2, -1):
        level, shorter = orders[length - 1], orders[length - 2]
        for needed in level.keys[level.kept] >> bits, _suffixes(level.keys[level.kept], length - 1, bits):
            shorter.kept[np.searchsorted(shorter.keys, needed)] = True
    for level in orders:
        level.keys, level.probability = level.keys[level.kept], level.probability[level.kept].astype(np.float64)


def _backoffs(level: _Order, longer: _Order, length: int, bits: int) -> np.ndarray:
    """Weights that give what pruning and discounting freed to the shorter history."""
    histories = np.searchsorted(level.keys, longer.keys >> bits)
    lower = level.probability[np.searchsorted(level.keys, _suffixes(longer.keys, length, bits))]
    left, left_lower = (1 - np.bincount(histories, p, len(level.keys)) for p in (longer.probability, lower))
    return np.maximum(left, 1e-7) / np.maximum(left_lower, 1e-7)


def _write(orders: list[_Order], vocabulary: Sequence[str], bits: int) -> str:
    symbols = np.array(vocabulary, object)
    lines = ["\\data\\", *(f"ngram {n}={len(level.keys)}" for n, level in enumerate(orders, 1))]
    for length, level in enumerate(orders, 1):
        shifts = range(bits * (length - 1), -1, -bits)
        ngrams = map(" ".join, zip(*(symbols[_suffixes(level.keys >> s, 1, bits)] for s in shifts), strict=True))
        logs = np.minimum(np.log10(level.probability), 0)
        if length == 1:
            logs[START] = -99
        weights = np.log10(_backoffs(level, orders[length], length, bits)) if length < len(orders) else logs * 0
        # Two decimals cost no accuracy, and the file compresses to half the size.
        rows = zip(logs.round(2).tolist(), ngrams, weights.round(2).tolist(), strict=True)
        lines += "", f"\\{length}-grams:"
        lines += (f"{log:g}\t{ngram}\t{weight:g}" if weight else f"{log:g}\t{ngram}" for log, ngram, weight in rows)
    return "\n".join([*lines, "", "\\end\\", ""])
