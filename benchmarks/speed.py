"""Time and memory of `hybridocr correct` on one core: start-up, growth with size, and the peers in the same run.

    python benchmarks/speed.py DATA [PEER_COMMAND...]

DATA holds pairs/ and text/. A peer command gets LANG, INPUT_DIR and OUTPUT_DIR appended, and prints its words a second.
"""

import gzip
import os
import shlex
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from itertools import count
from pathlib import Path

from hybridocr.training.synth.noise import NoiseEngine

_RUNS = count()


def measure(lang: str, source: Path, scratch: Path, *options: str) -> tuple[float, float]:
    """Wall seconds and peak megabytes."""
    output = scratch / f"out-{next(_RUNS)}"
    command = ["hybridocr", "correct", "--lang", lang, "--jobs", "1", *options, str(source), "-o", str(output)]
    start = time.perf_counter()
    _, status, usage = os.wait4(subprocess.Popen(command, stderr=subprocess.DEVNULL).pid, 0)
    if status:
        sys.exit(f"failed: {shlex.join(command)}")
    return time.perf_counter() - start, usage.ru_maxrss / 1024


def report(name: str, lang: str, source: Path, scratch: Path, *options: str) -> None:
    start_up = min(measure(lang, scratch / "short.txt", scratch, *options)[0] for _ in range(2))
    seconds, megabytes = measure(lang, source, scratch, *options)
    files = source.glob("*.txt") if source.is_dir() else [source]
    words = sum(len(file.read_text("utf-8").split()) for file in files)
    print(f"| {name} | {words / (seconds - start_up):,.0f} | {start_up:.1f} s | {megabytes:.0f} MB |", flush=True)


def long_texts(data: Path, scratch: Path) -> dict[str, Path]:
    """Dutch books with 0.5% of their characters misread."""
    books = sorted((data / "text" / "nl" / "gutenberg").glob("*.gz"))[:16]
    running = "\n".join(gzip.decompress(book.read_bytes()).decode() for book in books).split(" ")
    engine, files = NoiseEngine.for_model("nl"), {}
    for name, words, separator in (
        ("100,000 words", 100_000, "\n"),
        ("100,000 words, no line breaks", 100_000, " "),
        ("1,000,000 words", 1_000_000, "\n"),
    ):
        files[name] = scratch / f"{len(files)}.txt"
        text = engine.corrupt(" ".join(running[:words]), 0.005, 1)
        files[name].write_text(text.replace("\n", separator), "utf-8")
    return files


def main(data: Path, peers: list[str], scratch: Path) -> None:
    (scratch / "short.txt").write_text("De rninister sprak.\n")
    print("| input | words a second | start-up | peak memory |")
    for name in "nl-novels", "en-bln600":
        folder = data / "pairs" / name / "dev" / "ocr"
        report(name, name[:2], folder, scratch)
        report(f"{name}, --preset light", name[:2], folder, scratch, "--preset", "light")
        for peer in peers:
            output = subprocess.check_output([*shlex.split(peer), name[:2], folder, scratch / "peer"], text=True)
            print(f"| {name}, {peer.split()[-1]} | {float(output.split()[-1]):,.0f} | | |", flush=True)
    # In another process, since a child's peak memory starts at its parent's.
    with ProcessPoolExecutor(1) as pool:
        files = pool.submit(long_texts, data, scratch).result()
    for name, file in files.items():
        report(name, "nl", file, scratch)


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    with tempfile.TemporaryDirectory() as folder:
        main(Path(sys.argv[1]), sys.argv[2:], Path(folder))
