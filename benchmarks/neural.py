"""Accuracy, damage, speed and memory with neural models: the tables in docs/neural.md.

    python benchmarks/neural.py DATA SET... [--every N] [--bfloat16] [--with OPTION=VALUE[,OPTION=VALUE]]...

Each --with is a row beside the default, such as reranker=model.gguf or preset=intersect,masked_lm=FOLDER/masked. Small
models come from benchmarks/neural_models.py. A row runs in a new process on one thread, on DATA/pairs/SET/dev, and its
speed is words per second of CPU time. --bfloat16 multiplies a reranker's matrices in that type, which takes half the
time on some processors.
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


def multiply_in_bfloat16(corrector: Corrector) -> None:
    import torch

    for layer in corrector._networks._loaded["--reranker"].model.modules():
        if isinstance(layer, torch.nn.Linear) and layer.bias is None:
            weight = layer.weight.detach().bfloat16()
            layer.forward = lambda x, weight=weight: torch.nn.functional.linear(x.bfloat16(), weight).float()


def measure(arguments: argparse.Namespace, name: str, options: dict[str, str]) -> str:
    texts, corrector = read_set(arguments.data, name)[:: arguments.every], Corrector(name[:2], **options)
    if arguments.bfloat16 and "reranker" in options:
        multiply_in_bfloat16(corrector)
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
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    costs = f"{total.words / seconds:,.0f} | {start_up:.0f} s | {megabytes:,.0f} MB"
    return f"{' | '.join(cuts)} | {total.broken} | {total.marks_broken} | {costs}"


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
    parser.add_argument("--bfloat16", action="store_true")
    main(parser.parse_args())
