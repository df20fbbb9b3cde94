"""Self-contained pages: markup, styles and scripts from assets/, and the user's text as JSON beside them.

The scripts put that text into text nodes only, and the page's policy lets nothing else run or load.
"""

import base64
import hashlib
import html
import json
from collections.abc import Iterable, Sequence
from importlib.resources import files
from pathlib import Path
from string import Template

from hybridocr.runtime.atomic import atomic_file
from hybridocr.version import VERSION


def write_html(
    path: Path, title: str, kind: str, scripts: Sequence[str], data: object, rows: Iterable[object] = (), note: str = ""
) -> None:
    """Write assets/KIND.html with its styles. The scripts see `data` and `rows`; `rows` is streamed to the file.

    `note` stands on the page's second line, where `read_note` finds it cheaply.
    """
    script = "\n".join(['"use strict";', *(_asset(f"{name}.js") for name in ("dom", *scripts))])
    page = Template(_asset("frame.html")).substitute(
        note=html.escape(note),
        version=VERSION,
        title=html.escape(title),
        style=_asset("base.css") + _asset(f"{kind}.css"),
        body=_asset(f"{kind}.html"),
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    )
    with atomic_file(path) as stream:
        stream.write(page.encode(errors="replace"))
        stream.write(b'<script type="application/json" id="data">%s</script>\n' % _json(data))
        stream.write(b'<script type="application/json" id="rows">[')
        for number, row in enumerate(rows):
            stream.write(b",\n" * bool(number) + _json(row))
        stream.write(f"]</script>\n<script>{script}</script>\n</body>\n</html>\n".encode())


def read_note(path: Path) -> str:
    with path.open(encoding="utf-8", errors="replace") as page:
        page.readline(100)
        return html.unescape(page.readline(1000).strip().removeprefix("<!-- ").removesuffix(" -->"))


def _asset(name: str) -> str:
    return files("hybridocr.review").joinpath("assets", name).read_text(encoding="utf-8")


def _json(value: object) -> bytes:
    text = json.dumps(value, ensure_ascii=False, separators=(",", ":"))
    # Without "<" no text can close the script element. A lone surrogate becomes its JSON escape.
    return text.replace("<", "\\u003c").encode(errors="backslashreplace")
