"""What a review gains, with a simulated reviewer who answers from the truth.

    python benchmarks/review.py DATA SET...

Each text of DATA/pairs/SET/dev is cut in two, and both halves are corrected as one collection. The reviewer decides
places of the first half in one of the report's orders, and both halves are corrected again with --reviewed. Prints the
share of the remaining word errors that is then gone: in the same half / in the other half.
"""

import json
import sys
import tempfile
from collections.abc import Iterator
from itertools import islice
from pathlib import Path

from rapidfuzz.distance import Levenshtein

from hybridocr import Corrector, Edit, Result
from hybridocr.evaluation.conventions import CONVENTIONS
from hybridocr.evaluation.counts import distance
from hybridocr.formats.editlog import log_records
from hybridocr.opinions.decisions import as_read
from hybridocr.review.marks import LAYOUT_STAGES, marked
from hybridocr.review.usefulness import Usefulness, chance_wrong
from hybridocr.training.pairs import Pair, cut, project

DECISIONS = 25, 50, 100, 200


def least_sure(result: Result, _: Usefulness) -> list[Edit]:
    return sorted((edit for edit in result.edits if edit.stage not in LAYOUT_STAGES), key=chance_wrong, reverse=True)


def least_sure_with_suspicious(result: Result, _: Usefulness) -> list[Edit]:
    return sorted((mark for mark in marked(result) if mark.stage not in LAYOUT_STAGES), key=chance_wrong, reverse=True)


def most_useful(result: Result, usefulness: Usefulness) -> list[Edit]:
    leads = {}
    for mark in least_sure_with_suspicious(result, usefulness):
        series = usefulness.series(mark, result.lang)
        leads.setdefault(series.key or mark.start, (series.worth, mark))
    return [mark for _, mark in sorted(leads.values(), key=lambda lead: -lead[0])]


ORDERS = {
    "Least sure first": least_sure,
    "The same, with suspicious words": least_sure_with_suspicious,
    "Most useful first": most_useful,
}


def answers(pair: Pair, marks: list[Edit]) -> Iterator[dict | None]:
    """None where the truth has nothing like the place, which costs a decision all the same."""
    offsets = project(pair.ocr.replace("\n", " "), pair.truth.replace("\n", " "))[0]
    for mark, record in zip(marks, log_records(pair.name, pair.ocr, marks), strict=True):
        start, end = int(offsets[mark.start]), int(offsets[mark.end])
        while mark.before[0].isalnum() and not pair.ocr[mark.start - 1].isalnum() and pair.truth[start - 1].isalnum():
            start -= 1
        printed, space = " ".join(pair.truth[start:end].split()), mark.after[len(mark.after.rstrip()) :]
        proposed = {"proposed": mark.after} if mark.after != mark.before else {}
        if is_same(printed, mark.after):
            yield record | {"review": "accepted"}
        elif is_same(printed, mark.before):
            yield record | proposed | {"review": "rejected", "after": mark.before}
        elif min(Levenshtein.distance(printed, as_read(each)) for each in (mark.before, mark.after)) <= 3:
            lead = " " * mark.before[0].isspace()
            yield record | proposed | {"review": "typed", "stage": "manual", "after": lead + printed + space}
        else:
            yield None


def is_same(printed: str, reading: str) -> bool:
    return CONVENTIONS.characters(printed) == CONVENTIONS.characters(as_read(reading))


def word_errors(pair: Pair, result: Result) -> int:
    return distance(*(CONVENTIONS.words(CONVENTIONS.characters(text)) for text in (pair.truth, result.text)))


def measure(folder: Path, lang: str, log: Path) -> None:
    corrector, before = Corrector(lang), [0, 0]
    after = {(order, count): [0, 0] for order in ORDERS for count in DECISIONS}
    for file in sorted((folder / "ocr").glob("*.txt")):
        halves = list(cut(Pair(file.name, file.read_text("utf-8"), (folder / "gt" / file.name).read_text("utf-8")), 2))
        results = [corrector.correct(half.ocr) for half in halves]
        usefulness = Usefulness(results, corrector._settles)
        for side in 0, 1:
            before[side] += word_errors(halves[side], results[side])
        for (order, count), errors in after.items():
            decided = islice(answers(halves[0], ORDERS[order](results[0], usefulness)), count)
            log.write_text("".join(json.dumps(record) + "\n" for record in decided if record))
            reviewed = Corrector(lang, reviewed=log)
            for side, half in enumerate(halves):
                errors[side] += word_errors(half, reviewed.correct(half.ocr))
    print(f"| Order ({before[0]:,} / {before[1]:,} errors) |", " | ".join(map(str, DECISIONS)), "|")
    for order in ORDERS:
        gone = ([1 - left / all for left, all in zip(after[order, n], before, strict=True)] for n in DECISIONS)
        print(f"| {order} |", " | ".join(f"{same:.1%} / {other:.1%}" for same, other in gone), "|", flush=True)


if __name__ == "__main__":
    if len(sys.argv) < 3:
        sys.exit(__doc__)
    with tempfile.TemporaryDirectory() as scratch:
        for name in sys.argv[2:]:
            measure(Path(sys.argv[1], "pairs", name, "dev"), name[:2], Path(scratch, "log.jsonl"))
