"""Accuracy, damage, speed and memory with neural models: the tables in docs/neural.md.

    python benchmarks/neural.py DATA SET... [--every N] [--with OPTION=VALUE[,OPTION=VALUE]]...

Each --with is a row beside the default, such as neural=1 or preset=intersect,masked_lm=robbert. A row runs in a new
process on one thread, on every Nth document of DATA/pairs/SET/dev, and its speed is words per second of CPU time.
"""

import argparse
import multiprocessing
import os
import resource
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from accuracy import read_set

from hybridocr import Corrector
from hybridocr.evaluation.counts import Counts, count_errors


def measure(arguments: argparse.Namespace, name: str, options: dict[str, str]) -> str:
    texts, corrector = read_set(arguments.data, name)[:: arguments.every], Corrector(name[:2], **options)
    corrector.correct("Tlie qnick w0rd, a sarnple.")
    start_up = time.process_time()
    outputs = [corrector.correct(ocr).text for ocr, _ in texts]
    seconds = time.process_time() - start_up
    total = sum((count_errors(ocr, out, truth) for (ocr, truth), out in zip(texts, outputs, strict=True)), Counts())
    cuts = (
        f"{1 - after / before:.1%}" if before else "-"
        for before, after in (
            (total.word_errors_before, total.word_errors_after),
            (total.character_errors_before, total.character_errors_after),
        )
    )
    harm = f"{1e4 * total.broken / total.right_before:.1f} | {1e4 * total.marks_broken / total.marks_right_before:.1f}"
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    costs = f"{total.words / seconds:,.0f} | {start_up:.0f} s | {megabytes:,.0f} MB"
    return f"{' | '.join(cuts)} | {harm} | {costs}"


def main(arguments: argparse.Namespace) -> None:
    os.environ["OMP_NUM_THREADS"] = os.environ["RAYON_NUM_THREADS"] = "1"
    print("| Set | With | Word errors cut | Character errors cut | Broken | Marks | Words/s | Start-up | Memory |")
    for name in arguments.sets:
        for row in "", *arguments.rows:
            options = dict(setting.split("=", 1) for setting in row.split(",") if setting)
            with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
                print(f"| {name} | {row} | {pool.submit(measure, arguments, name, options).result()} |", flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("sets", nargs="+")
    parser.add_argument("--with", dest="rows", action="append", default=[])
    parser.add_argument("--every", type=int, default=1)
    main(parser.parse_args())
