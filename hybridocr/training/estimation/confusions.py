"""Counts a document's confusions, and the phrase pairs around them."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

from rapidfuzz.distance import Levenshtein

from hybridocr.model.smt.alignment import LONGEST
from hybridocr.model.smt.channel import Confusion, Confusions, estimate_channel
from hybridocr.model.smt.misreads import count_words
from hybridocr.model.smt.phrase_table import Phrase
from hybridocr.training.pairs import opcodes

Chunks = Counter[tuple[str, str]]
Segments = Mapping[tuple[str, str], list[Confusion]]

# A document noisier than this counts for less, or a few pages of blackletter would speak for all print.
_FULL_WEIGHT_UP_TO = 0.05
_ROUNDS = 2
_LONGEST_PHRASE = 4
_RAREST_PHRASE, _MOST_OPTIONS = 1.5, 8


@dataclass
class Lessons:
    """What pairs teach the channel and the decoder. Phrases are keyed (read, printed)."""

    confusions: Confusions = field(default_factory=Confusions)
    phrases: defaultdict[tuple[str, str], float] = field(default_factory=lambda: defaultdict(float))
    words: Confusions = field(default_factory=Confusions)

    def add(self, other: "Lessons", weight: float = 1.0) -> None:
        self.confusions.add(other.confusions, weight)
        self.words.add(other.words, weight)
        for phrase, count in other.phrases.items():
            self.phrases[phrase] += weight * count

    @property
    def errors(self) -> float:
        return sum(self.confusions.misread.values())


def weighted(chunks: Chunks) -> dict[tuple[str, str], float]:
    errors = sum(Levenshtein.distance(*chunk) * count for chunk, count in chunks.items())
    noise = errors / max(sum((len(printed) + 1) * count for (_, printed), count in chunks.items()), 1)
    weight = (_FULL_WEIGHT_UP_TO / max(noise, _FULL_WEIGHT_UP_TO)) ** 0.6
    return {chunk: weight * count for chunk, count in chunks.items()}


def segment(chunks: Mapping[tuple[str, str], float], known: Confusions) -> Segments:
    """Cuts each misread chunk into confusions, by Viterbi training from plain Levenshtein alignments."""
    misread = [chunk for chunk in chunks if chunk[0] != chunk[1]]
    confusions = Confusions(printed=_printed(chunks))
    for chunk in misread:
        for confusion, share in _first_guesses(*chunk):
            confusions.misread[confusion] += share * chunks[chunk]
    segments: dict[tuple[str, str], list[Confusion]] = {}
    for _ in range(_ROUNDS):
        confusions.add(known)
        channel = estimate_channel(confusions)
        segments = {chunk: channel.segments(*chunk) for chunk in misread}
        confusions = count_confusions(chunks, segments)
    return segments


def count_confusions(chunks: Mapping[tuple[str, str], float], segments: Segments) -> Confusions:
    confusions = Confusions(printed=_printed(chunks))
    for chunk, count in chunks.items():
        for printed, read in segments.get(chunk, ()):
            if printed != read:
                confusions.misread[printed, read] += count
    return confusions


def learn(chunks: Mapping[tuple[str, str], float], segments: Segments) -> Lessons:
    lessons = Lessons(count_confusions(chunks, segments), words=count_words(chunks))
    for chunk, count in chunks.items():
        pieces = [(" ", " "), *(segments.get(chunk) or zip(chunk[1], chunk[0], strict=True)), (" ", " ")]
        # The decoder sees rare words, so a common one must not outvote them.
        damped = min(count, count**0.5)
        for start in range(len(pieces)):
            read = printed = ""
            for more_printed, more_read in pieces[start : start + _LONGEST_PHRASE]:
                read, printed = read + more_read, printed + more_printed
                if 0 < len(read) <= _LONGEST_PHRASE and printed:
                    lessons.phrases[read, printed] += damped
    return lessons


def _printed(chunks: Mapping[tuple[str, str], float]) -> defaultdict[str, float]:
    texts: defaultdict[str, float] = defaultdict(float)
    for (_, printed), count in chunks.items():
        texts[printed + " "] += count
    counts: defaultdict[str, float] = defaultdict(float)
    for text, count in texts.items():
        counts[""] += count * len(text)
        for length in range(1, LONGEST + 1):
            for start in range(len(text) - length + 1):
                counts[text[start : start + length]] += count
    return counts


def _first_guesses(read: str, printed: str) -> Iterable[tuple[Confusion, float]]:
    """Each run of differences as a whole and in parts; a lost or added character also with its neighbours."""
    runs: list[list[int]] = []
    for tag, start, end, read_start, read_end in opcodes(printed, read):
        if tag != "equal" and runs and runs[-1][1] == start and runs[-1][3] == read_start:
            runs[-1][1], runs[-1][3] = end, read_end
        elif tag != "equal":
            runs.append([start, end, read_start, read_end])
    for start, end, read_start, read_end in runs:
        was, became = printed[start:end], read[read_start:read_end]
        if len(was) == len(became):
            yield from ((pair, 1.0) for pair in zip(was, became, strict=True))
            if len(was) == 2:
                yield (was, became), 0.3
        elif was and became:
            if max(len(was), len(became)) <= LONGEST:
                yield (was, became), 1.0
        else:
            yield from (((character, "") if was else ("", character), 0.6) for character in was + became)
            before, after = printed[start - 1 : start], printed[end : end + 1]
            for confusion in (before + was, before + became), (was + after, became + after):
                if len(was + became) == 1 and all(confusion) and " " not in was + became:
                    yield confusion, 0.4


def phrase_table(lessons: Lessons) -> list[Phrase]:
    """Moses' four scores: p(read|printed), its lexical weight, p(printed|read), and its lexical weight."""
    of_read: defaultdict[str, float] = defaultdict(float)
    of_printed: defaultdict[str, float] = defaultdict(float)
    options = defaultdict(list)
    for (read, printed), count in lessons.phrases.items():
        of_read[read] += count
        of_printed[printed] += count
        if read != printed and count >= _RAREST_PHRASE and _within_a_word(read, printed):
            options[read].append((count, printed))
    characters = {read for read in of_read if len(read) == 1} | {" "}

    def lexical(read: str, printed: str) -> tuple[float, float]:
        forward = backward = 1.0
        for tag, start, end, read_start, read_end in opcodes(printed, read):
            if tag in ("equal", "replace"):
                for was, became in zip(printed[start:end], read[read_start:read_end], strict=True):
                    count = lessons.phrases.get((became, was), 0.0) + (1.0 if was == became else 0.1)
                    forward *= count / (of_printed.get(was, 0.0) + 1)
                    backward *= count / (of_read.get(became, 0.0) + 1)
            else:
                for was in printed[start:end]:
                    lost = lessons.confusions.misread.get((was, ""), 0.0) + 0.5
                    forward *= lost / (lessons.confusions.printed.get(was, 0.0) + 200)
                for became in read[read_start:read_end]:
                    added = lessons.confusions.misread.get(("", became), 0.0) + 0.5
                    backward *= min(added / (of_read.get(became, 0.0) + 200), 1.0)
        return forward, backward

    table = []
    for read in sorted(characters | set(options)):
        unchanged = lessons.phrases.get((read, read), 0.0)
        for count, printed in [(unchanged, read), *sorted(options.get(read, ()), reverse=True)[:_MOST_OPTIONS]]:
            smoothed = count + 1 if printed == read else count - 0.5
            forward, backward = lexical(read, printed)
            totals = of_printed.get(printed, 0.0), of_read.get(read, 0.0)
            scores = smoothed / (totals[0] + 1), forward, smoothed / (totals[1] + 1), backward
            table.append(Phrase(read, printed, scores, (*totals, count)))
    return table


def _within_a_word(read: str, printed: str) -> bool:
    """The decoder reads one word at a time; splits and merges are the lexicon search's."""
    same_edges = (read[0] == " ") == (printed[0] == " ") and (read[-1] == " ") == (printed[-1] == " ")
    return same_edges and " " not in read.strip() + printed.strip() and all(map(str.isprintable, read + printed))


def lessons_of(confusions: Confusions, phrases: Sequence[Phrase]) -> Lessons:
    """What a stored model knows, as counts that new ones can be added to."""
    counts = {(phrase.read, phrase.printed): phrase.counts[2] for phrase in phrases if len(phrase.counts) > 2}
    return Lessons(confusions, defaultdict(float, counts))
