"""The figures of an evaluation as a table, a column a system."""

import textwrap
from collections.abc import Callable
from functools import partial
from typing import Any

_CONFUSIONS_SHOWN = 5
NEUTRAL_CAPTION = (
    "Conventions explain much of the difference from the truth: words broken or joined at a line end, the style of "
    "quotes and dashes, ligatures, or spaces beside punctuation. The plain figures count these as errors. The neutral "
    "ones, those of --ignore conventions, do not; their word figures also overlook case and punctuation."
)

Figures = dict[str, Any]


def table_rows(figures: Figures) -> list[list[str]]:
    """The heading, then a row a measure."""
    systems = figures["systems"]
    row = partial(_row, systems)
    heading, cer, *others = _error_rows(systems)
    return [
        heading,
        cer,
        row("Normalised CER %", "normalised_cer", _percent),
        *others,
        row("Jaccard %", "jaccard", _percent),
        row("Exact documents", "exact_documents"),
        row("Exact sentences %", "exact_sentences", _percent),
        row("Name recall %", "name_recall", _percent),
        row(f"Distinct words (truth {figures['truth']['distinct_words']:,})", "distinct_words"),
    ]


def neutral_rows(figures: Figures) -> list[list[str]]:
    """Empty unless conventions explain much."""
    if not (figures["neutral"] and figures["neutral"]["matters"]):
        return []
    systems = figures["neutral"]["systems"]
    heading, *rows = _error_rows(systems)
    return [
        heading,
        *([f"Neutral {label if label.isupper() else label.lower()}", *cells] for label, *cells in rows),
        _row(systems, "Conventions, % of character errors", "conventions_share", partial(_percent, digits=1)),
    ]


def _error_rows(systems: list[Figures]) -> list[list[str]]:
    row, ocr = partial(_row, systems), systems[0]

    def cut(key: str) -> Callable[[int], str]:
        return lambda errors: _percent(1 - errors / ocr[key] if ocr[key] else None, 1)

    rows = [
        ["", *(system["name"] for system in systems)],
        row("CER %", "cer", _percent),
        row("WER %", "wer", _percent),
        row("Character errors cut %", "character_errors", cut("character_errors"), first=1),
        row("Word errors cut %", "word_errors", cut("word_errors"), first=1),
        row("Words fixed", "fixed", first=1),
        row("Words broken", "broken", first=1),
        row("Marks broken", "marks_broken", first=1),
        row("Documents made worse", "documents_worse", first=1),
    ]
    return [cells for cells in rows if any(cells[1:])]


def _row(
    systems: list[Figures], label: str, key: str, show: Callable[[Any], str] = "{:,}".format, first: int = 0
) -> list[str]:
    return [label, *[""] * first, *(show(system[key]) for system in systems[first:])]


def bootstrap_rows(figures: Figures) -> list[list[str]]:
    def show(test: dict[str, float]) -> str:
        difference, low, high = (f"{100 * test[key]:+.2f}" for key in ("difference", "low", "high"))
        return f"{difference} [{low}, {high}] p={test['p']:.3f}"

    return [
        ["", "CER", "WER"],
        *(
            [f"{pair['system']} - {pair['against']}", show(pair["cer"]), show(pair["wer"])]
            for pair in figures["bootstrap"]["pairs"]
        ),
    ]


def bootstrap_caption(figures: Figures) -> str:
    bootstrap = figures["bootstrap"]
    if not bootstrap["pairs"]:
        return "No paired bootstrap: it needs about 1,000 words, or five documents."
    return f"Paired bootstrap over {bootstrap['units']:,} {bootstrap['unit']}: difference in points [95% interval]"


def scope(figures: Figures) -> str:
    truth = figures["truth"]
    plural = "" if truth["documents"] == 1 else "s"
    return f"{truth['documents']:,} document{plural}, {truth['words']:,} words, {truth['characters']:,} characters"


def format_table(figures: Figures) -> str:
    sections = [scope(figures), _aligned(table_rows(figures))]
    if neutral := neutral_rows(figures):
        sections.append(f"{textwrap.fill(NEUTRAL_CAPTION, 80)}\n{_aligned(neutral)}")
    if any(system["confusions"] for system in figures["systems"]):
        sections.append("Commonest confusions (truth > read)\n" + _confusions(figures["systems"]))
    if len(figures["systems"]) > 1:
        pairs = "\n" + _aligned(bootstrap_rows(figures)) if figures["bootstrap"]["pairs"] else ""
        sections.append(bootstrap_caption(figures) + pairs)
    return "\n\n".join([*sections, f"Signature: {figures['signature']}"])


def _confusions(systems: list[Figures]) -> str:
    width = max(len(system["name"]) for system in systems)
    lines = []
    for system in systems:
        shown = (f"{c['truth']!r}>{c['read']!r} {c['count']:,}" for c in system["confusions"][:_CONFUSIONS_SHOWN])
        lines.append(f"{system['name']:<{width}}  {'   '.join(shown) or 'none'}")
    return "\n".join(lines)


def _percent(share: float | None, digits: int = 2) -> str:
    return "-" if share is None else f"{100 * share:.{digits}f}"


def _aligned(rows: list[list[str]]) -> str:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join(
        "   ".join([label.ljust(widths[0]), *map(str.rjust, cells, widths[1:])]).rstrip() for label, *cells in rows
    )
