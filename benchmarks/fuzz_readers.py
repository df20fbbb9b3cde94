"""Fuzz one of the readers that we wrote. Anything but a result or a HybridOCRError is a fault.

    pip install atheris
    python benchmarks/fuzz_readers.py READER -max_total_time=60

libFuzzer writes an input that fails to crash-* in the current folder.
"""

import contextlib
import sys
import tempfile
from pathlib import Path

import atheris

with atheris.instrument_imports(include=["hybridocr"]):
    from hybridocr.errors import HybridOCRError
    from hybridocr.formats import markup  # noqa: F401 (else imported later, and not instrumented)
    from hybridocr.formats.editlog import edits_for, format_log, read_log
    from hybridocr.formats.files import open_source
    from hybridocr.formats.packages.checksum_list import ChecksumList
    from hybridocr.formats.prose import markdown  # noqa: F401
    from hybridocr.model.ngram.arpa import read_arpa
    from hybridocr.model.smt.moses_ini import read_moses_ini
    from hybridocr.model.smt.phrase_table import read_phrase_table
    from hybridocr.text.document import Document, Edit, apply_edits

DOCUMENTS = [Document("de kcrk")]
LOG = format_log("a.txt", DOCUMENTS, [[Edit(3, 7, "kcrk", "kerk", "smt", 0.5, ("werk",))]]).decode()
INI = (
    "[distortion-limit]\n0\n[feature]\nWordPenalty\nPhraseDictionaryMemory name=T num-features=2 path=t table-limit=9\n"
    "KENLM name=L path=l\n[weight]\nWordPenalty0= -1\nT= 0.2 0.3\nL= 0.5\n"
)
ARPA = "\\data\\\nngram 1=2\n\n\\1-grams:\n-1\t<s>\t-0.5\n-1\ta\n\n\\2-grams:\n-0.2\t<s> a\n\n\\end\\\n"
LETTERS = "".join(
    f'<charParams l="1" t="1" r="2" b="2" wordStart="1">{letter}</charParams>' for letter in "ab cd efg h"
)
ABBYY = (
    f'<document><page><block blockType="Text"><line><formatting>{LETTERS}</formatting></line></block></page></document>'
)


def replay(path):
    apply_edits(DOCUMENTS[0].text, edits_for(read_log(path), DOCUMENTS, "a.txt")[0]).encode()


def rewrite_records(path):
    source = open_source(path, field="text")
    source.render([[Edit(0, 0, "", '"', "test")] for _ in source.documents])


def rewrite_prose(path):
    source = open_source(path)
    text = source.text
    made = [Edit(at, at + 2, text[at : at + 2], "a b", "test") for at in range(0, len(text) - 2, 7)]
    source.render([source.writable_edits(0, made)])


def verify_checksums(path):
    list(ChecksumList(path).verify())


# For each reader: a file name, the call, and an input to start from.
READERS = {
    "edit-log": ("log.jsonl", replay, LOG),
    "moses-ini": ("moses.ini", read_moses_ini, INI),
    "phrase-table": ("table", lambda path: read_phrase_table(path, 2), "r n ||| m ||| 0.1 1e-2 ||| 0-0 ||| 3 2 1\n"),
    "arpa": ("lm.arpa", read_arpa, ARPA),
    "csv": ("a.csv", rewrite_records, 'titel\nid;text\r\n1;"a ""b""\nc"\n2;d\n'),
    "markdown": ("a.md", rewrite_prose, "# a\n\n> - *b* `c` $d$ [e](f)\n\tg\n\n|h|i|\n|-|-|\n|j\\|k|l|\n"),
    "tei": (
        "a.xml",
        rewrite_prose,
        '<TEI><p n=">">ab <hi>c</hi>d<lb break="no"/>e&#233;<![CDATA[f]]><!--g--> h</p></TEI>',
    ),
    "abbyy": ("a.xml", rewrite_prose, ABBYY),
    "checksums": ("a.md5", verify_checksums, f"{'0' * 32} *a.md5\nMD5 (b) = {'0' * 32}\n"),
    "json-lines": ("a.jsonl", rewrite_records, '{"id": [1, {}], "text": "a\\u00e9", "b": {"text": null}}\n'),
}


def main():
    if len(sys.argv) < 2 or sys.argv[1] not in READERS:
        sys.exit(f"{__doc__}\nREADER is one of: {', '.join(READERS)}")
    name, read, seed = READERS[sys.argv[1]]
    with tempfile.TemporaryDirectory() as scratch:
        path, corpus = Path(scratch, name), Path(scratch, "corpus")
        corpus.mkdir()
        (corpus / "seed").write_text(seed, encoding="utf-8")

        def try_input(data):
            path.unlink(missing_ok=True)  # Truncating a file makes some file systems wait for the disk.
            path.write_bytes(data)
            with contextlib.suppress(HybridOCRError):
                read(path)

        atheris.Setup([sys.argv[0], str(corpus), "-timeout=10", *sys.argv[2:]], try_input)
        atheris.Fuzz()


if __name__ == "__main__":
    main()
