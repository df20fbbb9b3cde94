"""Small ALTO, PAGE, hOCR and METS files, and edits made by hand."""

import hashlib

from lxml import etree

from hybridocr.formats.files import open_source
from hybridocr.text.document import Edit

ALTO_3 = "http://www.loc.gov/standards/alto/ns-v3#"
ALTO_4 = "http://www.loc.gov/standards/alto/ns-v4#"


def strings(text, prefix="w"):
    """A line's Strings and SPs: every character is 10 wide."""
    parts, left = [], 0
    for number, word in enumerate(text.split(), 1):
        box = f'HPOS="{left}" VPOS="5" WIDTH="{10 * len(word)}" HEIGHT="20"'
        parts.append(f'<String ID="{prefix}{number}" {box} CONTENT="{word}" CC="{"1" * len(word)}"/>')
        left += 10 * len(word) + 10
    return "<SP/>".join(parts)


def block(*lines, name="b1", attributes=""):
    box = 'HPOS="0" VPOS="0" WIDTH="900" HEIGHT="30"'
    inner = "".join(f'<TextLine ID="{name}l{n}" {box}>{line}</TextLine>\n' for n, line in enumerate(lines, 1))
    return f'<TextBlock ID="{name}" {box} {attributes}>\n{inner}</TextBlock>'


def alto(*blocks, namespace=ALTO_3, attributes=""):
    return (
        f'<?xml version="1.0" encoding="UTF-8"?>\n<alto xmlns="{namespace}" {attributes}>'
        "<Description><MeasurementUnit>pixel</MeasurementUnit></Description><Layout>"
        '<Page ID="p" PHYSICAL_IMG_NR="1" WIDTH="900" HEIGHT="900"><PrintSpace HPOS="0" VPOS="0" WIDTH="900" '
        f'HEIGHT="900">{"".join(blocks)}</PrintSpace></Page></Layout></alto>\n'
    )


def package(folder, pages, logical="", checksum_type="MD5", links=None, extra=""):
    """Writes text/1.xml and so on, a scan, and a METS file in which the pages have the ids f1, f2."""
    (folder / "text").mkdir(parents=True)
    (folder / "scan.tif").write_bytes(b"II*\0" + bytes(64))
    files = ""
    for number, page in enumerate(pages, 1):
        data = page.encode()
        (folder / "text" / f"{number}.xml").write_bytes(data)
        files += (
            f'<file ID="f{number}" SIZE="{len(data)}" CHECKSUMTYPE="{checksum_type}" '
            f'CHECKSUM="{hashlib.md5(data).hexdigest()}"><FLocat LOCTYPE="URL" '
            f'xlink:href="{(links or {}).get(number, f"file://./text/{number}.xml")}"/></file>'
        )
    (folder / "mets.xml").write_text(
        '<mets xmlns="http://www.loc.gov/METS/" xmlns:xlink="http://www.w3.org/1999/xlink"><fileSec>'
        f'<fileGrp USE="Text">{files}</fileGrp><fileGrp USE="Images"><file ID="i1"><FLocat LOCTYPE="URL" '
        f'xlink:href="scan.tif"/></file></fileGrp></fileSec><structMap TYPE="LOGICAL"><div>{logical}</div>'
        f"</structMap>{extra}</mets>",
        encoding="utf-8",
    )
    return folder / "mets.xml"


def division(kind, *areas):
    """Areas are (file id, begin) or (file id, begin, end)."""
    pointers = "".join(
        f'<fptr><area BETYPE="IDREF" FILEID="{file}" BEGIN="{begin}"'
        + "".join(f' END="{e}"' for e in end)
        + "/></fptr>"
        for file, begin, *end in areas
    )
    return f'<div TYPE="{kind}">{pointers}</div>'


def edits(text, changes):
    """Edits for {before: after}, each at the first place where `before` stands."""
    found = (Edit(text.index(old), text.index(old) + len(old), old, new, "test") for old, new in changes.items())
    return sorted(found, key=lambda edit: edit.start)


def opened(folder, content, name="in.xml", **options):
    (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
    return open_source(folder / name, **options)


def edited(source, changes):
    """The source's XML after the changes."""
    return etree.fromstring(source.render([edits(source.documents[0].text, changes)]))


def find(root, name):
    return list(root.iter("{*}" + name))


def protected(source):
    document = source.documents[0]
    return [document.text[start:end] for start, end in document.protected]
