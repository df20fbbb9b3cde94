"""Reading a page's bad blocks again, and keeping the readings that rate better."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from hybridocr.corrector import Corrector
from hybridocr.evaluation.quality.rating import Rater, rate
from hybridocr.formats.layout.alto import AltoFile
from hybridocr.formats.layout.lines import Layout
from hybridocr.formats.layout.page_file import Line
from hybridocr.formats.xml.file import Element, children, descendants
from hybridocr.model.folder import Model
from hybridocr.scans.alto_block import AltoPage, pixels_per_unit, set_lines
from hybridocr.scans.images import read_page
from hybridocr.scans.reading import Reader, prepare
from hybridocr.scans.together import correct_together

_MIN_LEAD = 0.002  # in predicted accuracy
_MIN_LENGTH = 0.85  # of the old reading's: one that leaves out the hard lines would rate well
_MIN_ACCURACY = 0.8  # for a block that had no text


@dataclass(frozen=True, slots=True)
class Attempt:
    """`old` and `new` are the predicted accuracies of the two readings, both corrected."""

    block: str
    kind: str
    old: float
    new: float
    replaced: bool


class Rereader:
    def __init__(self, lang: str | None, model: Path | None, threshold: float, only: Collection[str] = ()) -> None:
        self._threshold, self._only = threshold, only
        self._rater = Rater(lang, model)
        self._corrector = cache(lambda lang, caution="normal": Corrector(lang, model, caution=caution))
        self._reader = cache(Reader)
        if lang:
            self._reader(lang)

    def reread(self, alto: AltoFile, image: Path) -> list[Attempt]:
        """Change the file's blocks in place. A block that is not replaced stays exactly as it was."""
        pixels = read_page(image)
        page = AltoPage(alto, pixels, pixels_per_unit(alto, image, pixels))
        usual = self._rater.model_for(_text(alto.lines))
        wanted: dict[Model, dict[Element, list[Line]]] = {}
        for block, lines in _by_block(alto).items():
            model = self._rater.model_for_block(_text(lines), usual)
            if self._is_wanted(block, lines, model):
                wanted.setdefault(model, {})[block] = lines
        return [attempt for model, blocks in wanted.items() for attempt in self._try(alto, page, blocks, model)]

    def _try(self, alto: AltoFile, page: AltoPage, old: dict[Element, list[Line]], model: Model) -> list[Attempt]:
        corrector = self._corrector(model.lang)
        crops = {block: prepare(crop) for block in old if (crop := page.crop(block)) is not None}
        readings = dict(zip(crops, self._reader(model.lang).read(list(crops.values())), strict=True))
        # Only sure repairs count for the old reading: guesses would make garbage rate like text.
        old_texts = correct_together(
            self._corrector(model.lang, "high"), [Layout("", old[block]).document for block in readings]
        )

        originals = {block: children(block, "TextLine") for block in readings}
        pinned = {element.get("ID") for element in alto.pinned if element is not None}
        refilled = {block for block, reading in readings.items() if page.refill(block, reading.lines)}
        fresh = AltoFile(alto.xml, alto.options)
        fresh.pinned |= {e for block in refilled for e in block.iter("{*}*") if e.get("ID", "") in pinned}
        layout = Layout(alto.xml.name, [line for line in fresh.lines if line.block in refilled])
        layout.apply(corrector.correct(layout.document).edits)
        new = _by_block(AltoFile(alto.xml, alto.options))

        attempts = []
        for (block, reading), old_text in zip(readings.items(), old_texts, strict=True):
            new_text = _text(new[block]) if block in refilled else ""
            before, after = (rate(text, model).accuracy for text in (old_text, new_text))
            is_whole = _length(new_text) >= _MIN_LENGTH * _length(old_text)
            replaced = is_whole and after > (before + _MIN_LEAD if old_text else _MIN_ACCURACY)
            if not replaced and block in refilled:
                set_lines(block, originals[block])
            alto.changed |= replaced
            attempts.append(Attempt(block.get("ID", ""), reading.kind, before, after, replaced))
        return attempts

    def _is_wanted(self, block: Element, lines: list[Line], model: Model) -> bool:
        is_protected = any(line.protected or any(word.protected for word in line.words) for line in lines)
        is_named = not self._only or block.get("ID") in self._only
        accuracy = rate(_text(lines), model).accuracy
        return is_named and not is_protected and (accuracy < self._threshold or self._threshold == 1)


def _by_block(alto: AltoFile) -> dict[Element, list[Line]]:
    blocks: dict[Element, list[Line]] = {block: [] for block in descendants(alto.xml.root, "TextBlock")}
    for line in alto.lines:
        blocks.setdefault(line.block, []).append(line)
    return blocks


def _text(lines: Iterable[Line]) -> str:
    return "".join(f"{line.text}{line.hyphen}\n" for line in lines)


def _length(text: str) -> int:
    return sum(map(str.isalnum, text))
