"""CSV and TSV. The csv module does not say where a value stands, which is needed to leave the others as they are."""

import re
from collections.abc import Iterator
from itertools import islice

from hybridocr.errors import HybridOCRError
from hybridocr.formats.records.table import Cell

_HEADER_WITHIN_ROWS = 20  # Spreadsheets often have a title above the header.
_QUOTED = r'"(?:[^"]++|"")*+"'
_QUOTED_IN_LINE = r'"(?:[^"\r\n]++|"")*+"'


class Delimited:
    is_spreadsheet = True

    def __init__(self, name: str, text: str, field: str | None, prefers_tabs: bool) -> None:
        self._name, self._text = name, text
        self.cells: list[Cell] = []
        if not text.strip():
            return
        self._delimiter, header_row, column = self._find_header(field, "\t,;|" if prefers_tabs else ",;\t|")
        # Many TSV files know no quoting, and then a quote in the text opens nothing.
        widths = {line.count("\t") for line in re.split(r"[\r\n]+", text)[header_row:] if line}
        self._is_unquoted = self._delimiter == "\t" and len(widths) == 1 and widths != {0}
        header, *rows = islice(
            self._rows(self._delimiter, _QUOTED_IN_LINE if self._is_unquoted else _QUOTED), header_row, None
        )
        for row in rows:
            if extra := [cell for cell in row[len(header) :] if cell.value.strip()]:
                raise self._refuse(extra[0].start, "has more fields than the header")
            for cell in row:
                if (
                    self._delimiter != "\t"
                    and text.startswith('"', cell.start)
                    and cell.value == text[cell.start : cell.end]
                ):
                    raise self._refuse(cell.start, "has a quote that is not closed at the end of its field")
            self.cells += row[column : column + 1]

    def _find_header(self, field: str | None, delimiters: str) -> tuple[str, int, int]:
        tops = {mark: list(islice(self._rows(mark, _QUOTED), _HEADER_WITHIN_ROWS)) for mark in delimiters}
        for key in (str, lambda name: name.strip().casefold()) if field else ():
            found = [
                (number, -len(row), rank, mark, column)
                for rank, (mark, rows) in enumerate(tops.items())
                for number, row in enumerate(rows)
                for column, cell in enumerate(row)
                if key(cell.value) == key(field)
            ]
            if found:
                number, _, _, mark, column = min(found)
                return mark, number, column
        names = ", ".join(cell.value[:30] for cell in max((rows[0] for rows in tops.values()), key=len)[:12])
        cause = f"there is no column {field!r}" if field else "this is a data set"
        raise HybridOCRError(f"{self._name}: {cause}. Name the text's column with --field: {names}.")

    def _rows(self, delimiter: str, quoted: str) -> Iterator[list[Cell]]:
        mark = re.escape(delimiter)
        row: list[Cell] = []
        for match in re.finditer(rf"(?:[ ]*+({quoted})[ ]*+|([^{mark}\r\n]*+))({mark}|\r\n?|\n|\Z)", self._text):
            if match[1]:
                row.append(Cell(*match.span(1), match[1][1:-1].replace('""', '"')))
            else:
                row.append(Cell(*match.span(2), match[2]))
            if match[3] != delimiter:
                if row[0].end > row[0].start or len(row) > 1:
                    yield row
                row = []

    def _refuse(self, position: int, cause: str) -> HybridOCRError:
        line = len(re.findall(r"\r\n?|\n", self._text[:position])) + 1
        return HybridOCRError(
            f'{self._name}: line {line} {cause}. Put text in double quotes, and write a quote inside it as "".'
        )

    def quote(self, value: str, old: str) -> str:
        was_quoted = re.fullmatch(_QUOTED, old)
        looks_quoted = re.fullmatch(f" *{_QUOTED} *", value)
        special = "\r\n" + self._delimiter + ("" if self._delimiter == "\t" or '"' in old else '"')
        opens_quote = value.lstrip(" ").startswith('"') and not self._is_unquoted
        if was_quoted or looks_quoted or opens_quote or any(mark in value for mark in special):
            return '"' + value.replace('"', '""') + '"'
        return value
