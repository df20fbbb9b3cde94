"""A second reading that the user gave, which may turn out to be of another text."""

from collections.abc import Iterable, Iterator, Mapping

from hybridocr.text.second_reading import SecondReading

_LEAST_OVERLAP = 0.1  # of the shorter text; unrelated ones share a phrase or two


class GivenReading(SecondReading):
    def __init__(self, name: str, text: str) -> None:
        super().__init__(f"reading:{name}", text)
        self._size = len(text.split())

    def is_unrelated(self, text: str) -> bool:
        """Ask after the text was corrected with it, with `matched` set to 0 before."""
        words = len(text.split())
        return words > 0 and self.matched <= _LEAST_OVERLAP * min(words, self._size)


def given_readings(readings: str | Iterable[str] | Mapping[str, str]) -> Iterator[GivenReading]:
    """Those without a name are numbered."""
    readings = [readings] if isinstance(readings, str) else readings
    for name, text in readings.items() if isinstance(readings, Mapping) else enumerate(readings, 1):
        if not isinstance(text, str):
            raise TypeError(f"a second reading is a str, not {type(text).__name__}; for files, use correct_file()")
        yield GivenReading(str(name), text)
