"""Changes the text of a run of WordprocessingML, outright or as tracked changes."""

from collections.abc import Iterator, Sequence
from copy import deepcopy

from hybridocr.formats.xml.file import Element, children, local_name, new_element
from hybridocr.formats.xml.flow import Splice

_SPACE = "{http://www.w3.org/XML/1998/namespace}space"
_AUTHOR = "hybridocr"


def _qualified(element: Element, name: str) -> str:
    """Attributes are in their element's namespace, which differs between Strict and Transitional files."""
    return element.tag.removesuffix(local_name(element)) + name


def attribute(element: Element, name: str) -> str:
    return element.get(_qualified(element, name), "")


def retype(node: Element, text: str) -> None:
    node.text = text
    if text != text.strip():
        node.set(_SPACE, "preserve")


def track_changes(node: Element, splices: Sequence[Splice], ids: Iterator[int]) -> None:
    """Cuts the run at each splice. A revision holds whole runs, and each gets the formatting of this one."""
    run, text, later = node.getparent(), node.text, list(node.itersiblings())
    pieces = []
    for (_, start, end, new), stop in zip(splices, [*(own.start for own in splices[1:]), len(text)], strict=True):
        pieces += [_revision("del", _run_like(run, "delText", text[start:end], ids), ids)] if start < end else []
        pieces += [_revision("ins", _run_like(run, "t", new, ids), ids)] if new else []
        pieces += [_run_like(run, "t", text[end:stop], ids)] if end < stop else []
    if later:
        pieces.append(_run_like(run, "t", "", ids))
        pieces[-1].extend(later)
    for piece in reversed(pieces):
        run.addnext(piece)
    retype(node, text[: splices[0].start])
    if not node.text:
        run.remove(node)
        if all(local_name(child) == "rPr" for child in run):
            run.getparent().remove(run)


def _run_like(model: Element, holder: str, text: str, ids: Iterator[int]) -> Element:
    run = new_element(model, "r")
    run.extend(map(deepcopy, children(model, "rPr")))
    for change in run.iter("{*}rPrChange"):
        change.set(_qualified(change, "id"), str(next(ids)))
    if text:
        run.append(new_element(model, holder))
        retype(run[-1], text)
    return run


def _revision(kind: str, run: Element, ids: Iterator[int]) -> Element:
    """It has no date, so that the same input gives the same bytes."""
    revision = new_element(run, kind)
    revision.set(_qualified(run, "id"), str(next(ids)))
    revision.set(_qualified(run, "author"), _AUTHOR)
    revision.append(run)
    return revision
