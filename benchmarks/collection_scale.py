"""How `hybridocr correct` scales. Needs Linux or macOS.

python benchmarks/collection_scale.py DATA memory   peak memory for 1,000 and 10,000 files
python benchmarks/collection_scale.py DATA jobs     two jobs against one; needs two idle cores
python benchmarks/collection_scale.py DATA lines    lines of newspaper ALTO a second, and 175 million of them
python benchmarks/collection_scale.py DATA garbage  time for one long token and for garbage, as they double
"""

import os
import random
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

from hybridocr.formats.files import plain_text

COLLECTION_LINES = 175_000_000


class Cost(NamedTuple):
    wall: float
    cpu: float
    megabytes: float  # of the largest process


def correct(source, jobs=1, flags=()):
    with tempfile.TemporaryDirectory() as scratch:
        command = [sys.executable, "-m", "hybridocr", "correct", "--lang", "nl", "--jobs", str(jobs), *flags]
        began = time.perf_counter()
        process = subprocess.Popen([*command, source, "-o", Path(scratch, "out")], stderr=subprocess.DEVNULL)
        _, status, usage = os.wait4(process.pid, 0)
        if status:
            sys.exit(f"hybridocr correct failed on {source}")
        unit = 2**20 if sys.platform == "darwin" else 2**10
        return Cost(time.perf_counter() - began, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / unit)


def start_up(scratch):
    (scratch / "short.txt").write_text("De rninister sprak.\n")
    return min(correct(scratch / "short.txt").cpu for _ in range(2))


def memory(data, scratch):
    """Both folders hold the same 1,000 texts, so that only the number of files differs."""
    words = " ".join(map(plain_text, sorted(data.glob("pairs/nl-novels/dev/ocr/*.txt")))).split()
    for files in 1_000, 10_000:
        (folder := scratch / str(files)).mkdir()
        for number in range(files):
            start = number % 1_000 * 10
            (folder / f"{number}.txt").write_text(" ".join(words[start : start + 10]), encoding="utf-8")
        cost = correct(folder)
        print(f"{files:,} files: {cost.megabytes:.0f} MB at most, {cost.cpu:.1f} s of CPU")


def jobs(data, scratch):
    folder = data / "raw/nl-newspapers-1870"
    start_up(scratch)
    one, two = (correct(folder, number).wall for number in (1, 2))
    print(f"one job {one:.1f} s, two jobs {two:.1f} s: {one / two:.2f} times as fast, with start-up")


def lines(data, scratch):
    folder = shutil.copytree(data / "formats/delpher_1870/alto", scratch / "alto")
    texts = list(map(plain_text, folder.iterdir()))
    count = sum(bool(line) for text in texts for line in text.split("\n"))
    seconds = -start_up(scratch) + correct(folder).cpu
    words = sum(len(text.split()) for text in texts)
    print(f"{count:,} lines, {words:,} words in {seconds:.1f} s of CPU after start-up: {count / seconds:.0f} lines/s")
    print(f"{COLLECTION_LINES:,} lines: {COLLECTION_LINES / count * seconds / 3600:.0f} core-hours")


def garbage(_, scratch):
    chance, base = random.Random(1), start_up(scratch)
    kinds = {
        "one token": ("abcdefghijklmnopqrstuvwxyz", (500_000, 1_000_000, 2_000_000)),
        "garbage": ("abcdeilmnrstuIJM0189.,;:'\"-*•■     \n", (10_000, 20_000, 40_000)),
    }
    for name, (alphabet, sizes) in kinds.items():
        for size in sizes:
            (scratch / "in.txt").write_text("".join(chance.choices(alphabet, k=size)), encoding="utf-8")
            print(f"{name}, {size:,} characters: {correct(scratch / 'in.txt').cpu - base:.1f} s of CPU after start-up")


if __name__ == "__main__":
    measures = {measure.__name__: measure for measure in (memory, jobs, lines, garbage)}
    if len(sys.argv) != 3 or sys.argv[2] not in measures:
        sys.exit(__doc__)
    with tempfile.TemporaryDirectory() as folder:
        measures[sys.argv[2]](Path(sys.argv[1]), Path(folder))
