"""JSON Lines. A field inside another is named with dots, as in ocr.text."""

import json
import re

from hybridocr.errors import HybridOCRError
from hybridocr.formats.records.table import Cell

_LINE = re.compile(r"[^\r\n]*(?:\r\n?|\n|$)")
_PUNCTUATION = re.compile(r"[ \t\r\n]*[{:,]?[ \t\r\n]*")
_DECODER = json.JSONDecoder(strict=False, parse_int=float)


class JsonLines:
    is_spreadsheet = False

    def __init__(self, name: str, text: str, field: str | None) -> None:
        self.cells: list[Cell] = []
        keys: list[str] = []
        for number, line in enumerate(_LINE.finditer(text), 1):
            if line[0].strip():
                keys = list(_parse(line[0], f"{name}, line {number}")) or keys
                if field and (cell := _find(line[0], 0, field)):
                    self.cells.append(Cell(line.start() + cell.start, line.start() + cell.end, cell.value))
        if keys and not self.cells:
            cause = f"no record has text in {field!r}" if field else "this is a data set"
            raise HybridOCRError(f"{name}: {cause}. Name the text's field with --field: {', '.join(keys[:12])}.")

    def quote(self, value: str, old: str) -> str:
        return json.dumps(value, ensure_ascii=old.isascii())


def _parse(line: str, place: str) -> dict[str, object]:
    try:
        record = _DECODER.decode(line)
    except (ValueError, RecursionError):
        record = None
    if not isinstance(record, dict):
        raise HybridOCRError(f"{place}: not a JSON object. JSON Lines has one whole object on each line.")
    return record


def _find(line: str, position: int, field: str) -> Cell | None:
    """The field in the valid object that starts here. As in other readers, the last of a repeated key counts."""
    found = None
    while line[position := _skip(line, position)] != "}":
        key, position = _DECODER.raw_decode(line, position)
        start = _skip(line, position)
        value, position = _DECODER.raw_decode(line, start)
        if key == field:
            found = Cell(start, position, value) if isinstance(value, str) else None
        elif isinstance(value, dict) and field.startswith(f"{key}."):
            found = _find(line, start, field[len(key) + 1 :]) or found
    return found


def _skip(line: str, position: int) -> int:
    match = _PUNCTUATION.match(line, position)
    return match.end() if match else position
