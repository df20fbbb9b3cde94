"""Sentence splitting with nltk's Punkt, trained on the text at hand, so that nothing is downloaded."""

import re
from collections.abc import Iterator

_TRAINING_CHARACTERS = 200_000
# A line break after anything but the end of a sentence is taken for wrapping.
_PARAGRAPH_END = re.compile(r"""(?<=[.!?…"'”“’«»])[^\S\n]*\n\s*|\n[^\S\n]*\n\s*|\f""")
# Initials and titles without a vowel (Mr., St.), which Punkt misses in a small sample.
_TITLE = re.compile(r"\b[A-Z][b-df-hj-np-tv-xz]{0,2}\.$")
_PLAIN_STOP = re.compile(r"([^\W\d_]{2,})[.!?][ \"]")
_CLOSING_QUOTES = re.compile(r"[”“’«»]+(?=\s|$)")


class SentenceSplitter:
    def __init__(self, sample: str) -> None:
        """Learn the abbreviations of the text that `sample` is taken from."""
        from nltk.tokenize.punkt import PunktSentenceTokenizer, PunktTrainer

        trainer = PunktTrainer()
        try:
            trainer.train(sample[:_TRAINING_CHARACTERS])
        except (ValueError, ZeroDivisionError):  # Punkt's statistics are undefined for a few repeated words
            trainer = PunktTrainer()
        learnt = trainer.get_params()
        doubtful = learnt.abbrev_types | {first for first, _ in learnt.collocations}

        class Punkt(PunktSentenceTokenizer):
            def text_contains_sentbreak(self, text: str) -> bool:
                # Most stops follow an ordinary word, and need none of Punkt's slow annotation.
                plain = _PLAIN_STOP.match(text)
                return bool(plain and plain[1].lower() not in doubtful) or super().text_contains_sentbreak(text)

        self._punkt = Punkt(learnt)

    def paragraphs(self, text: str) -> Iterator[list[str]]:
        """The sentences of each paragraph, with single spaces. No other character is changed or lost."""
        for paragraph in _PARAGRAPH_END.split(text):
            if words := paragraph.split():
                yield self._sentences(" ".join(words))

    def _sentences(self, paragraph: str) -> list[str]:
        # Punkt keeps only ASCII quotes with the sentence they close, so it is shown those, at the same offsets.
        plain = _CLOSING_QUOTES.sub(lambda quotes: '"' * len(quotes[0]), paragraph)
        ends = [end for _, end in self._punkt.span_tokenize(plain) if _may_end(paragraph, end)]
        pieces = (paragraph[start:end].strip() for start, end in zip([0, *ends], [*ends, None], strict=True))
        return [piece for piece in pieces if piece]


def _may_end(paragraph: str, end: int) -> bool:
    speech_goes_on = paragraph[end - 1] != "." and paragraph[end + 1 : end + 2].islower()
    return paragraph[end : end + 1] == " " and not speech_goes_on and not _TITLE.search(paragraph, end - 4, end)
