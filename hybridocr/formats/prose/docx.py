"""DOCX. The body, the footnotes and the endnotes are one document."""

from collections.abc import Iterator, Sequence
from itertools import count
from posixpath import basename, dirname, join

from hybridocr.errors import UnsupportedFormatError
from hybridocr.formats.archive import Archive
from hybridocr.formats.layout.page_file import is_skipped
from hybridocr.formats.options import FormatOptions
from hybridocr.formats.prose.docx_runs import attribute, retype, track_changes
from hybridocr.formats.prose.running_text import RunningText, with_splices
from hybridocr.formats.source import EditsPerDocument, Source
from hybridocr.formats.xml.file import Element, descendants, local_name
from hybridocr.text.document import Edit

RELATIONSHIPS = "_rels/.rels"
# Fallback repeats a text box for older programs.
_NOT_THE_TEXT = frozenset(["", "pPr", "rPr", "del", "moveFrom", "rt", "Fallback", "oMath"])
_STANDS_FOR_LETTERS = frozenset(["sym", "oMath", "drawing", "pict", "object"])
# A person typed these, or Word fills them in.
_LEFT_ALONE = frozenset(["ins", "moveTo", "fldSimple"])
_GAPS = {"tab": " ", "ptab": " ", "br": "\n", "cr": "\n"}
_OFF = ("0", "false", "off")


class Docx(Source):
    archive_suffixes = (".docx", ".docm", ".dotx", ".dotm")

    def __init__(self, archive: Archive, options: FormatOptions) -> None:
        self.name, self._archive, self._options = archive.name, archive, options
        archive.require_safe()
        self._unedited: _Parsed | None = _Parsed(archive, options)
        self.documents = [self._unedited.prose.document()]

    def _parsed(self) -> "_Parsed":
        self._unedited = self._unedited or _Parsed(self._archive, self._options)
        return self._unedited

    def writable_edits(self, document: int, edits: Sequence[Edit]) -> tuple[Edit, ...]:
        return self._parsed().prose.writable(edits)

    def render(self, edits: EditsPerDocument) -> bytes:
        parsed, self._unedited = self._parsed(), None
        ids, changed = parsed.unused_ids(), set()
        for (node, _), splices in parsed.prose.splices_by_slot(self.name, edits[0]).items():
            changed.add(node.getroottree().getroot())
            if self._options.keep_original:
                track_changes(node, splices, ids)
            else:
                retype(node, with_splices(splices))
        parts = parsed.parts.items()
        return self._archive.replacing({part: xml.serialize() for part, xml in parts if xml.root in changed})


class _Parsed:
    def __init__(self, archive: Archive, options: FormatOptions) -> None:
        main = next(_related(archive, "", "officeDocument"), "word/document.xml")
        notes = [part for kind in ("footnotes", "endnotes") for part in _related(archive, main, kind)]
        self.parts = {part: archive.xml(part) for part in (main, *notes)}
        if local_name(self.parts[main].root) != "document":
            raise UnsupportedFormatError(f"{archive.name}: an office file, but no Word document. Save it as DOCX.")
        self.prose, self._options = RunningText(), options
        self._text_boxes: list[Element] = []
        for xml in self.parts.values():
            self._open_fields = 0
            self._read(xml.root, is_fixed=False)

    def unused_ids(self) -> Iterator[int]:
        """Revisions share theirs with bookmarks and comments."""
        ids = (attribute(node, "id") for xml in self.parts.values() for node in xml.root.iter("{*}*"))
        return count(max((int(own) for own in ids if own.isdecimal() and len(own) < 10), default=0) + 1)

    def _read(self, element: Element, is_fixed: bool) -> None:
        name, prose = local_name(element), self.prose
        if name in _STANDS_FOR_LETTERS:
            prose.hole()
        if name in _NOT_THE_TEXT or (name == "r" and _run_property(element, "vanish") not in (None, *_OFF)):
            return
        if name == "txbxContent":
            self._text_boxes.append(element)
        elif name == "fldChar":
            step = {"begin": 1, "end": -1}.get(attribute(element, "fldCharType"), 0)
            self._open_fields = max(self._open_fields + step, 0)
        elif name in _GAPS:
            prose.part(_GAPS[name])
        elif name == "noBreakHyphen":
            prose.add_fixed("-")
        elif name == "t":
            self._read_text(element, is_fixed or self._open_fields > 0)
        else:
            self._read_children(element, is_fixed or self._is_left_alone(element, name))
        if name == "p":
            prose.part("\n\n")
            # After the paragraph that they are anchored in, since that may be in the middle of a word.
            boxes, self._text_boxes = self._text_boxes, []
            for box in boxes:
                self._read_children(box, is_fixed)

    def _read_children(self, element: Element, is_fixed: bool) -> None:
        for child in element:
            self._read(child, is_fixed)

    def _is_left_alone(self, element: Element, name: str) -> bool:
        if name == "p":
            styles = element.iterfind("{*}pPr/{*}pStyle")
            return is_skipped((attribute(style, "val") for style in styles), self._options)
        return name in _LEFT_ALONE or (name == "sdt" and element.find("{*}sdtPr/{*}dataBinding") is not None)

    def _read_text(self, node: Element, is_fixed: bool) -> None:
        height = _run_property(node.getparent(), "vertAlign")
        if height == "superscript":
            self.prose.add_raised(node.text or "")
        elif is_fixed or height == "subscript" or len(node) or local_name(node.getparent()) != "r":
            self.prose.add_fixed("".join(node.itertext()), is_protected=True)
        else:
            self.prose.add((node, "text"))


def _run_property(run: Element, name: str) -> str | None:
    found = run.find("{*}rPr/{*}" + name)
    return None if found is None else attribute(found, "val")


def _related(archive: Archive, part: str, kind: str) -> Iterator[str]:
    listing = join(dirname(part), "_rels", f"{basename(part)}.rels")
    for link in descendants(archive.xml(listing).root, "Relationship") if listing in archive.parts else ():
        if basename(link.get("Type", "")) == kind and link.get("TargetMode") != "External":
            yield archive.linked(part, link.get("Target", ""))
