"""The article files of Delpher, the KB's newspaper archive: <text> with a <title> and <p> elements."""

from collections.abc import Iterator, Sequence

from hybridocr.formats.layout.page_file import Line, PageFile, Word, one_line
from hybridocr.formats.xml.file import Element
from hybridocr.text.document import Edit, apply_edits


def is_article(root: Element) -> bool:
    return root.tag == "text" and all(child.tag in ("title", "p") and not len(child) for child in root)


class ArticleFile(PageFile):
    def _read_lines(self) -> Iterator[Line]:
        for node in self.xml.root:
            if text := one_line(node.text or ""):
                yield Line(self, node, node, [Word(text, node)])

    def rewrite(self, line: Line, edits: Sequence[Edit]) -> None:
        line.node.text = apply_edits(line.text, edits)
