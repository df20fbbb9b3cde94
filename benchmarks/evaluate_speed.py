"""CPU time of `hybridocr evaluate` on one book-length document, with the OCR and one system.

    python benchmarks/evaluate_speed.py DATA

DATA holds pairs/SET/train/{ocr,gt}. A set's documents are joined, repeated if need be, up to 100,000 words.
"""

import os
import subprocess
import sys
import tempfile
from itertools import cycle
from pathlib import Path

WORDS = 100_000


def write_book(split: Path, folder: Path) -> None:
    truths, ocrs, words = [], [], 0
    for file in cycle(sorted((split / "gt").iterdir())):
        truths.append(file.read_text(encoding="utf-8"))
        ocrs.append((split / "ocr" / file.name).read_text(encoding="utf-8"))
        words += len(truths[-1].split())
        if words >= WORDS:
            break
    # The system repairs every other document.
    system = [pair[number % 2] for number, pair in enumerate(zip(ocrs, truths, strict=True))]
    for name, texts in {"gt": truths, "ocr": ocrs, "system": system}.items():
        (folder / f"{name}.txt").write_text("\n".join(texts), encoding="utf-8")


def main(data: Path) -> None:
    for name in "nl-novels", "en-bln600", "nl-1600s":
        with tempfile.TemporaryDirectory() as folder:
            write_book(data / "pairs" / name / "train", Path(folder))
            command = [
                sys.executable,
                "-m",
                "hybridocr",
                "evaluate",
                "--gt",
                "gt.txt",
                "--ocr",
                "ocr.txt",
                "system.txt",
            ]
            before = os.times()
            lines = subprocess.check_output(command, cwd=folder, encoding="utf-8").splitlines()
            after = os.times()
        seconds = after.children_user + after.children_system - before.children_user - before.children_system
        cer = next(line.split()[2] for line in lines if line.startswith("CER"))
        print(f"{name}: {lines[0]}, OCR at {cer}% CER: {seconds:.1f} s of CPU")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
