"""OCR beside its ground truth, lined up character by character."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
from rapidfuzz.distance import Levenshtein

from hybridocr.text.tokens import DASHES, QUOTES, running_text

# One character for one, so that offsets hold.
_STYLES = str.maketrans(dict.fromkeys(QUOTES, "'") | dict.fromkeys(DASHES, "-"))
_LOOSE_MARK = re.compile(r" (?=[.,;:!?)])")
_FRAKTUR_I = re.compile(r"\bJ(?=[b-df-hk-np-tv-z])")
_LONGEST_CHUNK = 40
_FEWEST_DOCUMENTS, _LONGEST_DOCUMENT = 12, 40_000
_HELD_BACK_SHARE, _MOST_HELD_BACK = 0.08, 25_000


@dataclass
class Pair:
    name: str
    ocr: str
    truth: str
    # Its truth is part of the clean text, so it teaches confusions but no words.
    drawn_from_text: bool = False
    # Its errors were sampled from the confusions, so it teaches only the gate.
    sampled: bool = False
    synthetic: bool = False

    @property
    def words(self) -> int:
        return len(self.truth.split())

    @property
    def is_made(self) -> bool:
        """From clean text, and so no sample of a real collection."""
        return self.sampled or self.synthetic or self.drawn_from_text


def opcodes(old: Sequence[str], new: Sequence[str]) -> list[tuple[str, int, int, int, int]]:
    # With a hint rapidfuzz searches a band, so a book takes a second.
    blocks = Levenshtein.opcodes(old, new, score_hint=64)
    return [(block.tag, block.src_start, block.src_end, block.dest_start, block.dest_end) for block in blocks]


def project(ocr: str, truth: str) -> tuple[np.ndarray, np.ndarray]:
    """For each offset in the OCR, the offset in the truth, and whether the characters there agree."""
    offsets, agrees = np.full(len(ocr) + 1, len(truth)), np.zeros(len(ocr) + 1, bool)
    for tag, start, end, truth_start, _ in opcodes(ocr.translate(_STYLES), truth.translate(_STYLES)):
        offsets[start:end] = truth_start if tag == "delete" else np.arange(truth_start, truth_start + end - start)
        agrees[start:end] = tag == "equal"
    return offsets, agrees


def chunks(pair: Pair, frequencies: Mapping[str, float]) -> Counter[tuple[str, str]]:
    """How often each word, or few words, was read in each way: (read, printed)."""
    found = Counter(side_by_side(pair))
    return Counter({chunk: count for chunk, count in found.items() if _is_credible(*chunk, frequencies)})


def side_by_side(pair: Pair) -> Iterator[tuple[str, str]]:
    """What was read and what was printed, cut at each space that both have."""
    ocr, truth = (_LOOSE_MARK.sub("", " ".join(running_text(text).split())) + " " for text in (pair.ocr, pair.truth))
    offsets, agrees = project(ocr, truth)
    printed = list(truth)
    for match in re.finditer(f"[-{re.escape(QUOTES + DASHES)}]", ocr):  # the transcriber's style is no misreading
        if agrees[match.start()]:
            printed[offsets[match.start()]] = match[0]
    truth = "".join(printed)
    start = truth_start = 0
    for match in re.finditer(" ", ocr):
        if agrees[end := match.start()]:
            read = ocr[start:end]
            yield read, _with_habits_of(read, truth[truth_start : offsets[end]])
            start, truth_start = end + 1, offsets[end] + 1


def without_habits(text: str) -> str:
    """Some transcribers write ss for ß, and J for the one letter that Fraktur has for I and J."""
    return _FRAKTUR_I.sub("I", text.replace("ß", "ss"))


def _with_habits_of(read: str, printed: str) -> str:
    if read != printed:
        if ("ß" in read) != ("ß" in printed) and "ss" in read + printed:
            printed = printed.replace("ss", "ß") if "ß" in read else printed.replace("ß", "ss")
        if _FRAKTUR_I.match(printed):
            printed = (read[0] if read[:1] == "J" else "I") + printed[1:]
        elif _FRAKTUR_I.match(read) and printed[:1] == "I":
            printed = "J" + printed[1:]
    return printed


def _is_credible(read: str, printed: str, frequencies: Mapping[str, float]) -> bool:
    """Not where the texts differ altogether, and not the transcription's own slips."""
    if read == printed:
        return len(read) <= _LONGEST_CHUNK
    distance = Levenshtein.distance(read, printed)
    if max(len(read), len(printed)) > _LONGEST_CHUNK or distance > 1 + 0.55 * len(printed):
        return False
    if abs(len(read) - len(printed)) > 4 or (distance > 2 and read.lower() == printed.lower()):
        return False
    seen, meant = (frequencies.get(text.strip(".,;:!?").lower(), 0.0) for text in (read, printed))
    return not (len(read) > 3 and seen > 2e-5 and meant < 1e-7 and " " not in printed)


def documents(pairs: list[Pair]) -> list[Pair]:
    """Enough documents to cross-validate, and none too long to read at once."""
    longest = max(min(sum(pair.words for pair in pairs) // _FEWEST_DOCUMENTS, _LONGEST_DOCUMENT), 20)
    if len(pairs) >= _FEWEST_DOCUMENTS:
        longest = _LONGEST_DOCUMENT
    return [
        piece for pair in pairs for piece in (cut(pair, pair.words // longest + 1) if pair.words > longest else [pair])
    ]


def hold_back(pairs: list[Pair], words: int) -> list[Pair]:
    """Takes the documents for the final measurement out of the list."""
    wanted = min(max(_HELD_BACK_SHARE * words, 1500), _MOST_HELD_BACK)
    held: list[Pair] = []
    for pair in list(pairs):
        if sum(each.words for each in held) + pair.words <= wanted:
            held.append(pair)
    held = held or sorted(pairs, key=lambda pair: pair.words)[:1]
    pairs[:] = [pair for pair in pairs if not any(pair is each for each in held)]
    return held


def cut(pair: Pair, pieces: int) -> Iterator[Pair]:
    """Pieces of about the same size, so that one book can be cross-validated."""
    offsets, agrees = project(pair.ocr.replace("\n", " "), pair.truth.replace("\n", " "))
    spaces = [match.start() for match in re.finditer(r"(?<=[\w.,])\s", pair.ocr) if agrees[match.start()]]
    ends = sorted({spaces[len(spaces) * piece // pieces] for piece in range(1, pieces) if spaces} | {len(pair.ocr)})
    for number, (start, end) in enumerate(zip([0, *ends], ends, strict=False)):
        truth = pair.truth[offsets[start] if start else 0 : offsets[end]]
        yield replace(pair, name=f"{pair.name}#{number}", ocr=pair.ocr[start:end], truth=truth)
