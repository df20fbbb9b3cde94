"""`hybridocr explain`."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from hybridocr.batch.readings import ReadingFinder, open_readings
from hybridocr.batch.settings import Settings, load_corrector
from hybridocr.batch.single import STANDARD_STREAM, load_given, read_given
from hybridocr.cli.cascade_options import cascade_options
from hybridocr.cli.config import read_config
from hybridocr.errors import HybridOCRError
from hybridocr.runtime.progress import notify
from hybridocr.text.document import Span
from hybridocr.text.tokens import HYPHENS

if TYPE_CHECKING:
    from hybridocr.explain import Explanation

_PATH = click.Path(path_type=Path, readable=False)
_LINE_END = re.compile(r"\r\n?|\n")
_ANY_BREAK = rf"(?:[{re.escape(HYPHENS)}]\s+)?"
_AROUND, _MOST_UNJUDGED = 30, 3


@click.command("explain", short_help="Show why a word was changed, or why not.")
@click.argument("given", metavar="FILE", type=_PATH)
@click.argument("word")
@click.option("--line", type=click.IntRange(1), metavar="N", help="Only on this line, as the edit log counts them.")
@cascade_options
@click.option(
    "--config", type=_PATH, metavar="FILE", is_eager=True, callback=read_config, help="Read options from a TOML file."
)
@click.option("--second-reading", type=_PATH, multiple=True, metavar="PATH", help="Another text of the same pages.")
@click.option("--to", type=click.Choice(["same", "text"]), default="same", help="As for correct: text may join lines.")
@click.option("--encoding", metavar="NAME", help="The input's encoding. Default: detected.")
@click.option("--field", metavar="NAME", help="The text's field in JSON Lines, CSV or TSV.")
@click.option("--skip-type", multiple=True, metavar="TYPE", help="Leave such blocks alone: ADVERTISEMENT.")
def command(given: Path, word: str, line: int | None, config: Path | None, **flags: Any) -> None:
    """For each place where FILE has WORD, as the OCR read it: the candidates, their chances, and the decision.

    Give the options that you gave `hybridocr correct`. Under each candidate stand the five features that weighed
    most, with the log odds that each adds to its being right.
    """
    settings, notes, places = Settings.from_flags(**flags), list[str](), 0
    source = load_given(read_given(given), given, settings)
    found = ReadingFinder(settings.second_reading).find(None if given == STANDARD_STREAM else given, Path(given.name))
    readings = list(open_readings(source.name, found, settings.formats.field, notes))
    for number, document in enumerate(source.documents):
        spans = [span for span in _find(word, document.text) if line in (None, _line_of(document.text, span))]
        own = [reading.of(number, source.documents) for reading in readings] if spans else []
        for explanation in load_corrector(settings)._explain(document, spans, own) if spans else ():
            where = f"document {number}, " if len(source.documents) > 1 else ""
            click.echo("\n" * bool(places) + where + "\n".join(_lines(document.text, explanation)))
            places += 1
    for note in notes:
        notify(note)
    if not places:
        where = f"line {line}" if line else "the text"
        raise HybridOCRError(
            f"{source.name}: {where} has no {word!r}. Give the word as the OCR has it, with its capitals."
        )


def _find(word: str, text: str) -> Iterator[Span]:
    """As a whole word, also where a line end broke it."""
    if pattern := r"\s+".join(_ANY_BREAK.join(map(re.escape, part)) for part in word.split()):
        opens, closes = (edge * word.strip()[at].isalnum() for at, edge in ((0, r"(?<!\w)"), (-1, r"(?!\w)")))
        yield from (match.span() for match in re.finditer(opens + pattern + closes, text))


def _line_of(text: str, span: Span) -> int:
    return len(_LINE_END.findall(text, 0, span[0])) + 1


def _lines(text: str, explanation: "Explanation") -> Iterator[str]:
    start, end = explanation.span
    shown = f"{text[max(start - _AROUND, 0) : start]}[{text[start:end]}]{text[end : end + _AROUND]}"
    yield f"line {_line_of(text, explanation.span)}: " + "".join(filter(str.isprintable, " ".join(shown.split())))
    for edit in explanation.edits:
        yield f"  Changed: {edit.before!r} to {edit.after!r}, by the stage {edit.stage}."
    if not explanation.edits:
        yield "  Left as it is."
    if explanation.reason:
        yield f"  {explanation.reason}"
    judged = sum(each.right is not None for each in explanation.candidates)
    for each in explanation.candidates[: judged + _MOST_UNJUDGED]:
        chances = "" if each.right is None else f": right {each.right:.1%}, harmful {each.harm:.1%}"
        sources = ", ".join(source.name for source in each.candidate.sources)
        yield f"  {each.candidate.read!r} as {each.candidate.text!r}, from {sources}{chances}"
        yield f"    {each.decision}"
        yield from (f"    {w.log_odds:+5.1f}  {w.tells} ({w.name} = {w.value:.3g})" for w in each.weights)
    if (more := len(explanation.candidates) - judged - _MOST_UNJUDGED) > 0:
        yield f"  {more} more lie further behind."
