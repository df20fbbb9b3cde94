"""Alignment against plain sentence-to-sentence matching, and its time and memory on long books.

Usage: python benchmarks/alignment.py DATA [EMBEDDER]
"""

import os
import random
import subprocess
import sys
import tempfile
import textwrap
from pathlib import Path

from rapidfuzz import process
from rapidfuzz.distance import Levenshtein

from hybridocr.evaluation.conventions import fold
from hybridocr.formats.files import find_texts, pair_files, plain_text
from hybridocr.training.alignment.book import align_book
from hybridocr.training.alignment.embedding import Embedder
from hybridocr.training.alignment.sentences import SentenceSplitter


def sentence_to_sentence(ocr, edition):
    """Split both sides, and give each sentence of the edition the nearest one of the OCR, under the same limit."""
    splitter = SentenceSplitter(edition)
    wanted, offered = (
        {
            fold(sentence): sentence
            for paragraph in splitter.paragraphs(" ".join(text.split()))
            for sentence in paragraph
        }
        for text in (edition, ocr)
    )
    choices = list(offered)
    nearest = (
        (process.extractOne(key, choices, scorer=Levenshtein.normalized_distance, score_cutoff=0.4), sentence)
        for key, sentence in wanted.items()
    )
    return [(offered[match[0]], sentence) for match, sentence in nearest if match]


def disturbed(ocr):
    """With running heads, without every tenth page, and with blocks of five pages shuffled."""
    pages = [f"EEN VERHAAL UIT DEN OUDEN TIJD\n{page}" for n, page in enumerate(ocr.split("\f"), 1) if n % 10]
    blocks = ["\f".join(pages[start : start + 5]) for start in range(0, len(pages), 5)]
    random.Random(1).shuffle(blocks)
    return "\f".join(blocks)


def compare(title, books, methods):
    words = sum(len(edition.split()) for _, edition in books)
    for name, method in methods.items():
        pairs = [pair for ocr, edition in books for pair in method(ocr, edition)]
        folded = [(fold(ocr), fold(truth)) for ocr, truth in pairs]
        kept = sum(len(truth.split()) for _, truth in pairs) / words
        cer = sum(Levenshtein.distance(*pair) for pair in folded) / sum(len(truth) for _, truth in folded)
        lopsided = sum(abs(len(ocr) - len(truth)) >= 10 for ocr, truth in folded)
        print(f"| {title} | {name} | {kept:.1%} | {cer:.2%} | {lopsided} of {len(pairs):,} |", flush=True)


def write_long_book(data, words, folder):
    chance, paragraphs = random.Random(1), []
    with (folder / "gt.txt").open("w") as edition, (folder / "ocr.txt").open("w") as ocr:
        for file in find_texts(data / "text/nl/gutenberg"):
            for paragraph in plain_text(file).splitlines():
                if words > 0:
                    words -= len(paragraph.split())
                    paragraphs.append(paragraph)
            for paragraph in paragraphs:
                print(paragraph, file=edition)
                noisy = "".join(chance.choice("eilnc.") if chance.random() < 0.04 else sign for sign in paragraph)
                for line in textwrap.wrap(noisy, 60):
                    print(line if chance.random() > 1 / 35 else f"{line}\n\f{chance.randrange(400)} DE TITEL", file=ocr)
            paragraphs.clear()
            if words <= 0:
                return


def measure_scale(data, words):
    with tempfile.TemporaryDirectory() as name:
        write_long_book(data, words, Path(name))
        command = [sys.executable, "-m", "hybridocr", "align", "--ocr", "ocr.txt", "--gt", "gt.txt", "-o", "pairs"]
        _, status, usage = os.wait4(subprocess.Popen(command, cwd=name).pid, 0)
    if status:
        sys.exit("align failed")
    print(f"{words:,} words: {usage.ru_utime + usage.ru_stime:.1f} s of CPU, {usage.ru_maxrss / 1024:.0f} MB")


def main(data, embedder=None):
    for words in (100_000, 1_000_000):
        measure_scale(data, words)
    methods = {"sentence to sentence": sentence_to_sentence, "align": lambda *book: align_book(*book).pairs}
    if embedder:
        model = Embedder(embedder)
        methods["align --embedder"] = lambda *book: align_book(*book, model).pairs
    files = pair_files(data / "raw/nl-novel-pages", data / "pairs/nl-novels/dev/gt")
    novels = [(plain_text(ocr), plain_text(edition)) for ocr, edition in files]
    print("| OCR | method | words kept | CER of the pairs | lopsided pairs |\n|---|---|---|---|---|")
    compare("two novels", novels, methods)
    compare("the same, disturbed", [(disturbed(ocr), edition) for ocr, edition in novels], methods)
    articles = pair_files(data / "pairs/en-bln600/dev/ocr", data / "pairs/en-bln600/dev/gt")
    compare("newspapers", [tuple("\n".join(map(plain_text, side)) for side in zip(*articles, strict=True))], methods)


if __name__ == "__main__":
    main(Path(sys.argv[1]), *sys.argv[2:])
