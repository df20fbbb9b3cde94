"""Corrects the pages of one work together, a section at a time."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from hybridocr.batch.job import CORRECTING, worth_correcting
from hybridocr.batch.joined import JoinedPages
from hybridocr.batch.readings import Found, Reading, open_readings, read_together
from hybridocr.batch.settings import Settings, load_corrector
from hybridocr.text.document import Document, Edit, shifted
from hybridocr.text.result import Result
from hybridocr.text.sections import split_sections


class Page(NamedTuple):
    """A file without its parsed form, which takes hundreds of times the memory of its text."""

    name: str
    documents: Sequence[Document]
    readings: Sequence[Found]
    notes: list[str]  # What is wrong with a second reading is added.


def join(pages: Sequence[Page]) -> JoinedPages:
    return JoinedPages([document for page in pages for document in page.documents])


def correct_pages(pages: Sequence[Page], settings: Settings) -> list[list[Result]]:
    """For each page, a result without its text for each of its documents."""
    joined = join(pages)
    kinds = [_kind_of(document) for document in joined.pages]
    langs = [settings.lang or ""] * len(kinds)
    edits, doubts = ([list[Edit]() for _ in kinds] for _ in range(2))
    for kind, numbers, result in _correct_sections(pages, joined, joined.document, settings):
        for number in numbers:
            langs[number] = result.lang if kinds[number] == kind else langs[number]
        for dealt, found in (edits, result.edits), (doubts, result.doubts):
            for number, edit in joined.deal(found):
                if kinds[number] == kind:
                    dealt[number].append(edit)
    any_lang, corrector = next(filter(None, langs), "nl"), load_corrector(settings)  # Blank pages are in no section.
    results = (
        corrector._as_decided(document, Result("", tuple(own), lang or any_lang, tuple(left)))
        for document, own, lang, left in zip(joined.pages, edits, langs, doubts, strict=True)
    )
    return [[next(results) for _ in page.documents] for page in pages]


def correct_as_one(pages: Sequence[Page], joined: JoinedPages, settings: Settings) -> Result:
    """The result for the joined text, in which words and paragraphs may close up across pages."""
    document, lang = replace(joined.document, seams=()), settings.lang
    edits, doubts = list[Edit](), list[Edit]()
    for kind, _, result in _correct_sections(pages, joined, document, settings):
        lang = lang or result.lang
        for kept, found in (edits, result.edits), (doubts, result.doubts):
            kept += (edit for edit in found if _kind_of(joined.pages[joined.between(edit.start, edit.end)[0]]) == kind)
    whole = Result("", _apart(edits), lang or "nl", _apart(doubts))
    return load_corrector(settings)._as_decided(document, whole)


def _kind_of(document: Document) -> Document:
    """What its format allows."""
    return replace(document, text="", protected=())


def _apart(edits: list[Edit]) -> tuple[Edit, ...]:
    from hybridocr.rules.layout import apart

    return tuple(apart(sorted(edits, key=lambda edit: (edit.start, edit.end))))


def _correct_sections(
    pages: Sequence[Page], joined: JoinedPages, document: Document, settings: Settings
) -> Iterator[tuple[Document, range, Result]]:
    """A section is read once for each kind of page in it, since text may close up its lines where ALTO may not."""
    owners = [page for page in pages for _ in page.documents]
    for offset, section in split_sections(document):
        numbers = joined.between(offset, offset + len(section.text))
        own = list({owners[number].name: owners[number] for number in numbers}.values())
        readings = {name: read_together(each) for name, each in _readings_by_name(own, settings).items()}
        for kind in dict.fromkeys(_kind_of(joined.pages[number]) for number in numbers):
            text = replace(kind, text=section.text, protected=section.protected, seams=section.seams)
            with CORRECTING:
                worth = worth_correcting(text, settings)
                result, unrelated = load_corrector(settings)._correct(worth, list(readings.values()))
            edits, doubts = (shifted(found, offset) for found in (result.edits, result.doubts))
            yield kind, numbers, Result("", edits, result.lang, doubts)
        own[0].notes.extend(
            f"{own[0].name} to {own[-1].name} are corrected without {name}: that is a reading of another text."
            for name, reading in readings.items()
            if reading.name in unrelated
        )


def _readings_by_name(pages: Sequence[Page], settings: Settings) -> dict[str, list[Reading]]:
    found: dict[str, list[Reading]] = {}
    for page in pages:
        notes: list[str] = []
        for reading in open_readings(page.name, page.readings, settings.formats.field, notes):
            found.setdefault(reading.name, []).append(reading)
        page.notes.extend(note for note in notes if note not in page.notes)  # A page may lie in two sections.
    return found
